/**
 * The sample of pictures. Two are smaller copies of others, one is blurred, one is alone in its
 * bucket, and two have no caption. Without the first four, 40 remain, which fill batches of 8 exactly.
 */
import { join } from 'node:path';
import { loadSharp, render } from '../../media/sharp.ts';
import { writeWhole } from '../../system/output.ts';
import { describeScene, paintScene } from './paint.ts';

interface SamplePicture {
  scene: number;
  width: number;
  height: number;
  isBlurred?: boolean;
  lacksCaption?: boolean;
}

const WIDE = { width: 1280, height: 768 };
const SQUARE = { width: 1024, height: 1024 };
const TALL = { width: 896, height: 1152 };
const SHAPES = [WIDE, SQUARE, TALL, WIDE, SQUARE];
const GOOD_PICTURES = 40;
const BLUR_PIXELS = 16;

function goodPicture(scene: number): SamplePicture {
  // Shifted in each round, or every picture of one sky would have the same shape.
  const round = Math.floor(scene / SHAPES.length);
  const shape = SHAPES[(scene + round) % SHAPES.length];
  return { scene, ...shape, lacksCaption: scene === 3 || scene === 16 };
}

function smallerCopy(scene: number): SamplePicture {
  const { width, height } = goodPicture(scene);
  return { scene, width: width / 2, height: height / 2 };
}

function samplePictures(): SamplePicture[] {
  const pictures = Array.from({ length: GOOD_PICTURES }, (_, scene) => goodPicture(scene));
  pictures.splice(5, 0, { scene: 41, ...SQUARE, isBlurred: true });
  pictures.splice(9, 0, smallerCopy(2));
  pictures.splice(14, 0, { scene: 40, width: 1792, height: 640 });
  pictures.splice(30, 0, smallerCopy(11));
  return pictures;
}

/** Writes the pictures, and returns the lines of their `metadata.csv`. */
export async function writeLandscapes(folder: string): Promise<string[]> {
  const sharp = loadSharp();
  const lines = ['file_name,text_zh,score'];
  for (const [i, picture] of samplePictures().entries()) {
    const { scene, width, height } = picture;
    const name = `${String(i).padStart(3, '0')}.jpg`;
    const painted = sharp(paintScene(scene, width, height), {
      raw: { width, height, channels: 3 },
    });
    const image = picture.isBlurred ? painted.blur(BLUR_PIXELS) : painted;
    const { data } = await render(image.jpeg({ quality: 88 }));
    writeWhole(join(folder, name), data);
    const caption = picture.lacksCaption ? '' : describeScene(scene);
    // A made-up figure from 0.1 to 0.99, to try rules and charts on.
    const score = (((scene * 37) % 90) + 10) / 100;
    lines.push(`${name},${caption},${score}`);
  }
  return lines;
}

/** Draws and synthesises the sample that the empty window offers. */
import { join } from 'node:path';
import { loadSharp, render } from '../media/sharp.ts';
import { encodeWav } from '../media/wav.ts';
import { writeWhole } from '../system/output.ts';
import { isFile } from '../system/paths.ts';
import { defineTask } from '../workers/task.ts';

type Colour = [number, number, number];

const SKIES: { name: string; top: Colour; low: Colour; land: Colour }[] = [
  { name: 'at dawn', top: [92, 104, 176], low: [255, 196, 160], land: [52, 42, 84] },
  { name: 'at noon', top: [58, 140, 222], low: [204, 234, 248], land: [28, 92, 72] },
  { name: 'at dusk', top: [64, 36, 100], low: [250, 124, 72], land: [36, 18, 46] },
  { name: 'under the moon', top: [8, 14, 44], low: [58, 84, 140], land: [6, 10, 24] },
  { name: 'in the mist', top: [168, 190, 196], low: [236, 240, 232], land: [66, 98, 98] },
];
const LANDS = [
  { name: 'rolling hills', waves: 4, sharpness: 0 },
  { name: 'jagged mountains', waves: 9, sharpness: 1 },
  { name: 'wide dunes', waves: 2, sharpness: 0.5 },
];
/** Width and height. Some are too small to train on, to give the rules work. */
const SHAPES = [
  [1024, 1024],
  [1280, 720],
  [720, 1280],
  [1024, 768],
  [768, 1024],
  [1536, 640],
  [400, 300],
  [640, 960],
  [320, 480],
  [1200, 800],
  [600, 1400],
];
const PICTURES = 44;
const RIDGES = 4;
const NOTES = Object.entries({ C: 261.63, D: 293.66, E: 329.63, F: 349.23, G: 392, A: 440 });
const RATE = 16_000;

function mix(a: Colour, b: Colour, share: number): Colour {
  const at = (i: number) => a[i] + (b[i] - a[i]) * share;
  return [at(0), at(1), at(2)];
}

function paint(seed: number, width: number, height: number): Buffer {
  const sky = SKIES[seed % SKIES.length];
  const land = LANDS[seed % LANDS.length];
  const sun = {
    x: (0.2 + ((seed * 0.37) % 0.6)) * width,
    y: 0.27 * height,
    radius: Math.min(width, height) * 0.08,
  };
  const skies = Array.from({ length: height }, (_, y) =>
    mix(sky.top, sky.low, Math.min(1, y / height / 0.6)),
  );
  const ridgeColours = Array.from({ length: RIDGES }, (_, ridge) =>
    mix(sky.low, sky.land, (ridge + 1.4) / (RIDGES + 0.4)),
  );
  const pixels = Buffer.alloc(width * height * 3);
  for (let x = 0; x < width; x++) {
    const tops = ridgeColours.map((_, ridge) => {
      const phase = (x / height) * land.waves + seed * 1.7 + ridge * 2.3;
      const wave =
        Math.sin(phase) * (1 - land.sharpness) + Math.asin(Math.sin(phase)) * 0.7 * land.sharpness;
      return height * (0.5 + ridge * 0.12 + 0.05 * wave + 0.02 * Math.sin(phase * 2.7 + ridge));
    });
    for (let y = 0; y < height; y++) {
      let colour =
        (x - sun.x) ** 2 + (y - sun.y) ** 2 < sun.radius ** 2
          ? ([255, 244, 214] satisfies Colour)
          : skies[y];
      for (let ridge = 0; ridge < RIDGES; ridge++)
        if (y >= tops[ridge]) colour = ridgeColours[ridge];
      for (let channel = 0; channel < 3; channel++)
        pixels[(y * width + x) * 3 + channel] = colour[channel];
    }
  }
  return pixels;
}

async function writeImages(folder: string): Promise<void> {
  const sharp = loadSharp();
  const lines = ['file_name,text_zh,score'];
  for (let i = 0; i < PICTURES; i++) {
    // The last few repeat earlier ones, as scraped data does.
    const seed = i % (PICTURES - 3);
    const [width, height] = SHAPES[seed % SHAPES.length];
    const name = `${String(i).padStart(3, '0')}.jpg`;
    const picture = sharp(paint(seed, width, height), { raw: { width, height, channels: 3 } });
    writeWhole(join(folder, name), (await render(picture.jpeg({ quality: 88 }))).data);
    lines.push(
      `${name},${LANDS[seed % LANDS.length].name} ${SKIES[seed % SKIES.length].name},${(((seed * 37) % 90) + 10) / 100}`,
    );
  }
  writeWhole(join(folder, 'metadata.csv'), `${lines.join('\n')}\n`);
}

function writeAudio(folder: string): void {
  const lines = ['file_name,transcription'];
  for (let i = 0; i < 12; i++) {
    const tune = Array.from(
      { length: 2 + (i % 4) },
      (_, step) => NOTES[(i + step * (1 + (i % 3))) % NOTES.length],
    );
    const noteLength = RATE * 0.4;
    const samples = Float32Array.from({ length: tune.length * noteLength }, (_, at) => {
      const time = (at % noteLength) / RATE;
      const phase = 2 * Math.PI * tune[Math.floor(at / noteLength)][1] * time;
      return (
        Math.min(1, time * 200) *
        Math.exp(-time * 9) *
        (0.5 * Math.sin(phase) + 0.2 * Math.sin(2 * phase))
      );
    });
    const name = `tune-${String(i).padStart(2, '0')}.wav`;
    writeWhole(join(folder, name), encodeWav([samples], RATE));
    lines.push(`${name},the notes ${tune.map(([note]) => note).join(' ')}`);
  }
  writeWhole(join(folder, 'metadata.csv'), `${lines.join('\n')}\n`);
}

export const makeSample = defineTask('sample/make', async (folder: string) => {
  const images = join(folder, 'landscapes');
  const audio = join(folder, 'tunes');
  if (!isFile(join(images, 'metadata.csv'))) await writeImages(images);
  if (!isFile(join(audio, 'metadata.csv'))) writeAudio(audio);
  return { images, audio };
});

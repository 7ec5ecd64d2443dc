// A set of real photos and clip art with known faults. The benchmark uses it too.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { CLIPART, PHOTOS } from './needs.js';

const scaled = (image, width, by) => image.resize(Math.round(width * by));
const onWhite = (image) => image.flatten({ background: 'white' });
const COPIES = {
  'half.png': (image, width) => scaled(image, width, 0.5).png(),
  'q40.jpg': (image) => onWhite(image).jpeg({ quality: 40 }),
  'small.jpg': (image, width) => onWhite(scaled(image, width, 0.7)).jpeg({ quality: 70 }),
  'large.webp': (image, width) => scaled(image, width, 1.25).webp({ quality: 60, effort: 0 }),
};

/** Every `stride`th piece of clip art of 100 to 2,000 pixels a side, and nine crops of each photo. */
async function* originals(stride, offset) {
  for (const name of readdirSync(PHOTOS).sort()) {
    const photo = await sharp(join(PHOTOS, name))
      .resize(2100, 1575)
      .raw()
      .toBuffer({ resolveWithObject: true });
    for (let i = 0; i < 9; i++) {
      const crop = { left: (i % 3) * 700, top: Math.floor(i / 3) * 525, width: 700, height: 525 };
      yield [
        await sharp(photo.data, { raw: photo.info }).extract(crop).jpeg({ quality: 92 }).toBuffer(),
        'jpg',
      ];
    }
  }
  const names = readdirSync(CLIPART, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath ?? entry.path, entry.name))
    // This folder is 1,378 generated rings, many too alike for anyone to say which are copies.
    .filter((path) => !path.includes('/shapes/stars/'))
    .sort();
  for (const path of names.filter((_, i) => i % stride === offset)) {
    const { width, height } = await sharp(path, { limitInputPixels: false }).metadata();
    if (
      Math.min(width, height) >= 100 &&
      Math.max(width, height) <= 2000 &&
      statSync(path).size > 0
    )
      yield [readFileSync(path), 'png'];
  }
}

/** Files are named NUMBER-KIND.EXT, and those of one number are copies of each other. */
export async function plant(folder, stride, offset = 0) {
  mkdirSync(folder, { recursive: true });
  let number = 0;
  for await (const [bytes, extension] of originals(stride, offset)) {
    const n = number++;
    const write = (name, contents) => writeFileSync(join(folder, `${n}-${name}`), contents);
    const { width, height } = await sharp(bytes).metadata();
    if (n % 20 === 1) {
      write(
        `cut.${extension}`,
        bytes.subarray(0, Math.floor(bytes.length * (0.5 + (n % 7) * 0.07))),
      );
    } else if (n % 20 === 3) {
      write(
        'blurred.jpg',
        await onWhite(sharp(bytes))
          .blur(Math.max(width, height) / 80)
          .jpeg()
          .toBuffer(),
      );
    } else {
      write(`original.${extension}`, bytes);
      const [name, copy] = Object.entries(COPIES)[Math.floor(n / 2) % 4];
      if (n % 2 === 0) write(name, await copy(sharp(bytes), width).toBuffer());
    }
  }
}

/** Counted over pairs. A pair that was not planted is wrong, however alike its pictures are. */
export function scoreGroups(folder, groups) {
  const numberOf = (name) => /(\d+)-[^/]*$/.exec(name)[1];
  const names = readdirSync(folder);
  const planted = names.length - new Set(names.map(numberOf)).size;
  const pairs = groups.flatMap((group) =>
    group.flatMap((a, i) => group.slice(i + 1).map((b) => [a, b])),
  );
  const right = pairs.filter(([a, b]) => numberOf(a) === numberOf(b)).length;
  return { planted, recall: right / planted, precision: right / pairs.length };
}

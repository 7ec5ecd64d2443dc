import sharp from 'sharp';
import { seededRandom } from '../../src/shared/random.ts';

/** A sharp, colourful picture of 8 × 8 tiles, which is unlike that of any other seed. */
export function noise(seed, side = 256) {
  const random = seededRandom(seed);
  const tiles = Array.from({ length: 64 * 3 }, () => random() * 256);
  const tileOf = (pixel) =>
    Math.floor(((pixel % side) * 8) / side) + 8 * Math.floor((pixel * 8) / side ** 2);
  const data = new Uint8Array(side * side * 3).map(
    (_, i) => tiles[tileOf(Math.floor(i / 3)) * 3 + (i % 3)],
  );
  return sharp(data, { raw: { width: side, height: side, channels: 3 } });
}

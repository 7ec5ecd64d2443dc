/**
 * Measures a picture: its sharpness, levels and colour, and the hash and miniature that find its
 * copies.
 */
import { seededRandom } from '../../shared/random.ts';
import { stretchLevels } from '../media/levels.ts';
import { openImage, render } from '../media/sharp.ts';
import {
  BRIGHTNESS_SIDE,
  COLOUR_SIDE,
  HASH_AT,
  MINIATURE_AT,
  packMeasurements,
  STATUS,
} from './measurements.ts';

/** Pictures are judged at this size, so that a score does not depend on their resolution. */
const SIDE = 256;
/** A picture whose levels span no more than this has no edges to judge. */
const FLAT_RANGE = 8;
/** The largest that the Laplacian of 8-bit levels can be. */
const MAX_LAPLACIAN = 4 * 255;

/** One channel of a picture, line by line. */
interface Plane {
  values: Uint8Array | Float64Array;
  width: number;
  height: number;
}

/** Shrinks a plane to `side` lines, and transposes it. A line on a border counts for each in part. */
function shrinkAndTranspose({ values, width, height }: Plane, side: number): Plane {
  const output = new Float64Array(width * side);
  const span = height / side;
  for (let cell = 0; cell < side; cell++) {
    const from = cell * span;
    const to = Math.min(height, (cell + 1) * span);
    for (let y = Math.floor(from); y < to; y++) {
      const weight = (Math.min(to, y + 1) - Math.max(from, y)) / span;
      for (let x = 0; x < width; x++) output[x * side + cell] += values[y * width + x] * weight;
    }
  }
  return { values: output, width: side, height: width };
}

/** The means of a grid of `side` × `side` cells. */
function cellMeans(plane: Plane, side: number): Plane['values'] {
  return shrinkAndTranspose(shrinkAndTranspose(plane, side), side).values;
}

const random = seededRandom(1);
/** An 8 × 8 grid has seven differences between neighbours in each line, and in each column. */
const SLOPES = 2 * 8 * 7;
const DIRECTIONS = Int8Array.from({ length: 64 * SLOPES }, () => (random() < 0.5 ? -1 : 1));

/**
 * Writes a picture's hash into its record. Each bit is the sign of a fixed random mix of the slopes
 * of an 8 × 8 grid. The usual hashes take the sign of single slopes or frequencies, which is noise
 * in flat or symmetric pictures.
 */
function writeHash(grid: Plane['values'], record: Buffer): void {
  const slopes = new Float64Array(SLOPES);
  for (let line = 0; line < 8; line++) {
    for (let i = 0; i < 7; i++) {
      const at = 2 * (line * 7 + i);
      slopes[at] = grid[line * 8 + i + 1] - grid[line * 8 + i];
      slopes[at + 1] = grid[(i + 1) * 8 + line] - grid[i * 8 + line];
    }
  }
  for (let bit = 0; bit < 64; bit++) {
    let sum = 0;
    for (let i = 0; i < SLOPES; i++) sum += slopes[i] * DIRECTIONS[bit * SLOPES + i];
    if (sum > 0.5) record[HASH_AT + (bit >> 3)] |= 1 << (bit & 7);
  }
}

/** Returns the value that `share` of all values are at or below, given how often each occurs. */
function quantile(counts: Uint32Array, share: number): number {
  let rest = counts.reduce((sum, count) => sum + count, 0) * share;
  for (let value = 0; value < counts.length; value++) {
    rest -= counts[value];
    if (counts[value] > 0 && rest <= 0) return value;
  }
  return -1;
}

/** Measures only the strongest edges, so that a plain background is not taken for blur. */
function edgeStrength({ values, width, height }: Plane): number {
  const counts = new Uint32Array(MAX_LAPLACIAN + 1);
  for (let y = 1; y < height - 1; y++) {
    for (let at = y * width + 1, end = at + width - 2; at < end; at++) {
      const around = values[at - 1] + values[at + 1] + values[at - width] + values[at + width];
      counts[Math.abs(4 * values[at] - around)]++;
    }
  }
  return width > 2 && height > 2 ? quantile(counts, 0.999) : NaN;
}

/** Decodes a picture, and returns its record of measurements. Transparency is laid over white. */
export async function measureImage(bytes: Buffer): Promise<Buffer> {
  const { image, header } = await openImage(bytes, 'error');
  await stretchLevels(image, bytes, header);
  const { data, info } = await render(
    image
      .flatten({ background: 'white' })
      .resize(SIDE, SIDE, { fit: 'inside', withoutEnlargement: true, kernel: 'linear' })
      .toColourspace('srgb')
      .raw(),
  );
  const { width, height, channels } = info;
  const pixels = width * height;
  // These planes hold the brightness, and how far blue and red differ from it.
  const [luma, blue, red] = [0, 1, 2].map(() => ({
    values: new Uint8Array(pixels),
    width,
    height,
  }));
  const levels = new Uint32Array(256);
  const saturations = new Uint32Array(256);
  let sum = 0;
  let squares = 0;
  for (let i = 0, at = 0; i < pixels; i++, at += channels) {
    const r = data[at];
    const g = data[at + 1];
    const b = data[at + 2];
    const y = (77 * r + 150 * g + 29 * b + 128) >> 8;
    luma.values[i] = y;
    blue.values[i] = (b - y + 256) >> 1;
    red.values[i] = (r - y + 256) >> 1;
    levels[y]++;
    saturations[Math.max(r, g, b) - Math.min(r, g, b)]++;
    sum += y;
    squares += y * y;
  }
  const range = quantile(levels, 0.999) - quantile(levels, 0.001);
  const record = packMeasurements({
    ...header,
    status: STATUS.measured,
    sharpness: range > FLAT_RANGE ? edgeStrength(luma) / range : NaN,
    highlights: quantile(levels, 0.99) / 255,
    shadows: quantile(levels, 0.01) / 255,
    contrast: Math.sqrt(Math.max(0, squares / pixels - (sum / pixels) ** 2)) / 255,
    colour: quantile(saturations, 0.999) / 255,
  });
  const miniature = cellMeans(luma, BRIGHTNESS_SIDE);
  const grid = cellMeans({ values: miniature, width: BRIGHTNESS_SIDE, height: BRIGHTNESS_SIDE }, 8);
  writeHash(grid, record);
  const cells = [...miniature, ...cellMeans(blue, COLOUR_SIDE), ...cellMeans(red, COLOUR_SIDE)];
  record.set(cells.map(Math.round), MINIATURE_AT);
  return record;
}

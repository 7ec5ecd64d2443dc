/**
 * Enlarges a picture as Pillow does. sharp shifts it by up to half a pixel, which is enough to take
 * a small picture's vector to a cosine of 0.96 from the one that Python gives.
 */
import type { Size } from '../../shared/buckets.ts';
import type { Preprocessing } from './preprocessor.ts';

/** A decoded picture: red, green and blue, pixel by pixel. */
interface RgbPixels extends Size {
  data: Uint8Array | Uint8ClampedArray;
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** How far each filter reaches, and what it gives a pixel at a distance within that. */
const FILTERS: Record<Preprocessing['kernel'], { reach: number; weigh(x: number): number }> = {
  nearest: { reach: 0.5, weigh: () => 1 },
  linear: { reach: 1, weigh: (x) => 1 - x },
  cubic: {
    reach: 2,
    weigh: (x) => (x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((-0.5 * x + 2.5) * x - 4) * x + 2),
  },
  lanczos3: { reach: 3, weigh: (x) => sinc(x) * sinc(x / 3) },
};

/** Makes each line `length` long, and turns lines into columns. Done twice, it has scaled both ways. */
function stretchAndTranspose(
  { data, width, height }: RgbPixels,
  length: number,
  kernel: Preprocessing['kernel'],
): RgbPixels {
  const { reach, weigh } = FILTERS[kernel];
  const result = new Uint8ClampedArray(length * height * 3);
  for (let x = 0; x < length; x++) {
    const centre = ((x + 0.5) * width) / length;
    const first = Math.max(0, Math.floor(centre - reach + 0.5));
    const end = Math.min(width, Math.floor(centre + reach + 0.5));
    const weights = Array.from({ length: end - first }, (_, i) =>
      weigh(Math.abs(first + i + 0.5 - centre)),
    );
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    for (let y = 0; y < height; y++) {
      for (let colour = 0; colour < 3; colour++) {
        const from = (y * width + first) * 3 + colour;
        let sum = 0;
        for (let i = 0; i < weights.length; i++) sum += weights[i] * data[from + 3 * i];
        result[(x * height + y) * 3 + colour] = sum / total;
      }
    }
  }
  return { data: result, width: height, height: length };
}

export function enlarge(
  picture: RgbPixels,
  size: Size,
  kernel: Preprocessing['kernel'],
): RgbPixels {
  if (picture.width === size.width && picture.height === size.height) return picture;
  const wide = stretchAndTranspose(picture, size.width, kernel);
  return stretchAndTranspose(wide, size.height, kernel);
}

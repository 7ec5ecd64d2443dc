/** Turns a picture into a model's input. */
import type { Size } from '../../shared/buckets.ts';
import { turnSize } from '../../shared/orientation.ts';
import { openAsEightBits } from '../media/levels.ts';
import { render } from '../media/sharp.ts';
import { uprightOverWhite } from '../media/turn.ts';
import { enlarge } from './enlarge.ts';
import type { Preprocessing } from './preprocessor.ts';

/** A thinner strip would take much memory to scale, for the little of it that is cut out. */
const MAX_ASPECT = 100;

function resizedSize({ resize }: Preprocessing, { width, height }: Size): Size {
  if (!('shortSide' in resize)) return resize;
  const scaled = (length: number) =>
    Math.min(
      MAX_ASPECT * resize.shortSide,
      Math.floor((resize.shortSide * length) / Math.min(width, height)),
    );
  return { width: scaled(width), height: scaled(height) };
}

/**
 * Returns a model's input for a picture: upright and over white, as a plane of floats for each
 * colour.
 */
export async function pixelsOf(bytes: Buffer, preprocessing: Preprocessing): Promise<Float32Array> {
  const { size, kernel, scales, offsets, isBlueFirst } = preprocessing;
  const opened = await openAsEightBits(bytes, 'error');
  const upright = turnSize(opened.header, opened.header.orientation);
  const resized = resizedSize(preprocessing, upright);
  // sharp only shrinks the picture, since `enlarge` comes closer to what Pillow gives.
  const shrunk = {
    width: Math.min(upright.width, resized.width),
    height: Math.min(upright.height, resized.height),
  };
  const image = uprightOverWhite(opened, shrunk, { fit: 'fill', kernel, fastShrinkOnLoad: false });
  const decoded = await render(image.raw());
  const { data } = enlarge({ ...shrunk, data: decoded.data }, resized, kernel);

  const left = Math.floor((resized.width - size.width) / 2);
  const top = Math.floor((resized.height - size.height) / 2);
  const area = size.width * size.height;
  const planes = new Float32Array(3 * area);
  for (let colour = 0; colour < 3; colour++) {
    const scale = scales[colour];
    const offset = offsets[colour];
    let to = (isBlueFirst ? 2 - colour : colour) * area;
    for (let y = 0; y < size.height; y++) {
      let from = ((top + y) * resized.width + left) * 3 + colour;
      for (let x = 0; x < size.width; x++, from += 3) planes[to++] = data[from] * scale + offset;
    }
  }
  return planes;
}

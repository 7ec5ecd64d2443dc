/** Turns a picture upright, by its EXIF orientation. */
import type { ResizeOptions, Sharp } from 'sharp';
import type { Size } from '../../shared/buckets.ts';
import { decodesUpright, turnSize } from '../../shared/orientation.ts';
import type { ImageHeader } from './image-header.ts';
import type { OpenedImage } from './sharp.ts';

/** For each orientation: whether to mirror left and right, and then the degrees clockwise. */
const CORRECTIONS: Record<number, [mirrors: boolean, degrees: number]> = {
  2: [true, 0],
  3: [false, 180],
  4: [true, 180],
  5: [true, 270],
  6: [false, 90],
  7: [true, 90],
  8: [false, 270],
};

/**
 * Returns the orientation that decoded pixels still have. Some decoders turn them upright
 * themselves.
 */
export function decodedOrientation({ format, orientation }: ImageHeader): number {
  return decodesUpright(format) ? 1 : orientation;
}

/** Undoes an orientation. Call it after `resize`, which then has less to turn and may decode less. */
export function turn(image: Sharp, orientation: number): Sharp {
  const [mirrors, degrees] = CORRECTIONS[orientation] ?? [false, 0];
  return image.flop(mirrors).rotate(degrees);
}

/**
 * Makes the picture what a model is shown: upright, laid over white, resized and in sRGB. `size` is
 * that of the upright picture.
 */
export function uprightOverWhite(
  { image, header }: OpenedImage,
  size: Size,
  options: ResizeOptions,
): Sharp {
  const orientation = decodedOrientation(header);
  const { width, height } = turnSize(size, orientation);
  image.flatten({ background: 'white' }).resize(width, height, options);
  return turn(image, orientation).toColourspace('srgb');
}

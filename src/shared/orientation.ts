/**
 * EXIF orientations: 1 is upright, 2 to 4 are mirrored or upside down, and 5 to 8 lie on their
 * side.
 */
import type { Size } from './buckets.ts';

export function liesOnItsSide(orientation: number): boolean {
  return orientation >= 5 && orientation <= 8;
}

/**
 * True for the formats in which the orientation is part of the coding, so that every decoder gives
 * the picture upright.
 */
export function decodesUpright(format: string): boolean {
  return format === 'avif' || format === 'heic' || format === 'jxl';
}

/**
 * The size of a stored picture once it is upright. It also turns an upright size back into the
 * stored one.
 */
export function turnSize({ width, height }: Size, orientation: number): Size {
  return liesOnItsSide(orientation) ? { width: height, height: width } : { width, height };
}

/** Where a point of the stored picture lies once the picture is turned upright. */
export function turnPoint(
  x: number,
  y: number,
  stored: Size,
  orientation: number,
): [x: number, y: number] {
  const across = [2, 3, 7, 8].includes(orientation) ? stored.width - x : x;
  const down = [3, 4, 6, 7].includes(orientation) ? stored.height - y : y;
  return liesOnItsSide(orientation) ? [down, across] : [across, down];
}

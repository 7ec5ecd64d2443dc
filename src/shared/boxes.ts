/** The three ways to write a bounding box as four numbers. */
import type { Size } from './buckets.ts';
import { turnPoint } from './orientation.ts';

/** Matches the name of a column or field that holds boxes. */
export const BOX_NAME = /^(b|bounding_?)?box(es)?$/i;

/**
 * `xywh` is the top left corner and the size, `xyxy` two opposite corners, and `centre` the centre
 * and the size.
 */
export const BOX_FORMATS = ['xywh', 'xyxy', 'centre'] as const;
export type BoxFormat = (typeof BOX_FORMATS)[number];

export type Corners = [left: number, top: number, right: number, bottom: number];

export function toCorners([x, y, a, b]: number[], format: BoxFormat): Corners {
  if (format === 'xyxy') return [x, y, a, b];
  if (format === 'xywh') return [x, y, x + a, y + b];
  return [x - a / 2, y - b / 2, x + a / 2, y + b / 2];
}

export function fromCorners([left, top, right, bottom]: Corners, format: BoxFormat): number[] {
  if (format === 'xyxy') return [left, top, right, bottom];
  const start = format === 'xywh' ? [left, top] : [(left + right) / 2, (top + bottom) / 2];
  return [...start, right - left, bottom - top];
}

/** Where a box of the stored picture lies once the picture is turned upright. */
export function turnCorners(
  [left, top, right, bottom]: Corners,
  stored: Size,
  orientation: number,
): Corners {
  const [x1, y1] = turnPoint(left, top, stored, orientation);
  const [x2, y2] = turnPoint(right, bottom, stored, orientation);
  return [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
}

/** True if a row's boxes are fractions of its picture rather than pixels: no number is above 1. */
export function areNormalised(boxes: { numbers: number[] }[]): boolean {
  return boxes.every(({ numbers }) => numbers.every((number) => number <= 1));
}

/** The part of a picture that is kept: by the user's own crop, and then by the trainer's. */
import { BOX_FORMATS, type BoxFormat } from './boxes.ts';
import type { Size } from './buckets.ts';

/** A rectangle of an upright picture. */
export interface Region extends Size {
  left: number;
  top: number;
}

/** A crop that the user made. */
export interface UserCrop {
  /** The part that is kept, in the pixels of a picture of the size `of`. */
  region: Region;
  of: Size;
  /** How the row's boxes are written, if it has any. */
  boxes?: BoxFormat;
}

/**
 * Writes a crop as the history stores it: `100,0,600,800 of 1200x800`, followed by the format of
 * the row's boxes if it has any.
 */
export function spellCrop({ region, of, boxes }: UserCrop): string {
  const numbers = [region.left, region.top, region.width, region.height].join(',');
  return [numbers, 'of', `${of.width}x${of.height}`, boxes].filter(Boolean).join(' ');
}

/** Reads what `spellCrop` wrote. Returns undefined for any other text. */
export function parseCrop(text: string): UserCrop | undefined {
  const match = /^(\d+),(\d+),(\d+),(\d+) of ([1-9]\d*)x([1-9]\d*)(?: (\w+))?$/.exec(text);
  if (!match) return undefined;
  const [left, top, width, height, wholeWidth, wholeHeight] = match.slice(1, 7).map(Number);
  return {
    region: { left, top, width, height },
    of: { width: wholeWidth, height: wholeHeight },
    boxes: BOX_FORMATS.find((format) => format === match[7]),
  };
}

export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

/**
 * The part that a crop keeps of a picture of another size, such as a smaller mask picture, in whole
 * pixels.
 */
export function regionIn({ region, of }: UserCrop, size: Size): Region {
  function span(start: number, length: number, from: number, to: number) {
    const first = clamp(Math.round((start * to) / from), 0, to - 1);
    const end = clamp(Math.round(((start + length) * to) / from), first + 1, to);
    return [first, end - first];
  }
  const [left, width] = span(region.left, region.width, of.width, size.width);
  const [top, height] = span(region.top, region.height, of.height, size.height);
  return { left, top, width, height };
}

export function wholeRegionOf({ width, height }: Size): Region {
  return { left: 0, top: 0, width, height };
}

/** The largest rectangle of this shape that fits in `size`. */
export function largestIn(size: Size, shape: Size): Size {
  const scale = Math.min(size.width / shape.width, size.height / shape.height);
  return { width: shape.width * scale, height: shape.height * scale };
}

export function centredIn(outer: Region, { width, height }: Size): Region {
  const left = outer.left + (outer.width - width) / 2;
  const top = outer.top + (outer.height - height) / 2;
  return { left, top, width, height };
}

/** A mask picture at half the resolution can differ this much in aspect ratio, by rounding. */
const SHAPE_TOLERANCE = 0.02;

/** True if two sizes have the same aspect ratio, but for rounding. */
export function haveSameShape(a: Size, b: Size): boolean {
  return Math.abs((a.width * b.height) / (a.height * b.width) - 1) < SHAPE_TOLERANCE;
}

/** A crop that loses a smaller share of a picture than this comes of rounding, and is not shown. */
export const MIN_SHOWN_LOSS = 0.002;

/** Reads and writes the numbers of boxes that have been found in a row. */
import { areNormalised, toCorners, type BoxFormat } from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import type { Cell } from '../formats/cell.ts';
import type { FoundBox, NumberSlot } from './find-boxes.ts';

/** The units of boxes whose numbers are shares of the picture, from 0 to 1, and not pixels. */
export const WHOLE_PICTURE: Size = { width: 1, height: 1 };
/**
 * A tolerance with two uses. A real box may stick out of its picture by this share of a side, and
 * this share of real boxes may stick out further.
 */
export const OVERHANG = 0.02;

export function readSlot({ cells, at }: NumberSlot): number {
  return Number(cells[at]);
}

/** Overwrites a number, rounding it if its column holds integers. A null stays null. */
export function writeSlot({ cells, at, holdsIntegers: isWhole }: NumberSlot, value: number): void {
  if (cells[at] === null) return;
  if (typeof cells[at] === 'bigint') cells[at] = BigInt(Math.round(value));
  else cells[at] = isWhole ? Math.round(value) : value;
}

/**
 * The picture's size in the units of the boxes: `picture` for pixels, or `WHOLE_PICTURE` for
 * shares.
 */
export function unitsOf(boxes: FoundBox[], picture: Size): Size {
  const hasIntegers = boxes.some(({ slots }) => slots[0].holdsIntegers);
  const numbers = boxes.map(({ slots }) => ({ numbers: slots.map(readSlot) }));
  return !hasIntegers && areNormalised(numbers) ? WHOLE_PICTURE : picture;
}

/**
 * Whether a box, read in this format, lies within a picture of this size, give or take `OVERHANG`.
 */
export function liesInside(
  { slots }: FoundBox,
  format: BoxFormat,
  { width, height }: Size,
): boolean {
  const [left, top, right, bottom] = toCorners(slots.map(readSlot), format);
  const isWithin = (from: number, to: number, side: number) =>
    from <= to && from >= -OVERHANG * side && to <= (1 + OVERHANG) * side;
  return isWithin(left, right, width) && isWithin(top, bottom, height);
}

/** Copies a cell's lists and structs, so that its numbers can be overwritten. */
export function copyNestedCell(cell: Cell): Cell {
  return Array.isArray(cell) ? cell.map(copyNestedCell) : cell;
}

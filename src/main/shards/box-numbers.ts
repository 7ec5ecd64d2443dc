/** Reads and writes the numbers of boxes that have been found in a row. */
import { areShares, toCorners, type BoxFormat } from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import type { Cell } from '../formats/cell.ts';
import type { FoundBox, Slot } from './find-boxes.ts';

export const WHOLE_PICTURE: Size = { width: 1, height: 1 };
/** Real boxes stick out of their picture by up to this share of it, and this share of them by more. */
export const OVERHANG = 0.02;

export function readSlot({ cells, at }: Slot): number {
  return Number(cells[at]);
}

export function writeSlot({ cells, at, isWhole }: Slot, value: number): void {
  if (cells[at] === null) return;
  if (typeof cells[at] === 'bigint') cells[at] = BigInt(Math.round(value));
  else cells[at] = isWhole ? Math.round(value) : value;
}

/** The size in which the boxes are measured. */
export function unitsOf(boxes: FoundBox[], picture: Size): Size {
  const isWhole = boxes.some(({ slots }) => slots[0].isWhole);
  const numbers = boxes.map(({ slots }) => ({ numbers: slots.map(readSlot) }));
  return !isWhole && areShares(numbers) ? WHOLE_PICTURE : picture;
}

export function liesInside(
  { slots }: FoundBox,
  format: BoxFormat,
  { width, height }: Size,
): boolean {
  const [left, top, right, bottom] = toCorners(slots.map(readSlot), format);
  const fits = (from: number, to: number, side: number) =>
    from <= to && from >= -OVERHANG * side && to <= (1 + OVERHANG) * side;
  return fits(left, right, width) && fits(top, bottom, height);
}

export function copyOf(cell: Cell): Cell {
  return Array.isArray(cell) ? cell.map(copyOf) : cell;
}

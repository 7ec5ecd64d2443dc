import type { ByteSource } from './bytes.ts';

/**
 * One value, as it is stored. The column's feature says what it means:
 * - 64-bit integers are bigints, as are the ticks of times and the unscaled digits of decimals;
 * - lists and structs are both arrays, a struct's in the order of its fields;
 * - binary values and media are read only when asked, so a row costs nothing for its images.
 */
export type Cell = null | boolean | number | bigint | string | ByteSource | Cell[];

export function isBytes(cell: Cell | undefined): cell is ByteSource {
  return typeof cell === 'object' && cell !== null && !Array.isArray(cell);
}

/** The media of a cell, or the first of a list of them. */
export function firstBytes(cell: Cell | undefined): ByteSource | undefined {
  if (Array.isArray(cell)) return firstBytes(cell[0]);
  return isBytes(cell) ? cell : undefined;
}

/**
 * A row's picture: the first that is not empty among `cells`, which are those of its picture
 * columns.
 */
export function pictureIn(cells: Cell[]): ByteSource | undefined {
  return cells.map(firstBytes).find((file) => file && file.size > 0);
}

/**
 * Given the cells of a row's text columns, the position of the one that holds its text: the first
 * that is not null, or else 0.
 */
export function positionOfText(cells: Cell[]): number {
  const first = cells.findIndex((cell) => cell !== null);
  return Math.max(0, first);
}

/** About how many bytes a cell takes in a shard, for cutting batches and shards. */
export function cellBytes(cell: Cell): number {
  if (typeof cell === 'string') return 4 + cell.length;
  if (Array.isArray(cell)) return cell.reduce<number>((sum, item) => sum + cellBytes(item), 4);
  return isBytes(cell) ? 4 + cell.size : 8;
}

/** Reads a shard a bounded chunk at a time, whatever its format and encoding. */
import { isText } from '../../shared/features.ts';
import { withScratch } from '../system/scratch.ts';
import type { Cell } from './cell.ts';
import { decodeDoubles } from './numbers.ts';
import { partOf, piecesOf, type Shard } from './shard.ts';
import { nullsOf, textAt, textChunk, type FixedChunk, type TextChunk } from './values.ts';

/** Small enough that a chunk of captions stays in the processor's cache while it is searched. */
export const CHUNK_ROWS = 16_384;

/**
 * Cuts rows into ranges of at most `maxRows` that each lie within one batch, as the fast paths
 * need.
 */
export function* rangesOf(shard: Shard, start = 0, end = shard.rows, maxRows = CHUNK_ROWS) {
  for (const piece of piecesOf(shard.batchEnds, start, end)) {
    for (let from = piece.from; from < piece.to; from += maxRows) {
      yield { from, to: Math.min(piece.to, from + maxRows) };
    }
  }
}

/** A run of rows of a numeric column. `nulls` has a 1 for each null row, if there are any. */
export interface NumberChunk {
  values: Float64Array;
  nulls?: Uint8Array;
}

function doublesOf({ bytes, dtype, nulls }: FixedChunk): NumberChunk {
  return { values: decodeDoubles(bytes, dtype), nulls };
}

/** A range of a numeric column as doubles. The range must lie within one batch. */
export async function readNumbers(
  shard: Shard,
  column: number,
  from: number,
  to: number,
): Promise<NumberChunk> {
  const flat = shard.fixed?.(column, from, to);
  if (flat) return doublesOf(flat);
  const cells = await shard.cells(column, from, to);
  return {
    values: new Float64Array(cells.map(Number)),
    nulls: nullsOf(cells, (cell) => cell !== null),
  };
}

/** A range of a text column as UTF-8. The range must lie within one batch. */
export async function readText(shard: Shard, column: number, from: number, to: number) {
  return shard.text?.(column, from, to) ?? textChunk(await shard.cells(column, from, to));
}

/**
 * Calls `use` with a range of a text column, and returns its result. That is quicker than
 * `readText`, since the bytes lie in scratch memory, but `use` must keep none of them.
 */
export async function withTextChunk<T>(
  shard: Shard,
  column: number,
  { from, to }: { from: number; to: number },
  use: (chunk: TextChunk) => T,
): Promise<T> {
  const fromBuffers = withScratch(() => {
    const chunk = shard.text?.(column, from, to);
    return chunk && { result: use(chunk) };
  });
  return fromBuffers ? fromBuffers.result : use(textChunk(await shard.cells(column, from, to)));
}

/** Calls `use` with a range of a numeric column, on the same terms. */
export async function withNumberChunk<T>(
  shard: Shard,
  column: number,
  { from, to }: { from: number; to: number },
  use: (chunk: NumberChunk) => T,
): Promise<T> {
  const fromBuffers = withScratch(() => {
    const flat = shard.fixed?.(column, from, to);
    return flat && { result: use(doublesOf(flat)) };
  });
  return fromBuffers ? fromBuffers.result : use(await readNumbers(shard, column, from, to));
}

/** Each row's length in code points: its bytes, less those that continue a character. */
export function textLengths({ bytes, offsets }: TextChunk): Float64Array {
  const lengths = new Float64Array(offsets.length - 1);
  for (let row = 0; row < lengths.length; row++) {
    let length = 0;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      length += Number((bytes[at] & 0xc0) !== 0x80);
    }
    lengths[row] = length;
  }
  return lengths;
}

/** Reads the rows `from` to `to`, with a cell for each of `columns`. A column of -1 gives nulls. */
export async function readRows(
  shard: Shard,
  from: number,
  to: number,
  columns = shard.fields.map((_, column) => column),
): Promise<Cell[][]> {
  const rows = Array.from({ length: to - from }, (): Cell[] => []);
  for (const column of columns) {
    const cells = column < 0 ? [] : await shard.cells(column, from, to);
    rows.forEach((row, i) => row.push(cells[i] ?? null));
  }
  return rows;
}

/** Rows this close together are cheaper to read as one range. */
const MAX_GAP = 32;

/**
 * The cells of some rising rows that lie close together. Of texts, only the wanted ones are
 * decoded.
 */
async function pickCells(shard: Shard, column: number, rows: number[]): Promise<Cell[]> {
  if (column < 0) return [];
  const from = rows[0];
  const to = rows[rows.length - 1] + 1;
  const isInOneBatch = partOf(shard.batchEnds, from) === partOf(shard.batchEnds, to - 1);
  const canPick = isInOneBatch && isText(shard.fields[column].feature);
  const chunk = canPick ? shard.text?.(column, from, to) : undefined;
  if (chunk)
    return rows.map((row) => (chunk.nulls?.[row - from] ? null : textAt(chunk, row - from)));
  const cells = await shard.cells(column, from, to);
  return rows.map((row) => cells[row - from]);
}

/** As `readRows`, for rows in rising order that need not be next to each other. */
export async function readScattered(
  shard: Shard,
  rows: ArrayLike<number>,
  columns: number[],
): Promise<Cell[][]> {
  const found: Cell[][] = [];
  let at = 0;
  while (at < rows.length) {
    const near = [rows[at]];
    for (at++; rows[at] - rows[at - 1] <= MAX_GAP && rows[at] - near[0] < CHUNK_ROWS; at++)
      near.push(rows[at]);
    const picked: Cell[][] = [];
    for (const column of columns) picked.push(await pickCells(shard, column, near));
    near.forEach((_, i) => found.push(picked.map((cells) => cells[i] ?? null)));
  }
  return found;
}

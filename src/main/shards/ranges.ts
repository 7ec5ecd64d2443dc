/** Lets a task take part of a long shard, so that one large file keeps every core busy. */
import type { Shard } from '../formats/shard.ts';

/** The rows from `from` up to, but not including, `to`. */
export interface RowRange {
  from: number;
  to: number;
}

/**
 * The rows in one task's range. It is a multiple of 32, so that the masks of ranges can be laid end
 * to end.
 */
export const RANGE_ROWS = 1 << 19;

/** Cuts a shard's rows into one range for each task. Even an empty shard has one. */
export function rangesForTasks(rows: number): RowRange[] {
  return Array.from({ length: Math.max(1, Math.ceil(rows / RANGE_ROWS)) }, (_, i) => ({
    from: i * RANGE_ROWS,
    to: Math.min(rows, (i + 1) * RANGE_ROWS),
  }));
}

/** A range of rows as a shard of its own, whose rows count from 0. */
export function rangeOfShard(shard: Shard, { from: first, to: end }: RowRange): Shard {
  if (first === 0 && end === shard.rows) return shard;
  const endsInside = shard.batchEnds.filter((row) => row > first && row < end);
  return {
    ...shard,
    rows: end - first,
    bytes: Math.round((shard.bytes * (end - first)) / shard.rows),
    batchEnds: [...endsInside, end].map((row) => row - first),
    cells: (column, from, to) => shard.cells(column, first + from, first + to),
    fixed: (column, from, to) => shard.fixed?.(column, first + from, first + to),
    text: (column, from, to) => shard.text?.(column, first + from, first + to),
    vectors: (column, from, to) => shard.vectors?.(column, first + from, first + to),
    gather: undefined,
  };
}

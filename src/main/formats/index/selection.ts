/**
 * The rows that an index or a dataset chooses from its shards. A global row number counts through
 * all the shards, and `ends` has the number at which each shard ends.
 */
import { partOf } from '../shard.ts';

/** The rows that an index takes from one shard, rising, and how often each is listed. */
export interface ShardRows {
  rows: Uint32Array;
  /** Absent when each is listed once. */
  repeats?: Uint32Array;
}

/**
 * The chosen rows, with one entry for each shard. Memory grows with the distinct rows, not with
 * their repeats.
 */
export type RowSelection = ShardRows[];

/** How many rows are chosen from a shard, counting repeats. */
export function countOf({ rows, repeats }: ShardRows): number {
  if (!repeats) return rows.length;
  let count = 0;
  for (let i = 0; i < repeats.length; i++) count += repeats[i];
  return count;
}

/** How many rows are chosen from all the shards, counting repeats. */
export function totalOf(selection: RowSelection): number {
  return selection.reduce((sum, shard) => sum + countOf(shard), 0);
}

const BLOCK_ROWS = 1 << 16;

/**
 * Yields the global row numbers in order, each as often as it repeats. Each block is overwritten by
 * the next.
 */
export function* globalRows(selection: RowSelection, ends: number[]): Generator<Float64Array> {
  const block = new Float64Array(Math.min(BLOCK_ROWS, totalOf(selection)));
  let filled = 0;
  for (const [shard, part] of selection.entries()) {
    const cursor = { at: 0, copies: 0 };
    while (cursor.at < part.rows.length) {
      filled = fillBlock(block, filled, part, shard > 0 ? ends[shard - 1] : 0, cursor);
      if (filled < block.length) continue;
      yield block;
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}

/**
 * Adds rows to `block` until it is full or they run out, and returns how much of it is filled. It
 * continues from the row at `cursor.at`, of which `cursor.copies` have been written already.
 */
function fillBlock(
  block: Float64Array,
  filled: number,
  { rows, repeats }: ShardRows,
  start: number,
  cursor: { at: number; copies: number },
): number {
  let { at, copies } = cursor;
  while (at < rows.length && filled < block.length) {
    block[filled] = start + rows[at];
    filled++;
    copies++;
    if (repeats && copies < repeats[at]) continue;
    at++;
    copies = 0;
  }
  cursor.at = at;
  cursor.copies = copies;
  return filled;
}

/** Gathers global row numbers, in any order, as runs of equal ones. */
export class RunCollector {
  private rows = new Float64Array(1024);
  private repeats = new Uint32Array(1024);
  private length = 0;
  private last = -1;
  private isRising = true;

  add(row: number, times = 1): void {
    if (row === this.last) {
      this.repeats[this.length - 1] += times;
      return;
    }
    if (row < this.last) this.isRising = false;
    if (this.length === this.rows.length) this.grow();
    this.rows[this.length] = row;
    this.repeats[this.length] = times;
    this.length++;
    this.last = row;
  }

  private grow(): void {
    const { rows, repeats } = this;
    this.rows = new Float64Array(rows.length * 2);
    this.repeats = new Uint32Array(rows.length * 2);
    this.rows.set(rows);
    this.repeats.set(repeats);
  }

  /** Divides the rows among the shards. Throws a RangeError for a row past the last shard. */
  select(ends: number[]): RowSelection {
    const rows = this.rows.subarray(0, this.length);
    if (!this.isRising) {
      const sorted = new RunCollector();
      const order = Uint32Array.from(rows.keys()).sort((a, b) => rows[a] - rows[b]);
      order.forEach((run) => sorted.add(rows[run], this.repeats[run]));
      return sorted.select(ends);
    }
    if (this.last >= (ends.at(-1) ?? 0)) {
      throw new RangeError(`it lists row ${this.last}, which is past its shards' last`);
    }
    let from = 0;
    return ends.map((end, shard) => {
      const start = shard > 0 ? ends[shard - 1] : 0;
      const local = new Uint32Array(partOf(rows, end - 1) - from);
      let maxRepeats = 1;
      for (let i = 0; i < local.length; i++) {
        local[i] = rows[from + i] - start;
        maxRepeats = Math.max(maxRepeats, this.repeats[from + i]);
      }
      from += local.length;
      return {
        rows: local,
        repeats: maxRepeats > 1 ? this.repeats.slice(from - local.length, from) : undefined,
      };
    });
  }
}

/** The per-shard tasks behind buckets. `SizeCache` keeps their results. */
import type { Size } from '../../shared/buckets.ts';
import { columnIndex } from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import { firstBytes } from '../formats/cell.ts';
import { rangesOf, readRows } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { readSizes, type SizingOptions } from '../indexing/sizes.ts';
import { openShard } from '../shards/open-shard.ts';
import { defineTask } from '../workers/task.ts';

/** Sides are packed into one double, 26 bits each, to number the distinct sizes. */
const SIDE_LIMIT = 2 ** 26;
const UNKNOWN_SIZE = -1;

/** Adds one to a side, so that a negative one, which any min_size drops, packs as 0. */
function packSide(side: number): number {
  return Math.min(SIDE_LIMIT - 1, Math.max(0, side + 1));
}

export function packSize(height: number, width: number): number {
  const packed = packSide(height) * SIDE_LIMIT + packSide(width);
  return Number.isNaN(packed) ? UNKNOWN_SIZE : packed;
}

export function unpackSize(packed: number): Size {
  if (packed === UNKNOWN_SIZE) return { height: NaN, width: NaN };
  return { height: Math.floor(packed / SIDE_LIMIT) - 1, width: (packed % SIDE_LIMIT) - 1 };
}

/**
 * Returns a shard's distinct sizes, packed, and for each row the position of its size among them.
 */
export const scanSizes = defineTask(
  'sizes/sizes',
  async (input: { shard: ShardRef; sizing: SizingOptions }) => {
    const shard = await openShard(input.shard);
    // A listing's sizes come when its files are read, which is not to be done twice.
    const wanted =
      shard.format === 'listing' && columnIndex(shard.fields, 'md5') >= 0
        ? new Uint32Array()
        : countUpTo(shard.rows);
    const { heights, widths } = await readSizes(shard, wanted, input.sizing);
    const numbers = new Map<number, number>();
    const ids = new Uint32Array(shard.rows);
    for (let row = 0; row < ids.length; row++) {
      const size = packSize(heights[row], widths[row]);
      const id = numbers.get(size);
      ids[row] = id ?? numbers.size;
      if (id === undefined) numbers.set(size, numbers.size);
    }
    return { ids, sizes: [...numbers.keys()] };
  },
);

/**
 * Returns one row's size. Where a shard has no size columns, this reads one picture's header, and
 * `scanSizes` all of them.
 */
export const sizeOfRow = defineTask(
  'sizes/size',
  async (input: { shard: ShardRef; row: number; sizing: SizingOptions }): Promise<Size> => {
    const { shard, row, sizing } = input;
    const sizes = await readSizes(await openShard(shard), Uint32Array.of(row), sizing);
    return { height: sizes.heights[row], width: sizes.widths[row] };
  },
);

/**
 * Returns a byte for each row, with a bit for each of `columns` in which it has a picture or is
 * true.
 */
export const scanFilled = defineTask(
  'sizes/filled',
  async (input: { shard: ShardRef; columns: string[] }) => {
    const shard = await openShard(input.shard);
    const columns = input.columns.map((name) => columnIndex(shard.fields, name));
    const filled = new Uint8Array(shard.rows);
    for (const { from, to } of rangesOf(shard)) {
      for (const [i, cells] of (await readRows(shard, from, to, columns)).entries())
        cells.forEach((cell, bit) => {
          if (cell === true || firstBytes(cell)?.size) filled[from + i] |= 1 << bit;
        });
    }
    return filled;
  },
);

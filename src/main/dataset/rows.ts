/** Reads a dataset's rows in order, a bounded batch at a time. */
import type { Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { rangesOf } from '../formats/columns.ts';
import { countOf } from '../formats/index/selection.ts';
import { partOf, type Shard } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { castRows, readBatch, type RowBatch } from '../shards/read-rows.ts';
import type { ShardInfo } from './dataset.ts';

const BATCH_ROWS = 1024;

/**
 * Yields the numbers of the shard's selected rows, less the first `skip`, in groups that lie close
 * together. A row comes as often as it is repeated.
 */
function* groupsOf(shard: Shard, { selected }: ShardInfo, skip: number): Generator<number[]> {
  for (const { from, to } of rangesOf(shard, selected ? 0 : skip, shard.rows, BATCH_ROWS)) {
    if (!selected) {
      yield Array.from({ length: to - from }, (_, i) => from + i);
      continue;
    }
    const group: number[] = [];
    for (let i = partOf(selected.rows, from - 1); selected.rows[i] < to; i++) {
      const times = selected.repeats?.[i] ?? 1;
      for (let copy = Math.min(skip, times); copy < times; copy++) {
        group.push(selected.rows[i]);
        if (group.length === BATCH_ROWS) yield group.splice(0);
      }
      skip = Math.max(0, skip - times);
    }
    if (group.length > 0) yield group;
  }
}

/**
 * Yields up to `limit` of the selected rows, from `offset` on. Their cells have the types of their
 * own shard, which each batch names.
 */
export async function* rowBatches(
  shards: ShardInfo[],
  fields: Field[],
  offset = 0,
  limit = Infinity,
): AsyncGenerator<RowBatch> {
  for (const info of shards) {
    const count = info.selected ? countOf(info.selected) : info.rows;
    const skip = offset;
    offset = Math.max(0, offset - count);
    if (skip >= count || limit <= 0) continue;
    const shard = await openShard(info);
    for (const group of groupsOf(shard, info, skip)) {
      const numbers = group.slice(0, Math.min(limit, group.length));
      yield await readBatch(shard, numbers, fields);
      limit -= numbers.length;
      if (limit <= 0) return;
    }
  }
}

/** Yields all the selected rows, with their cells cast to the types of `fields`. */
export async function* uniformRows(shards: ShardInfo[], fields: Field[]): AsyncGenerator<Cell[][]> {
  for await (const batch of rowBatches(shards, fields)) yield castRows(batch, fields);
}

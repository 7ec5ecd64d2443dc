/** Reads a dataset's rows in order, a bounded batch at a time. */
import { describeFeature, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { rangesOf, readRows } from '../formats/columns.ts';
import { countOf } from '../formats/index/selection.ts';
import { partOf, type Shard } from '../formats/shard.ts';
import { castCell } from '../formats/to-cell.ts';
import { openShard } from '../shards/open-shard.ts';
import { within } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { ShardInfo } from './dataset.ts';

export interface RowBatch {
  /** The dataset's columns, with the types that they have in this shard. */
  fields: Field[];
  rows: Cell[][];
  shard: Shard;
  /** Each row's number within the shard. */
  numbers: number[];
}

const BATCH_ROWS = 1024;

/** Where each of `fields` is in a shard, or -1; and its type there. */
export function alignColumns(shard: Pick<Shard, 'fields'>, fields: Field[]) {
  const taken = new Set<number>();
  const columns = fields.map(({ name }) => {
    const column = shard.fields.findIndex((field, i) => field.name === name && !taken.has(i));
    taken.add(column);
    return column;
  });
  const own = (column: number) =>
    describeFeature(shard.fields[column].feature) === 'null' ? undefined : shard.fields[column];
  return {
    columns,
    fields: fields.map((field, i) => (columns[i] < 0 ? field : (own(columns[i]) ?? field))),
  };
}

/** The shard's row numbers in groups that lie close together, with repeats spelt out. */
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
        if (group.push(selected.rows[i]) === BATCH_ROWS) yield group.splice(0);
      }
      skip = Math.max(0, skip - times);
    }
    if (group.length > 0) yield group;
  }
}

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
    const aligned = alignColumns(shard, fields);
    for (const group of groupsOf(shard, info, skip)) {
      const numbers = group.slice(0, Math.min(limit, group.length));
      const span = await readRows(
        shard,
        numbers[0],
        numbers[numbers.length - 1] + 1,
        aligned.columns,
      );
      yield {
        fields: aligned.fields,
        rows: numbers.map((row) => span[row - numbers[0]]),
        shard,
        numbers,
      };
      if ((limit -= numbers.length) <= 0) return;
    }
  }
}

/** Casts every cell to the dataset's type, where its shard has another. */
export function castRows(batch: Omit<RowBatch, 'numbers'>, fields: Field[]): Cell[][] {
  const differs = fields.map(({ feature }, i) => keyOf(feature) !== keyOf(batch.fields[i].feature));
  if (!differs.includes(true)) return batch.rows;
  const cast = (cell: Cell, i: number) =>
    differs[i] ? castCell(cell, batch.fields[i].feature, fields[i].feature) : cell;
  return within(batch.shard.file, () => batch.rows.map((row) => row.map(cast)));
}

export async function* uniformRows(shards: ShardInfo[], fields: Field[]): AsyncGenerator<Cell[][]> {
  for await (const batch of rowBatches(shards, fields)) yield castRows(batch, fields);
}

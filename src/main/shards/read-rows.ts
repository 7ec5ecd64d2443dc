/** Reads chosen rows of shards under a dataset's columns. `read-values.ts` does so by column. */
import { describeFeature, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import type { Shard } from '../formats/shard.ts';
import { castCell } from '../formats/to-cell.ts';
import { withErrorPlace } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import { positionsOf } from './column.ts';

/** Some rows that were read from one shard. */
export interface RowBatch {
  /** The dataset's columns, with the types that they have in this shard. */
  fields: Field[];
  rows: Cell[][];
  shard: Shard;
  /** Each row's number within the shard. */
  numbers: ArrayLike<number>;
}

/** Rows of several shards, in any order: the n-th is row `rows[n]` of the shard at `shards[n]`. */
export interface RowPicks {
  shards: Uint32Array;
  rows: Uint32Array;
}

/**
 * Matches a dataset's `fields` to a shard. `columns` has each one's position in the shard, or -1.
 * `fields` has its type there, or the dataset's where the shard lacks it or has only the type null.
 */
export function alignColumns(shard: Pick<Shard, 'fields'>, fields: Field[]) {
  const columns = positionsOf(
    shard.fields.map(({ name }) => name),
    fields.map(({ name }) => name),
  );
  const fieldsInShard = fields.map((field, i) => {
    if (columns[i] < 0) return field;
    const stored = shard.fields[columns[i]];
    return describeFeature(stored.feature) === 'null' ? field : stored;
  });
  return { columns, fields: fieldsInShard };
}

/**
 * Reads the `wanted` columns of the rows with these `numbers`, which must not fall. A column that
 * the shard lacks is null.
 */
export async function readBatch(
  shard: Shard,
  numbers: ArrayLike<number>,
  wanted: Field[],
): Promise<RowBatch> {
  const { columns, fields } = alignColumns(shard, wanted);
  return { shard, numbers, fields, rows: await readScattered(shard, numbers, columns) };
}

/** Casts every cell to the dataset's type, where its shard has another. */
export function castRows(batch: RowBatch, fields: Field[]): Cell[][] {
  const differs = fields.map(({ feature }, i) => keyOf(feature) !== keyOf(batch.fields[i].feature));
  if (!differs.includes(true)) return batch.rows;
  const cast = (cell: Cell, i: number) =>
    differs[i] ? castCell(cell, batch.fields[i].feature, fields[i].feature) : cell;
  return withErrorPlace(batch.shard.file, () => batch.rows.map((row) => row.map(cast)));
}

/**
 * Reads rows of several shards, and returns them in the order of the picks. Each shard's rows are
 * read in their stored order.
 */
export async function readPicks(
  { shards, rows }: RowPicks,
  open: (shard: number) => Promise<Shard>,
  fields: Field[],
): Promise<Cell[][]> {
  const inStoredOrder = [...rows.keys()].sort((a, b) => shards[a] - shards[b] || rows[a] - rows[b]);
  const found = new Array<Cell[]>(rows.length);
  for (let first = 0, end = 0; first < inStoredOrder.length; first = end) {
    const shard = shards[inStoredOrder[first]];
    while (shards[inStoredOrder[end]] === shard) end++;
    const positions = inStoredOrder.slice(first, end);
    const numbers = positions.map((position) => rows[position]);
    const batch = await readBatch(await open(shard), numbers, fields);
    castRows(batch, fields).forEach((row, i) => {
      found[positions[i]] = row;
    });
  }
  return found;
}

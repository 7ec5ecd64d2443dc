/** What the steps have in common. */
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, type Field } from '../../../shared/features.ts';
import { totalRows, type Dataset, type Split } from '../../dataset/dataset.ts';
import { RandomAccess } from '../../dataset/random-access.ts';
import { uniformRows } from '../../dataset/rows.ts';
import type { Draft } from '../../dataset/write.ts';
import type { Cell } from '../../formats/cell.ts';
import { within } from '../../system/failure.ts';
import type { Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';

export interface Tools {
  runner: Runner;
  job: Job;
}

export function requireDistinct(fields: Field[]): Field[] {
  const twice = fields.find(({ name }, i) => columnIndex(fields, name) < i);
  if (twice)
    throw new InputError(`Two columns would be named ${twice.name}. Rename or remove one first.`);
  if (fields.length === 0) throw new InputError('No column would be left. Keep at least one.');
  return fields;
}

export async function columnValues({ shards }: Split, field: Field): Promise<Cell[]> {
  const values: Cell[] = [];
  for await (const rows of uniformRows(shards, [field]))
    for (const [cell] of rows) values.push(cell);
  return values;
}

/** The same rows with other columns. An error names its row. */
export function mapRows(dataset: Dataset, fields: Field[], change: (row: Cell[]) => Cell[]): Draft {
  async function* batches({ name, shards }: Split) {
    let done = 0;
    for await (const rows of uniformRows(shards, dataset.fields))
      yield rows.map((row) => within(`${name}, row ${done++}`, () => change(row)));
  }
  const splits = dataset.splits.map((split) => ({ name: split.name, batches: batches(split) }));
  return { fields, splits, info: dataset.info, rows: totalRows(dataset) };
}

/** Splits made of chosen rows of the dataset's own. */
export function pickRows(
  { fields, info }: Dataset,
  picks: { name: string; from: Split; positions: Uint32Array }[],
): Draft {
  const splits = picks.map(({ name, from, positions }) => ({
    name,
    batches: new RandomAccess(from.shards, fields).inOrder(positions),
  }));
  return {
    fields,
    info,
    splits,
    rows: picks.reduce((sum, { positions }) => sum + positions.length, 0),
  };
}

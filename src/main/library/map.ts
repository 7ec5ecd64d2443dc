/** Runs a caller's function over a dataset's rows. */
import { InputError } from '../../shared/errors.ts';
import { fingerprintOf } from '../curate/step-cache.ts';
import { requireColumn } from '../curate/steps/parts.ts';
import type { Dataset, Split } from '../dataset/open.ts';
import { uniformRows } from '../dataset/rows.ts';
import { fieldsOf, requireExample, rowReader } from '../dataset/values.ts';
import type * as Contract from '../public.d.ts';
import type { Example, MapOptions, Row } from '../public.d.ts';
import { within } from '../system/failure.ts';
import { requireWhole, withJob } from './job.ts';
import { cacheKey, storeResult } from './results.ts';
import { spool } from './spool.ts';

type Arguments<Name extends 'filter' | 'map' | 'mapBatches'> = Required<
  Parameters<Contract.Dataset[Name]>
>;

export async function* plainRows(
  { shards }: Pick<Split, 'shards'>,
  { fields }: Dataset,
): AsyncGenerator<Row> {
  const read = rowReader(fields);
  for await (const rows of uniformRows(shards, fields)) for (const cells of rows) yield read(cells);
}

export function* rowsOfColumns(columns: Record<string, unknown>, cure: string): Generator<Example> {
  const lists = Object.entries(columns).map(([name, values]): [string, ArrayLike<unknown>] => {
    if (Array.isArray(values) || ArrayBuffer.isView(values)) return [name, Object(values)];
    throw new InputError(
      `The column ${name} is not a list. Give a list of values for each column.`,
    );
  });
  const [[first, { length }] = ['', []]] = lists;
  const ragged = lists.find(([, values]) => values.length !== length);
  if (ragged)
    throw new InputError(
      `The column ${ragged[0]} has ${ragged[1].length} values, and ${first} has ${length}. ${cure}`,
    );
  for (let i = 0; i < length; i++)
    yield Object.fromEntries(lists.map(([name, values]) => [name, values[i]]));
}

function mapped(
  dataset: Dataset,
  options: MapOptions,
  identity: unknown[],
  examplesOf: (split: Split, rest: (row: Example) => Example) => AsyncIterable<Example>,
) {
  return withJob(options, (job) => {
    const { features, remove = [] } = options;
    remove.forEach((name) => requireColumn(dataset.fields, name));
    const rest = (row: Example) =>
      Object.fromEntries(Object.entries(row).filter(([name]) => !remove.includes(name)));
    const splits = dataset.splits.map((split) => ({
      name: split.name,
      examples: examplesOf(split, rest),
    }));
    const types = { declared: fieldsOf(features), earlier: dataset.fields };
    const key = cacheKey(options, fingerprintOf(dataset), features, remove, identity);
    return storeResult(
      key,
      async (scratch) => ({
        ...(await spool(scratch, { splits, ...types }, job)),
        info: dataset.info,
      }),
      job,
    );
  });
}

export function mapEach(
  dataset: Dataset,
  ...[change, options]: Arguments<'map'>
): Promise<Dataset> {
  let index = 0;
  return mapped(dataset, options, ['map', change], async function* (split, rest) {
    for await (const row of plainRows(split, dataset)) {
      const result = await change(row, index);
      yield { ...rest(row), ...within(`map, row ${index++}`, () => requireExample(result)) };
    }
  });
}

export async function mapBatches(
  dataset: Dataset,
  ...[change, options]: Arguments<'mapBatches'>
): Promise<Dataset> {
  const { batchSize = 1000 } = options;
  requireWhole('batchSize', batchSize, 1);
  return mapped(dataset, options, ['mapBatches', change, batchSize], async function* (split, rest) {
    const waiting: Row[] = [];
    async function changed(rows: Row[]) {
      const batch = Object.fromEntries(
        Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]),
      );
      const result = requireExample(await change(batch));
      return rowsOfColumns(
        { ...rest(batch), ...result },
        'To change the number of rows, return every column or name it in remove.',
      );
    }
    for await (const row of plainRows(split, dataset))
      if (waiting.push(row) === batchSize) yield* await changed(waiting.splice(0));
    if (waiting.length > 0) yield* await changed(waiting);
  });
}

export function filterRows(
  dataset: Dataset,
  ...[keep, options]: Arguments<'filter'>
): Promise<Dataset> {
  const { fields, info } = dataset;
  const read = rowReader(fields);
  let index = 0;
  async function* batches({ shards }: Split) {
    for await (const rows of uniformRows(shards, fields)) {
      const kept = [];
      for (const cells of rows) if (await keep(read(cells), index++)) kept.push(cells);
      yield kept;
    }
  }
  const splits = dataset.splits.map((split) => ({ name: split.name, batches: batches(split) }));
  return withJob(options, (job) =>
    storeResult(
      cacheKey(options, fingerprintOf(dataset), 'filter', keep),
      () => ({ fields, info, splits }),
      job,
    ),
  );
}

/** Runs a caller's function over a dataset's rows. */
import { InputError } from '../../shared/errors.ts';
import { requireColumn, type Field } from '../../shared/features.ts';
import { cachedView } from '../curate/step-cache.ts';
import { pickRows } from '../curate/steps/pick-rows.ts';
import { fingerprintOf, totalRows, type Dataset, type Split } from '../dataset/dataset.ts';
import { uniformRows } from '../dataset/rows.ts';
import { fieldsOf, isFloatArray, requireExample, rowReader } from '../dataset/values.ts';
import type { Example, MapOptions, Row } from '../public.d.ts';
import type * as Contract from '../public.d.ts';
import { withErrorPlace } from '../system/failure.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { watchMedia } from './changed-media.ts';
import { requireWhole, withJob } from './job.ts';
import { cacheKey, resultName, storeResult } from './results.ts';
import { spool } from './spool.ts';

/** The arguments of a method of the public `Dataset`, with none left out. */
type Arguments<Name extends 'filter' | 'map' | 'mapBatches'> = Required<
  Parameters<Contract.Dataset[Name]>
>;

/** Yields the rows of some shards as the plain objects that a caller's function is given. */
export async function* plainRows(
  { shards }: Pick<Split, 'shards'>,
  { fields }: Dataset,
): AsyncGenerator<Row> {
  const read = rowReader(fields);
  for await (const rows of uniformRows(shards, fields)) for (const cells of rows) yield read(cells);
}

/**
 * Turns an object of columns into rows. `cure` ends the message for columns of unlike lengths. The
 * names of columns that are typed arrays of floats are added to `floats`, since single values no
 * longer show that.
 */
export function* rowsOfColumns(
  columns: Record<string, unknown>,
  cure: string,
  floats: Set<string>,
): Generator<Example> {
  const lists = Object.entries(columns).map(([name, values]): [string, ArrayLike<unknown>] => {
    if (isFloatArray(values)) floats.add(name);
    if (Array.isArray(values) || ArrayBuffer.isView(values)) return [name, Object(values)];
    throw new InputError(
      `The column ${name} is not a list. Give a list of values for each column.`,
    );
  });
  if (lists.length === 0) return;
  const [firstName, { length }] = lists[0];
  for (const [name, values] of lists) {
    if (values.length !== length)
      throw new InputError(
        `The column ${name} has ${values.length} values, and ${firstName} has ${length}. ${cure}`,
      );
  }
  for (let i = 0; i < length; i++)
    yield Object.fromEntries(lists.map(([name, values]) => [name, values[i]]));
}

/** What both kinds of map need to make a row of the result. */
interface MapContext {
  /** Returns a row without the columns that the option `remove` names. */
  withoutRemoved(row: Example): Example;
  declared: Field[];
  floats: Set<string>;
}

/**
 * Stores the rows that `examplesOf` makes of each split, or finds them in the cache. `identity` is
 * what the cache key must hold besides the dataset and the options.
 */
function storeMapped(
  dataset: Dataset,
  options: MapOptions,
  identity: unknown[],
  examplesOf: (split: Split, context: MapContext) => AsyncIterable<Example>,
) {
  return withJob(options, (job) => {
    const { features, remove = [] } = options;
    remove.forEach((name) => requireColumn(dataset.fields, name));
    const withoutRemoved = (row: Example) =>
      Object.fromEntries(Object.entries(row).filter(([name]) => !remove.includes(name)));
    const types = {
      declared: fieldsOf(features),
      earlier: dataset.fields,
      floats: new Set<string>(),
    };
    const splits = dataset.splits.map((split) => ({
      name: split.name,
      examples: examplesOf(split, { ...types, withoutRemoved }),
    }));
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
  return storeMapped(
    dataset,
    options,
    ['map', change],
    async function* (split, { withoutRemoved, declared }) {
      for await (const row of plainRows(split, dataset)) {
        const updateMedia = watchMedia([row], dataset.fields, declared);
        const result = await change(row, index);
        const changes = withErrorPlace(`map, row ${index}`, () => requireExample(result));
        index++;
        yield await updateMedia({ ...withoutRemoved(row), ...changes });
      }
    },
  );
}

export async function mapBatches(
  dataset: Dataset,
  ...[change, options]: Arguments<'mapBatches'>
): Promise<Dataset> {
  const { batchSize = 1000 } = options;
  requireWhole('batchSize', batchSize, 1);
  return storeMapped(
    dataset,
    options,
    ['mapBatches', change, batchSize],
    async function* (split, { withoutRemoved, declared, floats }) {
      const waiting: Row[] = [];
      async function* changeBatch(rows: Row[]) {
        const updateMedia = watchMedia(rows, dataset.fields, declared);
        const batch = Object.fromEntries(
          Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]),
        );
        const result = requireExample(await change(batch));
        const newRows = rowsOfColumns(
          { ...withoutRemoved(batch), ...result },
          'To change the number of rows, return every column or name it in remove.',
          floats,
        );
        for (const row of newRows) yield await updateMedia(row);
      }
      for await (const row of plainRows(split, dataset)) {
        waiting.push(row);
        if (waiting.length === batchSize) yield* changeBatch(waiting.splice(0));
      }
      if (waiting.length > 0) yield* changeBatch(waiting);
    },
  );
}

export function filterRows(
  dataset: Dataset,
  ...[keep, options]: Arguments<'filter'>
): Promise<Dataset> {
  async function choose(folder: string, job: Job): Promise<Dataset> {
    const advance = trackProgress(job, 'Filtering', totalRows(dataset), 'rows');
    const chosen = [];
    let index = 0;
    for (const from of dataset.splits) {
      const first = index;
      const kept: number[] = [];
      for await (const row of plainRows(from, dataset)) {
        if (await keep(row, index)) kept.push(index - first);
        index++;
        advance();
        await yieldOrAbort(job);
      }
      chosen.push({ name: from.name, from, positions: Uint32Array.from(kept) });
    }
    return pickRows(dataset, chosen, { folder, job });
  }
  return withJob(options, async (job) => {
    const name = resultName(cacheKey(options, fingerprintOf(dataset), 'filter', keep));
    return (await cachedView(name, [dataset], (folder) => choose(folder, job))).dataset;
  });
}

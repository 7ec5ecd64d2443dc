/** The `Dataset` that the library's callers get, as a wrapper around the engine's own. */
import { InputError } from '../../shared/errors.ts';
import { featureToJson } from '../../shared/features-json.ts';
import { isSupported, requireColumn, type Field } from '../../shared/features.ts';
import { countUpTo, seededRandom, shuffleInPlace } from '../../shared/random.ts';
import { explainIssue, recipeStep as stepSchema } from '../../shared/recipe.ts';
import { listSome } from '../../shared/wording.ts';
import { applyStep, changesMedia, forRandomAccess, unpack } from '../curate/transform.ts';
import { filesOf, fingerprintOf, pickSplits, type Dataset } from '../dataset/dataset.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { plainObject, plainValue, rowReader } from '../dataset/values.ts';
import { copyOfRows, writeDataset } from '../dataset/write.ts';
import type * as Contract from '../public.d.ts';
import { canonical, isInside } from '../system/paths.ts';
import { inline, withWorkers } from '../workers/pool.ts';
import { requireWhole, withJob } from './job.ts';
import { filterRows, mapBatches, mapEach, plainRows } from './map.ts';
import { columnTensor } from './tensors.ts';

/** The engine's dataset inside each wrapper, for steps that take other datasets. */
const unwrapped = new WeakMap<Contract.Dataset, Dataset>();

function classLabel({ fields }: Dataset, column: string): Contract.ClassLabel {
  const { feature } = fields[requireColumn(fields, column)];
  if (feature.kind !== 'label')
    throw new InputError(
      `The column ${column} is no ClassLabel. Make it one with the step class_encode.`,
    );
  const { names } = feature;
  const numbers = new Map(names.map((name, i) => [name, i]));
  const refuse = (given: unknown): never => {
    throw new InputError(
      `${column} has no class ${String(given)}. Its classes are ${listSome(names, 12)}.`,
    );
  };
  return {
    names: [...names],
    toNumber: (name) => numbers.get(name) ?? refuse(name),
    toName: (number) => names[number] ?? refuse(number),
  };
}

/**
 * Validates a caller's step. The datasets that it concatenates are returned beside it, as `others`.
 */
function parseStep(given: Contract.Step, number: number) {
  const sources = given.step === 'concatenate' ? (given.sources ?? []) : [];
  const withoutSources = sources.length > 0 ? { ...given, sources: [] } : given;
  const { data, error } = stepSchema.safeParse(withoutSources, { reportInput: true });
  if (!data) throw new InputError(`Step ${number}: ${explainIssue(error.issues[0])}`);
  const others = sources.map((source) =>
    typeof source === 'string' ? source : (unwrapped.get(source) ?? String(source)),
  );
  return { parsed: data, others };
}

function transform(
  start: Dataset,
  steps: Contract.Step[],
  options: Contract.JobOptions,
): Promise<Dataset> {
  return withJob(options, (job) => {
    const needsWorkers = steps.some((each) => each.step === 'split' || changesMedia(each));
    return withWorkers(needsWorkers ? options.workers : 1, 'convert', async (runner) => {
      let dataset = start;
      for (const [i, given] of steps.entries()) {
        const { parsed, others } = parseStep(given, i + 1);
        const result = await applyStep(dataset, parsed, { runner, job }, others);
        dataset = result.dataset;
      }
      return dataset;
    });
  });
}

/** Reads the rows of all splits by their number. */
function accessTo({ splits }: Dataset, fields: Field[]): RandomAccess {
  const shards = splits.flatMap((split) => split.shards);
  return new RandomAccess(shards, fields);
}

async function* batches(dataset: Dataset, options: Contract.BatchOptions) {
  const { batchSize, columns, seed, dropLast } = options;
  requireWhole('batchSize', batchSize, 1);
  const all = dataset.fields;
  const fields = columns?.map((name) => all[requireColumn(all, name)]) ?? all;
  const readsAtRandom = seed !== undefined && fields.every(({ feature }) => isSupported(feature));
  const readable = readsAtRandom
    ? await withJob({}, (job) =>
        forRandomAccess({ ...dataset, fields: [...new Set(fields)] }, { runner: inline, job }),
      )
    : dataset;
  const access = accessTo(readable, fields);
  const order = countUpTo(access.length);
  if (seed !== undefined) shuffleInPlace(order, seededRandom(seed));
  const smallestBatch = dropLast ? batchSize : 1;
  for (let at = 0; at + smallestBatch <= order.length; at += batchSize) {
    const rows = await access.read(order.subarray(at, at + batchSize));
    const tensors = fields.map(async (field, i) => {
      const cells = rows.map((row) => row[i]);
      return [field.name, await columnTensor(field, cells, options)] as const;
    });
    yield Object.fromEntries(await Promise.all(tensors));
  }
}

export function toPublicDataset(dataset: Dataset): Contract.Dataset {
  const { fields, splits } = dataset;
  let access = accessTo(dataset, fields);
  const read = rowReader(fields);
  const wrapped: Contract.Dataset = {
    length: access.length,
    splits: splits.map(({ name }) => name),
    features: Object.fromEntries(
      fields.map(({ name, feature }) => [name, Object(plainValue(featureToJson(feature)))]),
    ),
    info: plainObject(dataset.info ?? new Map()),
    split: (name) => toPublicDataset({ ...dataset, splits: pickSplits(dataset, name) }),
    get: async (row) => read((await access.read([row]))[0]),
    [Symbol.asyncIterator]: () => plainRows(access, dataset),
    classLabel: (column) => classLabel(dataset, column),
    transform: async (steps, options = {}) =>
      toPublicDataset(await transform(dataset, steps, options)),
    prepareForTask: (task, columns) =>
      wrapped.transform([{ step: 'prepare_for_task', task, columns }]),
    filter: async (keep, options = {}) => toPublicDataset(await filterRows(dataset, keep, options)),
    map: async (change, options = {}) => toPublicDataset(await mapEach(dataset, change, options)),
    mapBatches: async (change, options = {}) =>
      toPublicDataset(await mapBatches(dataset, change, options)),
    batches: (options) => batches(dataset, options),
    save: (target, options = {}) =>
      withJob(options, async (job) => {
        // A step's result may take the place of what it is a view of, once it has rows of its own.
        const isInTarget = (path: string) => isInside(canonical(path), canonical(target));
        if (dataset.kind === 'view' && options.overwrite && filesOf(dataset).some(isInTarget)) {
          dataset = await unpack(dataset, job);
          access = accessTo(dataset, fields);
          unwrapped.set(wrapped, dataset);
        }
        const output = {
          target,
          overwrite: options.overwrite,
          inputs: filesOf(dataset),
          fingerprint: fingerprintOf(dataset),
          label: 'Saving',
        };
        await writeDataset(copyOfRows(dataset), output, job);
      }),
  };
  unwrapped.set(wrapped, dataset);
  return Object.freeze(wrapped);
}

/** Runs the steps of a recipe, each from the cache if it can. */
import { basename } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { isSupported, type Field } from '../../shared/features.ts';
import type { Step } from '../../shared/recipe.ts';
import { countRows, filesOf, fingerprintOf, type Dataset } from '../dataset/dataset.ts';
import { checkTarget } from '../dataset/staging.ts';
import { copyOfRows, writeDataset } from '../dataset/write.ts';
import { openDataset } from '../project/open.ts';
import { openShard } from '../shards/open-shard.ts';
import { fingerprint } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { cachedRows, cachedView, copyOut, type CachedDataset } from './step-cache.ts';
import { cast, classEncode, extract, flatten, remove, rename } from './steps/columns.ts';
import type { MediaStep } from './steps/convert.ts';
import { convertMedia } from './steps/media.ts';
import { concatenate, select, shuffle, sort } from './steps/order.ts';
import type { ViewStepContext, StepContext } from './steps/context.ts';
import { split } from './steps/split.ts';
import { prepareForTask } from './steps/prepare-for-task.ts';

/** Raise this when a step would give another result for the same input. */
const STEPS_VERSION = 3;
/** Compressed shards of less than this stay decoded in memory. */
const FITS_CACHE_BYTES = 2 << 20;

function viewOf(
  dataset: Dataset,
  others: Dataset[],
  step: Exclude<Step, MediaStep>,
  context: ViewStepContext,
): Promise<Dataset> | Dataset {
  switch (step.step) {
    case 'split':
      return split(dataset, step, context);
    case 'shuffle':
      return shuffle(dataset, step, context);
    case 'select':
      return select(dataset, step, context);
    case 'sort':
      return sort(dataset, step, context);
    case 'concatenate':
      return concatenate([dataset, ...others], step.into);
    case 'rename':
      return rename(dataset, step, context);
    case 'remove':
      return remove(dataset, step, context);
    case 'cast':
      return cast(dataset, step, context);
    case 'flatten':
      return flatten(dataset, context);
    case 'class_encode':
      return classEncode(dataset, step, context);
    case 'extract':
      return extract(dataset, step, context);
    case 'prepare_for_task':
      return prepareForTask(dataset, step, context);
  }
}

export function changesMedia(step: { step: string }): step is MediaStep {
  return ['upright', 'resize', 'resample'].includes(step.step);
}

function requireWritable<Rows extends { fields: Field[] }>(rows: Rows): Rows {
  const unknown = rows.fields.find(({ feature }) => !isSupported(feature));
  if (!unknown) return rows;
  throw new InputError(
    `The column ${unknown.name} has a type that Quiver cannot write. Remove it in the first step.`,
  );
}

/** Returns the same rows as an uncompressed dataset of their own, in the cache. */
export async function unpack(dataset: Dataset, job: Job): Promise<Dataset> {
  const key = fingerprint([STEPS_VERSION, fingerprintOf(dataset), 'unpack']);
  const cached = await cachedRows(
    key,
    'Unpacking',
    () => requireWritable(copyOfRows(dataset)),
    job,
  );
  return cached.dataset;
}

function sourcesOf(step: Step): string[] {
  return step.step === 'concatenate' ? step.sources : [];
}

/**
 * Returns the dataset in a form whose rows can be read in any order. That would decode every row
 * group for each batch, so large compressed shards are unpacked once first.
 */
export async function forRandomAccess(dataset: Dataset, context: StepContext): Promise<Dataset> {
  let packedBytes = 0;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards))
    if ((await openShard(shard)).isCompressed) packedBytes += shard.bytes;
  return packedBytes < FITS_CACHE_BYTES ? dataset : unpack(dataset, context.job);
}

/**
 * Runs one step, or takes its result from the cache. `sources` are the datasets that it
 * concatenates, or their paths.
 */
export async function applyStep(
  dataset: Dataset,
  step: Step,
  context: StepContext,
  sources: (string | Dataset)[] = sourcesOf(step),
): Promise<CachedDataset> {
  const others: Dataset[] = [];
  for (const source of sources)
    others.push(typeof source === 'string' ? await openDataset([source], {}, context.job) : source);
  const reorders = step.step === 'shuffle' || step.step === 'sort';
  const input = reorders ? await forRandomAccess(dataset, context) : dataset;
  // The project's choice of vectors outlasts each step, and is an input of one that compares rows.
  const { vectorColumn } = dataset;
  const choices = step.step === 'split' && step.together === 'similar' ? [vectorColumn] : [];
  const key = fingerprint([STEPS_VERSION, [input, ...others].map(fingerprintOf), step, ...choices]);
  let result: CachedDataset;
  if (changesMedia(step)) {
    const makeRows = () => requireWritable(convertMedia(input, step, context));
    result = await cachedRows(key, step.step, makeRows, context.job);
  } else {
    const makeView = async (folder: string) =>
      requireWritable(await viewOf(input, others, step, { ...context, folder }));
    result = await cachedView(key, [input, ...others], makeView);
  }
  return { ...result, dataset: { ...result.dataset, vectorColumn } };
}

interface TransformInput {
  dataset: Dataset;
  steps: Step[];
  /** For each step, the text that is put before the messages of its errors. */
  places: string[];
  target: string;
  overwrite?: boolean;
  workers?: number;
}

/** The task that runs a whole recipe, and writes the result to `target`. */
export const transform = defineTask(
  'transform/run',
  async ({ dataset, steps, places, workers, ...output }: TransformInput, job) => {
    const sources = steps.flatMap(sourcesOf);
    const target = {
      target: output.target,
      overwrite: output.overwrite,
      inputs: [...filesOf(dataset), ...sources],
    };
    checkTarget(target);
    const results: CachedDataset[] = [];
    await withWorkers(workers, 'convert', async (runner) => {
      for (const [i, step] of steps.entries()) {
        try {
          const input = results.at(-1)?.dataset ?? dataset;
          results.push(await applyStep(input, step, { runner, job }));
        } catch (error) {
          throw error instanceof InputError
            ? new InputError(`${places[i]}${error.message}`)
            : error;
        }
      }
    });
    const last = results[results.length - 1];
    const stamp = { fingerprint: basename(last.folder), label: 'Writing' };
    if (last.dataset.kind === 'view')
      await writeDataset(copyOfRows(last.dataset), { ...target, ...stamp }, job);
    else await copyOut(last.folder, target, job);
    return {
      cached: results.map(({ wasCached }) => wasCached),
      splits: last.dataset.splits.map((each) => ({ name: each.name, rows: countRows(each) })),
    };
  },
);

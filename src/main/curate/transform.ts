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
import { cachedRows, cachedView, copyOut, type Cached } from './step-cache.ts';
import { cast, classEncode, extract, flatten, remove, rename } from './steps/columns.ts';
import type { MediaStep } from './steps/convert.ts';
import { convertMedia } from './steps/media.ts';
import { concatenate, select, shuffle, sort } from './steps/order.ts';
import type { ViewStepContext, StepContext } from './steps/parts.ts';
import { split } from './steps/split.ts';
import { prepareForTask } from './steps/prepare-for-task.ts';

/** Raised when a step would give another result for the same input. */
const STEPS_VERSION = 3;
/** Compressed shards of less than this stay decoded in memory. */
const FITS_CACHE_BYTES = 2 << 20;

function viewOf(
  dataset: Dataset,
  others: Dataset[],
  step: Exclude<Step, MediaStep>,
  tools: ViewStepContext,
): Promise<Dataset> | Dataset {
  switch (step.step) {
    case 'split':
      return split(dataset, step, tools);
    case 'shuffle':
      return shuffle(dataset, step, tools);
    case 'select':
      return select(dataset, step, tools);
    case 'sort':
      return sort(dataset, step, tools);
    case 'concatenate':
      return concatenate([dataset, ...others], step.into);
    case 'rename':
      return rename(dataset, step, tools);
    case 'remove':
      return remove(dataset, step, tools);
    case 'cast':
      return cast(dataset, step, tools);
    case 'flatten':
      return flatten(dataset, tools);
    case 'class_encode':
      return classEncode(dataset, step, tools);
    case 'extract':
      return extract(dataset, step, tools);
    case 'prepare_for_task':
      return prepareForTask(dataset, step, tools);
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

/** The same rows as a dataset of their own, in the cache. */
export async function unpack(dataset: Dataset, job: Job): Promise<Dataset> {
  const key = fingerprint([STEPS_VERSION, fingerprintOf(dataset), 'unpack']);
  return (await cachedRows(key, 'Unpacking', () => requireWritable(copyOfRows(dataset)), job))
    .dataset;
}

function sourcesOf(step: Step): string[] {
  return step.step === 'concatenate' ? step.sources : [];
}

/** Rows in random order would decode every row group for each batch, so those are unpacked once first. */
export async function forRandomAccess(dataset: Dataset, tools: StepContext): Promise<Dataset> {
  let packedBytes = 0;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards))
    if ((await openShard(shard)).isCompressed) packedBytes += shard.bytes;
  return packedBytes < FITS_CACHE_BYTES ? dataset : unpack(dataset, tools.job);
}

export async function applyStep(
  dataset: Dataset,
  step: Step,
  tools: StepContext,
  sources: (string | Dataset)[] = sourcesOf(step),
): Promise<Cached> {
  const others: Dataset[] = [];
  for (const source of sources)
    others.push(typeof source === 'string' ? await openDataset([source], {}, tools.job) : source);
  const reorders = step.step === 'shuffle' || step.step === 'sort';
  const input = reorders ? await forRandomAccess(dataset, tools) : dataset;
  // The project's choice of vectors outlasts each step, and is an input of one that compares rows.
  const { vectorColumn } = dataset;
  const choices = step.step === 'split' && step.together === 'similar' ? [vectorColumn] : [];
  const key = fingerprint([STEPS_VERSION, [input, ...others].map(fingerprintOf), step, ...choices]);
  const result = changesMedia(step)
    ? await cachedRows(
        key,
        step.step,
        () => requireWritable(convertMedia(input, step, tools)),
        tools.job,
      )
    : await cachedView(key, [input, ...others], async (folder) =>
        requireWritable(await viewOf(input, others, step, { ...tools, folder })),
      );
  return { ...result, dataset: { ...result.dataset, vectorColumn } };
}

export interface TransformInput {
  dataset: Dataset;
  steps: Step[];
  /** Put before the message of each step's errors. */
  places: string[];
  target: string;
  overwrite?: boolean;
  workers?: number;
}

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
    const results: Cached[] = [];
    await withWorkers(workers, 'convert', async (runner) => {
      for (const [i, step] of steps.entries()) {
        try {
          results.push(await applyStep(results.at(-1)?.dataset ?? dataset, step, { runner, job }));
        } catch (error) {
          throw error instanceof InputError
            ? new InputError(`${places[i]}${error.message}`)
            : error;
        }
      }
    });
    const last = results[results.length - 1];
    const stamp = { fingerprint: basename(last.folder), label: 'Writing' };
    await (last.dataset.kind === 'view'
      ? writeDataset(copyOfRows(last.dataset), { ...target, ...stamp }, job)
      : copyOut(last.folder, target, job));
    return {
      cached: results.map(({ wasCached }) => wasCached),
      splits: last.dataset.splits.map((each) => ({ name: each.name, rows: countRows(each) })),
    };
  },
);

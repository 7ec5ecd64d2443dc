/** Runs the steps of a recipe, each from the cache if it can. */
import { InputError } from '../../shared/errors.ts';
import { isSupported } from '../../shared/features.ts';
import type { Step } from '../../shared/recipe.ts';
import { countRows, filesOf, type Dataset } from '../dataset/dataset.ts';
import { checkTarget } from '../dataset/staging.ts';
import type { Draft } from '../dataset/write.ts';
import { openDataset } from '../project/open.ts';
import { openShard } from '../shards/open-shard.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { withWorkers } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { cachedDraft, copyOut, fingerprintOf, type Cached } from './step-cache.ts';
import { cast, classEncode, extract, flatten, remove, rename } from './steps/columns.ts';
import { convertMedia } from './steps/media.ts';
import { concatenate, select, shuffle, sort } from './steps/order.ts';
import type { Tools } from './steps/parts.ts';
import { split } from './steps/split.ts';
import { prepareForTask } from './steps/task.ts';

/** Raised when a step would give another result for the same input. */
const STEPS_VERSION = 2;
/** Compressed shards of less than this stay decoded in memory. */
const FITS_CACHE_BYTES = 2 << 20;

function draftOf(
  dataset: Dataset,
  others: Dataset[],
  step: Step,
  tools: Tools,
): Promise<Draft> | Draft {
  switch (step.step) {
    case 'split':
      return split(dataset, step, tools);
    case 'shuffle':
      return shuffle(dataset, step);
    case 'select':
      return select(dataset, step);
    case 'sort':
      return sort(dataset, step);
    case 'concatenate':
      return concatenate([dataset, ...others], step.into);
    case 'rename':
      return rename(dataset, step);
    case 'remove':
      return remove(dataset, step);
    case 'cast':
      return cast(dataset, step);
    case 'flatten':
      return flatten(dataset);
    case 'class_encode':
      return classEncode(dataset, step);
    case 'extract':
      return extract(dataset, step, tools);
    case 'prepare_for_task':
      return prepareForTask(dataset, step);
    default:
      return convertMedia(dataset, step, tools);
  }
}

function sourcesOf(step: Step): string[] {
  return step.step === 'concatenate' ? step.sources : [];
}

/** Rows in random order would decode every row group for each batch, so those are unpacked once first. */
export async function forRandomAccess(dataset: Dataset, tools: Tools): Promise<Dataset> {
  let packedBytes = 0;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards))
    if ((await openShard(shard)).isCompressed) packedBytes += shard.bytes;
  if (packedBytes < FITS_CACHE_BYTES) return dataset;
  return (await applyStep(dataset, { step: 'select', offset: 0 }, tools)).dataset;
}

export async function applyStep(
  dataset: Dataset,
  step: Step,
  tools: Tools,
  sources: (string | Dataset)[] = sourcesOf(step),
): Promise<Cached> {
  const others: Dataset[] = [];
  for (const source of sources)
    others.push(typeof source === 'string' ? await openDataset([source], {}, tools.job) : source);
  const key = fingerprint([STEPS_VERSION, [dataset, ...others].map(fingerprintOf), step]);
  return cachedDraft(
    key,
    step.step,
    async () => {
      const reorders = step.step === 'shuffle' || step.step === 'sort';
      const input = reorders ? await forRandomAccess(dataset, tools) : dataset;
      const draft = await draftOf(input, others, step, tools);
      const unknown = draft.fields.find(({ feature }) => !isSupported(feature));
      if (unknown)
        throw new InputError(
          `The column ${unknown.name} has a type that Quiver cannot write. Remove it in the first step.`,
        );
      return draft;
    },
    tools.job,
  );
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
    await copyOut(last.folder, target, job);
    return {
      cached: results.map(({ wasCached }) => wasCached),
      splits: last.dataset.splits.map((each) => ({ name: each.name, rows: countRows(each) })),
    };
  },
);

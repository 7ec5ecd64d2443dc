/**
 * The tasks behind the `plan` and `import` routes. They share one thread, which keeps the last plan
 * for its import.
 */
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { CallInputs, ImportPreview, CallResults } from '../../shared/api/calls.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsFromJson } from '../../shared/features-json.ts';
import { mediaKind } from '../../shared/features.ts';
import { parseJson } from '../../shared/json.ts';
import { freeName } from '../../shared/text.ts';
import { readManifestIfAny } from '../dataset/manifest.ts';
import { readRef, type FileRef } from '../formats/file-ref.ts';
import { refsIn } from '../shards/listing.ts';
import { outputsFolder } from '../system/installation.ts';
import { withWorkers } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { planImport, summarizePlan, type ImportPlan } from './plan.ts';
import { runImport } from './run.ts';

const SAMPLES = 12;
const PROBLEMS_PER_REASON = 50;

let lastPlan: { id: string; sources: string[]; plan: ImportPlan; samples: FileRef[] } | undefined;

function requirePlan(id: string) {
  if (lastPlan?.id !== id) throw new InputError('This plan is out of date. Drop the folder again.');
  return lastPlan;
}

/** Returns the files of the first few rows, which the window shows as a preview. */
async function samplesOf({ listing }: ImportPlan): Promise<FileRef[]> {
  const column = listing.fields.findIndex(({ feature }) => mediaKind(feature));
  for await (const parts of column < 0 ? [] : listing.splits[0].parts()) {
    return parts
      .slice(0, SAMPLES)
      .flatMap((part) => ('cells' in part ? refsIn(part.cells[column]).slice(0, 1) : []));
  }
  return [];
}

/**
 * Returns a folder to write to. It lies in plain sight, since a trainer has to be pointed there. A
 * folder that holds a dataset with this `fingerprint` is suggested again, so that the same source
 * finds its earlier import.
 */
export function suggestTarget(name: string, fingerprint?: string): string {
  const folder = outputsFolder();
  const isTaken = (each: string) =>
    existsSync(join(folder, each)) &&
    (!fingerprint || readManifestIfAny(join(folder, each))?.fingerprint !== fingerprint);
  return join(folder, freeName(name, isTaken));
}

/**
 * Names a dataset after its source, without up to two extensions, or after the folder of several.
 */
function datasetNameOf(sources: string[]): string {
  const path = sources.length > 1 ? dirname(sources[0]) : sources[0];
  return basename(path).replace(/(?<=.)(\.\w{1,7}){1,2}$/, '') || 'dataset';
}

export const plan = defineTask(
  'import/plan',
  async ({ paths, options }: CallInputs['plan'], job): Promise<ImportPreview> => {
    const sources = paths.map((path) => resolve(path));
    const features = options.features ? fieldsFromJson(parseJson(options.features)) : undefined;
    const found = await planImport(sources, { ...options, features }, job, {
      pickFirstConfig: true,
    });
    const samples = await samplesOf(found);
    job.signal.throwIfAborted();
    lastPlan = { id: randomUUID(), sources, plan: found, samples };
    return {
      ...summarizePlan(found, PROBLEMS_PER_REASON),
      id: lastPlan.id,
      target: suggestTarget(datasetNameOf(sources), found.fingerprint()),
      samples: samples.map((ref) => ref.name),
    };
  },
);

/** Returns the bytes of the `n`-th file in the preview of the plan `id`. */
export const readSample = defineTask(
  'import/sample',
  async ({ id, n }: { id: string; n: number }) => {
    const ref = requirePlan(id).samples[n];
    if (!ref) throw new InputError('No media');
    return new Uint8Array(await readRef(ref));
  },
);

export const run = defineTask(
  'import/run',
  async (
    input: CallInputs['import'],
    job,
  ): Promise<CallResults['import'] & { sources: string[] }> => {
    const { plan: chosen, sources } = requirePlan(input.plan);
    const options = { sources, target: resolve(input.target), overwrite: input.overwrite };
    const { unchanged } = await withWorkers(undefined, 'pack', (runner) =>
      runImport(chosen, options, runner, job),
    );
    lastPlan = undefined;
    return { path: options.target, unchanged, sources };
  },
);

/** A dataset is built in a hidden folder beside its target, and takes the target's name when whole. */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
import { InputError, isAbort } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import { explainError } from '../system/failure.ts';
import { filesUnder, recoverSwap, swapFolder } from '../system/folders.ts';
import { hiddenBeside, withTargetLock } from '../system/lock.ts';
import { makeFolder } from '../system/make-folder.ts';
import { canonical, isFile, isFolder, isInside } from '../system/paths.ts';
import { removeFile, removeFolder } from '../system/remove.ts';
import type { Job } from '../workers/job.ts';
import { dependentIndexes, warnOfStaleIndexes } from './dependent-indexes.ts';
import { MANIFEST, PROBLEMS, readManifestIfAny, writeManifest, type Manifest } from './manifest.ts';

/** Where a dataset is to be written. */
export interface TargetOptions {
  target: string;
  overwrite?: boolean;
  /** What the dataset is made from, which must not be replaced by it. */
  inputs: string[];
}

const SHARD_PATH = /^[^/]+\/\d{5}\.arrow$/;

/** Returns a shard's path within its dataset, such as `train/00003.arrow`. */
export function shardPath(split: string, number: number): string {
  return `${split}/${String(number).padStart(5, '0')}.arrow`;
}

function filesNamedBy(manifest: Manifest | undefined): Set<string> {
  return new Set([
    MANIFEST,
    PROBLEMS,
    ...(manifest?.splits ?? []).flatMap(({ shards }) => shards.map(({ path }) => path)),
  ]);
}

/** Refuses a target that holds an input, is a file, or has contents that may not be overwritten. */
export function checkTarget({ target, overwrite, inputs }: TargetOptions): void {
  const source = inputs.find((input) => isInside(canonical(input), canonical(target)));
  if (source)
    throw new InputError(`${target} holds the source ${source}. Choose a target outside it.`);
  if (isFile(target)) throw new InputError(`${target} is a file. Name a new folder as the target.`);
  if (!isFolder(target) || fs.readdirSync(target).length === 0 || overwrite) return;
  const what = isFile(join(target, MANIFEST)) ? 'holds another dataset' : 'is not empty';
  const indexes = dependentIndexes(canonical(target)).map(({ path }) => path);
  const consequence =
    indexes.length > 0
      ? ` Its rows are listed by number in ${listSome(indexes, 4)}, which must then be built again.`
      : '';
  throw new InputError(
    `${target} ${what}. Choose another target, or replace it with --overwrite.${consequence}`,
  );
}

/**
 * True for a failure after which the same job may succeed, so that finished shards are worth
 * keeping.
 */
function isTransient(error: unknown): boolean {
  return (
    isAbort(error) ||
    (error instanceof Error && /disk is full|quota|worker stopped|Slurm/.test(error.message))
  );
}

/** The files of the dataset in a folder. Another program's `dataset.json` is not one of them. */
function ownFiles(folder: string): string[] {
  const manifest = readManifestIfAny(folder);
  if (manifest) return [...filesNamedBy(manifest)];
  const isDamaged = isFile(join(folder, MANIFEST)) && isFile(join(folder, PROBLEMS));
  if (!isDamaged) return [];
  return [
    ...filesNamedBy(undefined),
    ...filesUnder(folder).filter((path) => SHARD_PATH.test(path)),
  ];
}

/** Finishes the work of a job that was killed just after it had put its target in place. */
export async function settleTarget(path: string): Promise<void> {
  const target = canonical(path);
  if (isFile(hiddenBeside(target, 'lock')))
    await withTargetLock(target, () => recoverSwap(target, ownFiles));
}

/** Removes whatever the manifest does not name, such as the shards of an interrupted run. */
function removeStrayFiles(staging: string, manifest: Manifest): void {
  const wanted = filesNamedBy(manifest);
  for (const path of filesUnder(staging).filter((file) => !wanted.has(file))) {
    removeFile(join(staging, path));
    const folder = dirname(join(staging, path));
    if (folder !== staging && fs.readdirSync(folder).length === 0) fs.rmdirSync(folder);
  }
}

/**
 * Has `build` write shards into the hidden folder, adds the manifest that it returns, and puts the
 * folder in the target's place. The target is locked meanwhile.
 */
export async function withStaging<Built extends { manifest: Manifest; problems: Problem[] }>(
  options: TargetOptions,
  build: (staging: string) => Promise<Built>,
  job: Job,
): Promise<Built> {
  const target = canonical(options.target);
  const staging = hiddenBeside(target, 'partial');
  return withTargetLock(target, async () => {
    recoverSwap(target, ownFiles);
    checkTarget(options);
    try {
      makeFolder(staging);
      const built = await build(staging);
      removeStrayFiles(staging, built.manifest);
      writeManifest(staging, built.manifest, built.problems);
      await warnOfStaleIndexes(target, staging, job);
      swapFolder(staging, target, ownFiles);
      return built;
    } catch (error) {
      const isWorthKeeping =
        isTransient(explainError(error)) && isFolder(staging) && fs.readdirSync(staging).length > 0;
      if (!isWorthKeeping) removeFolder(staging);
      throw explainError(error);
    }
  });
}

/**
 * Refuses a target inside a source, since whatever is written there would come back as its rows.
 */
export function refuseInsideSources(target: string, sources: string[]): void {
  const source = sources.find((path) => isInside(canonical(target), canonical(path)));
  if (source)
    throw new InputError(
      `${target} lies in the source ${source}, which Quiver only reads. Choose a folder outside it.`,
    );
}

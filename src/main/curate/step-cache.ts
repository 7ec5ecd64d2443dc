/**
 * The result of each step is in the cache, named by a fingerprint of its input and itself. Most are
 * views of their input. One that changes media is a dataset of its own.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import v8 from 'node:v8';
import { filesOf, type Dataset } from '../dataset/dataset.ts';
import { isIntact, readManifestIfAny } from '../dataset/manifest.ts';
import { withStaging, type TargetOptions } from '../dataset/staging.ts';
import { writeDataset, type NewRows } from '../dataset/write.ts';
import { openDataset } from '../project/open.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { writeWhole } from '../system/output.ts';
import { isFile, isFolder } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { removeFolder } from '../system/remove.ts';
import { rename } from '../system/rename.ts';
import type { Job } from '../workers/job.ts';

/** A step's result, with its folder in the cache, and whether it was there already. */
export interface CachedDataset {
  dataset: Dataset;
  folder: string;
  wasCached: boolean;
}

export function cacheFolderOf(key: string): string {
  return join(userFolder('cache'), 'steps-1', key);
}

function isWhole(folder: string): boolean {
  const manifest = readManifestIfAny(folder);
  return manifest !== undefined && isIntact(folder, manifest);
}

/** Moves a new dataset into place. If another process got there first, its dataset stays. */
function moveUnlessThere(built: string, folder: string): void {
  try {
    rename(built, folder);
  } catch (error) {
    if (!isWhole(folder)) throw error;
  }
}

/**
 * Opens the dataset that is cached under `key`, and builds it first if need be. `build` writes a
 * dataset at the path that it is given. Two processes may do so at once; the first is kept.
 */
export async function cachedFolder(
  key: string,
  build: (target: string) => Promise<unknown>,
  job: Job,
): Promise<CachedDataset> {
  const folder = cacheFolderOf(key);
  const wasCached = isWhole(folder);
  markUsed(folder);
  if (!wasCached) {
    const built = join(cacheFolderOf(`.${randomUUID()}`), 'dataset');
    try {
      await build(built);
      if (!isWhole(folder) && isFolder(folder)) removeFolder(folder);
      moveUnlessThere(built, folder);
    } finally {
      removeFolder(dirname(built));
    }
    pruneCache(dirname(folder));
  }
  return {
    dataset: await openDataset([folder], {}, { ...job, progress: () => undefined }),
    folder,
    wasCached,
  };
}

/**
 * Like `cachedFolder`, for a dataset of the rows that `make` gives. `make` is given a path that it
 * may use for a file of its own.
 */
export function cachedRows(
  key: string,
  label: string,
  make: (scratch: string) => Promise<NewRows> | NewRows,
  job: Job,
): Promise<CachedDataset> {
  const build = async (target: string) =>
    writeDataset(
      await make(`${target}.rows`),
      { target, inputs: [], fingerprint: key, label },
      job,
    );
  return cachedFolder(key, build, job);
}

/**
 * Like `cachedFolder`, for a result that refers to the rows of `inputs` and copies none. `make`
 * writes its files into the folder that it is given. Two processes would write the same.
 */
export async function cachedView(
  key: string,
  inputs: Dataset[],
  make: (folder: string) => Promise<Dataset> | Dataset,
): Promise<CachedDataset> {
  const folder = cacheFolderOf(key);
  // This file is written last, so it vouches for the other files. An older V8 cannot read a newer one's.
  const file = join(folder, `view-${process.versions.v8}`);
  markUsed(folder);
  if (isFile(file))
    return { dataset: v8.deserialize(fs.readFileSync(file)), folder, wasCached: true };
  const { fields, splits, info } = await make(folder);
  const dataset: Dataset = {
    kind: 'view',
    fields,
    splits,
    info,
    inputs: [...new Set(inputs.flatMap(filesOf))],
  };
  writeWhole(file, v8.serialize(dataset));
  pruneCache(dirname(folder));
  return { dataset, folder, wasCached: false };
}

/** Copies a cached dataset to where the user wants it, sharing its blocks where the disk can. */
export async function copyOut(folder: string, options: TargetOptions, job: Job): Promise<void> {
  await withStaging(
    options,
    async (staging) => {
      const manifest = readManifestIfAny(folder);
      if (!manifest) throw new Error(`${folder} left the cache while it was in use`);
      for (const { path } of manifest.splits.flatMap(({ shards }) => shards)) {
        job.signal.throwIfAborted();
        makeFolder(dirname(join(staging, path)));
        await fs.promises.copyFile(
          join(folder, path),
          join(staging, path),
          fs.constants.COPYFILE_FICLONE,
        );
      }
      return { manifest, problems: [] };
    },
    job,
  );
}

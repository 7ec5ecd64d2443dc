/** The result of each step is a dataset in the cache, named by a fingerprint of its input and itself. */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Dataset } from '../dataset/dataset.ts';
import { isIntact, readManifestIfAny } from '../dataset/manifest.ts';
import { withStaging, type TargetOptions } from '../dataset/staging.ts';
import { writeDataset, type Draft } from '../dataset/write.ts';
import { asBuffer } from '../formats/bytes.ts';
import { openDataset } from '../project/open.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { makeFolder } from '../system/make-folder.ts';
import { isFolder, statOf } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';
import { rename } from '../system/rename.ts';
import type { Job } from '../workers/job.ts';

const UNUSED_FOR_MS = 14 * 86_400_000;

export interface Cached {
  dataset: Dataset;
  folder: string;
  wasCached: boolean;
}

export function cacheFolderOf(key: string): string {
  return join(userFolder('cache'), 'steps-1', key);
}

/** Changes when a shard is rewritten, or other rows are taken from it. */
export function fingerprintOf({ fields, splits, info }: Dataset): string {
  const digest = (numbers?: Uint32Array) => numbers && md5(asBuffer(numbers));
  const parts = splits.map(({ name, shards }) => [
    name,
    shards.map(({ file, identity, selected }) => [
      file,
      identity,
      digest(selected?.rows),
      digest(selected?.repeats),
    ]),
  ]);
  return fingerprint([fields, parts, info]);
}

function pruneBeside(folder: string): void {
  for (const name of fs.readdirSync(dirname(folder))) {
    const path = join(dirname(folder), name);
    if (Date.now() - (statOf(path)?.mtimeMs ?? Infinity) > UNUSED_FOR_MS) removeFolder(path);
  }
}

function isWhole(folder: string): boolean {
  const manifest = readManifestIfAny(folder);
  return manifest !== undefined && isIntact(folder, manifest);
}

function keepFirst(own: string, folder: string): void {
  try {
    rename(own, folder);
  } catch (error) {
    if (!isWhole(folder)) throw error;
  }
}

/** `build` writes a dataset at the path that it is given. Two processes may do so at once; the first is kept. */
export async function cachedFolder(
  key: string,
  build: (target: string) => Promise<unknown>,
  job: Job,
): Promise<Cached> {
  const folder = cacheFolderOf(key);
  const wasCached = isWhole(folder);
  if (wasCached) {
    fs.utimesSync(folder, new Date(), new Date());
  } else {
    const own = join(cacheFolderOf(randomUUID()), 'dataset');
    try {
      await build(own);
      if (!isWhole(folder) && isFolder(folder)) removeFolder(folder);
      keepFirst(own, folder);
    } finally {
      removeFolder(dirname(own));
    }
    pruneBeside(folder);
  }
  return {
    dataset: await openDataset([folder], {}, { ...job, progress: () => undefined }),
    folder,
    wasCached,
  };
}

export function cachedDraft(
  key: string,
  label: string,
  draft: () => Promise<Draft> | Draft,
  job: Job,
): Promise<Cached> {
  return cachedFolder(
    key,
    async (target) =>
      writeDataset(await draft(), { target, inputs: [], fingerprint: key, label }, job),
    job,
  );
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

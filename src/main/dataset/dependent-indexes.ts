/**
 * Finds the indexes that list a dataset's shards, since replacing the dataset may leave them
 * pointing at other rows.
 */
import { opendirSync, statSync, type Dirent } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import { readIndexShardList } from '../formats/index/read.ts';
import { locateShards } from '../indexing/index-shards.ts';
import { startsLikeIndex } from '../indexing/index-target.ts';
import { readStamps, stampOfFile, stillFits, writeStamps } from '../indexing/stamps.ts';
import { errorCode } from '../system/failure.ts';
import { canonical, isFile } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { readManifestIfAny } from './manifest.ts';

interface DependentIndex {
  path: string;
  /** The index's shards, in its order. One that is not the dataset's is undefined. */
  files: (string | undefined)[];
}

/** Indexes are looked for among this many names of a folder, which may also hold a million pictures. */
const NAMES_PER_FOLDER = 300;
const FOLDERS_PER_PLACE = 40;

/** What cannot be read is passed over: the search is a courtesy, and must not fail the job. */
function ignoreUnreadable(error: unknown): void {
  if (!(error instanceof InputError) && !errorCode(error)) throw error;
}

function firstEntries(folder: string): Dirent[] {
  const entries: Dirent[] = [];
  try {
    const directory = opendirSync(folder);
    while (entries.length < NAMES_PER_FOLDER) {
      const entry = directory.readSync();
      if (!entry) break;
      entries.push(entry);
    }
    directory.closeSync();
  } catch (error) {
    ignoreUnreadable(error);
  }
  return entries.filter(({ name }) => !name.startsWith('.'));
}

/**
 * Lists the JSON files in the dataset, beside it and in the working directory, and one folder down
 * from each.
 */
function jsonFilesNear(dataset: string): string[] {
  const folders = [dataset, dirname(dataset), canonical('.')].flatMap((place) => {
    const inner = firstEntries(place).filter((entry) => entry.isDirectory());
    const names = ['', 'indexes', ...inner.slice(0, FOLDERS_PER_PLACE).map(({ name }) => name)];
    return names.map((name) => join(place, name));
  });
  return [...new Set(folders)].flatMap((folder) =>
    firstEntries(folder).flatMap(({ name }) => (name.endsWith('.json') ? join(folder, name) : [])),
  );
}

/** Returns the indexes near the folder `dataset` that list any of its shards. */
export function dependentIndexes(dataset: string): DependentIndex[] {
  const splits = readManifestIfAny(dataset)?.splits ?? [];
  const own = new Set(
    splits.flatMap(({ shards }) => shards.map(({ path }) => join(dataset, path))),
  );
  if (own.size === 0) return [];
  return jsonFilesNear(dataset).flatMap((path) => {
    try {
      if (!startsLikeIndex(path)) return [];
      const files = locateShards(readIndexShardList(path), [], { warn: () => undefined })
        .map((file) => file && canonical(file))
        .map((file) => (file && own.has(file) ? file : undefined));
      return files.some(Boolean) ? { path, files } : [];
    } catch (error) {
      ignoreUnreadable(error);
      return [];
    }
  });
}

/**
 * Returns an index's stamps, after taking and storing those that it lacks. An index from `idk` has
 * none, and this is the last moment at which they can be taken.
 */
async function completeStamps({ path, files }: DependentIndex) {
  const known = readStamps(path);
  const builtAt = statSync(path).mtimeMs;
  const stamps = files.map((_, i) => known[i] ?? null);
  let hasNewStamps = false;
  for (const [i, file] of files.entries()) {
    if (stamps[i] || !file || statSync(file).mtimeMs > builtAt) continue;
    stamps[i] = await stampOfFile(file);
    hasNewStamps = true;
  }
  if (hasNewStamps) writeStamps(path, stamps);
  return stamps;
}

/**
 * True if the folder `successor` has the same rows as `dataset` in each shard that the index lists.
 */
async function staysValid(
  index: DependentIndex,
  dataset: string,
  successor: string,
): Promise<boolean> {
  const stamps = await completeStamps(index);
  for (const [i, file] of index.files.entries()) {
    if (!file) continue;
    const next = join(successor, relative(dataset, file));
    const stamp = stamps[i];
    if (!(stamp && isFile(next) && (await stillFits(stamp, next)))) return false;
  }
  return true;
}

/**
 * Warns of the indexes that would point at other rows once `successor` has taken the place of
 * `dataset`. Call it while both are still there.
 */
export async function warnOfStaleIndexes(dataset: string, successor: string, job: Job) {
  const stale: string[] = [];
  for (const index of dependentIndexes(dataset)) {
    const isValid = await staysValid(index, dataset, successor).catch(ignoreUnreadable);
    if (!isValid) stale.push(index.path);
  }
  if (stale.length === 0) return;
  job.warn(
    `The rows have changed, so ${listSome(stale, 4)} would now train on other ones. Build ${stale.length > 1 ? 'them' : 'it'} again.`,
  );
}

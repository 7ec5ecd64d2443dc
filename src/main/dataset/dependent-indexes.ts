/** The indexes that list a dataset's shards, and that replacing it may leave pointing at other rows. */
import { opendirSync, statSync, type Dirent } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import { readIndexListing } from '../formats/index/read.ts';
import { locateShards } from '../indexing/index-shards.ts';
import { startsLikeIndex } from '../indexing/index-target.ts';
import { readStamps, stampOfFile, stillFits, writeStamps } from '../indexing/stamps.ts';
import { errorCode } from '../system/failure.ts';
import { canonical, isFile } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { readManifestIfAny } from './manifest.ts';

interface Dependent {
  path: string;
  /** Its shards in their order. Undefined for one that is not the dataset's. */
  files: (string | undefined)[];
}

/** Indexes are looked for among this many names of a folder, which may also hold a million pictures. */
const NAMES_PER_FOLDER = 300;
const FOLDERS_PER_PLACE = 40;

/** What cannot be read is passed over: the search is a courtesy, and must not fail the job. */
function passOver(error: unknown): void {
  if (!(error instanceof InputError) && !errorCode(error)) throw error;
}

function firstEntries(folder: string): Dirent[] {
  const entries: Dirent[] = [];
  try {
    const listing = opendirSync(folder);
    for (let entry; entries.length < NAMES_PER_FOLDER && (entry = listing.readSync());)
      entries.push(entry);
    listing.closeSync();
  } catch (error) {
    passOver(error);
  }
  return entries.filter(({ name }) => !name.startsWith('.'));
}

/** In the dataset, beside it and in the working directory, and one folder down from each. */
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

export function dependentIndexes(dataset: string): Dependent[] {
  const splits = readManifestIfAny(dataset)?.splits ?? [];
  const own = new Set(
    splits.flatMap(({ shards }) => shards.map(({ path }) => join(dataset, path))),
  );
  if (own.size === 0) return [];
  return jsonFilesNear(dataset).flatMap((path) => {
    try {
      if (!startsLikeIndex(path)) return [];
      const files = locateShards(readIndexListing(path), [], { warn: () => undefined })
        .map((file) => file && canonical(file))
        .map((file) => (file && own.has(file) ? file : undefined));
      return files.some(Boolean) ? { path, files } : [];
    } catch (error) {
      passOver(error);
      return [];
    }
  });
}

/** An index from `idk` has no stamps. This is the last moment at which they can be taken. */
async function stampsOf({ path, files }: Dependent) {
  const known = readStamps(path);
  const builtAt = statSync(path).mtimeMs;
  const stamps = files.map((_, i) => known[i] ?? null);
  let isNew = false;
  for (const [i, file] of files.entries()) {
    if (stamps[i] || !file || statSync(file).mtimeMs > builtAt) continue;
    stamps[i] = await stampOfFile(file);
    isNew = true;
  }
  if (isNew) writeStamps(path, stamps);
  return stamps;
}

async function survives(index: Dependent, dataset: string, successor: string): Promise<boolean> {
  const stamps = await stampsOf(index);
  for (const [i, file] of index.files.entries()) {
    if (!file) continue;
    const next = join(successor, relative(dataset, file));
    const stamp = stamps[i];
    if (!(stamp && isFile(next) && (await stillFits(stamp, next)))) return false;
  }
  return true;
}

/** Call it while `dataset` is still there, and `successor` is about to take its place. */
export async function warnOfStaleIndexes(dataset: string, successor: string, job: Job) {
  const stale: string[] = [];
  for (const index of dependentIndexes(dataset)) {
    if (!(await survives(index, dataset, successor).catch(passOver))) stale.push(index.path);
  }
  if (stale.length === 0) return;
  job.warn(
    `The rows have changed, so ${listSome(stale, 4)} would now train on other ones. Build ${stale.length > 1 ? 'them' : 'it'} again.`,
  );
}

/** Finds the shards that an index lists, and tells whether they still hold the rows that it meant. */
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import type { IndexFile } from '../formats/index/read.ts';
import { canonical, isFile } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { readStamps, stampsFileOf, stillFits } from './stamps.ts';
import { rewritePath, type PathPrefix } from './target.ts';

type IndexPaths = Pick<IndexFile, 'path' | 'configFile' | 'arrowFiles'>;

/**
 * Returns the existing files that a path in an index may mean. A relative one starts at the working
 * directory, or else at or above the index or its config.
 */
function filesThatMayBe({ path, configFile }: IndexPaths, stored: string): string[] {
  const beside = [path, configFile].filter(Boolean).map((each) => dirname(resolve(each)));
  const roots = ['.', ...beside, ...beside.map((folder) => dirname(folder))];
  return [...new Set(roots.map((root) => resolve(root, stored)))].filter(isFile);
}

/** Returns the file of each of the index's `arrowFiles`, or undefined for one that is nowhere. */
export function locateShards(
  index: IndexPaths,
  prefixes: PathPrefix[],
  job: Pick<Job, 'warn'>,
): (string | undefined)[] {
  let hasWarned = false;
  return index.arrowFiles.map((stored) => {
    const moved = prefixes.map((prefix) => rewritePath(stored, prefix)).find(Boolean) ?? stored;
    const [file, ...others] = filesThatMayBe(index, moved);
    const isFromWorkingDirectory = file === resolve(moved);
    const other =
      isFromWorkingDirectory && others.find((each) => canonical(each) !== canonical(file));
    if (other && !hasWarned) {
      job.warn(
        `${index.path} lists ${moved}, which is both ${file}, from the working directory, and ${other}, from the index. The first is read, as a trainer started here would. For the other, start in the folder where the index was built.`,
      );
      hasWarned = true;
    }
    return file;
  });
}

interface Freshness {
  /** Shards that have other rows than when the index was built. */
  changed: string[];
  /** Shards that may have changed: they have no stamp, and were written after the index. */
  doubtful: string[];
}

/** Compares the shards that `locateShards` found with the index's stamps. */
export async function freshnessOf(
  index: IndexPaths,
  files: (string | undefined)[],
  job: Job,
): Promise<Freshness> {
  const stamps = readStamps(index.path);
  const builtAt = statSync(index.path).mtimeMs;
  const found: Freshness = { changed: [], doubtful: [] };
  for (const [i, file] of files.entries()) {
    const stamp = stamps[i];
    if (!file) continue;
    if (stamp && !(await stillFits(stamp, file))) found.changed.push(file);
    if (!stamp && statSync(file).mtimeMs > builtAt) found.doubtful.push(file);
    await yieldOrAbort(job);
  }
  return found;
}

export function describeChanged(index: string, changed: string[]): string {
  return `${index} points at other rows than it was built for, which have changed in ${listSome(changed, 3)}.`;
}

export function describeDoubtful(index: string, doubtful: string[]): string {
  return `${index} is older than ${listSome(doubtful, 3)}, and has no record of its rows. If those were written again, and not only copied, it points at other rows: build it again.`;
}

/** Throws if a shard has changed since the index was built, and warns if one may have. */
export async function requireFresh(index: IndexPaths, files: (string | undefined)[], job: Job) {
  const { changed, doubtful } = await freshnessOf(index, files, job);
  if (changed.length > 0) {
    throw new InputError(
      `${describeChanged(index.path, changed)} Build it again from its config. If each row has kept its place, delete ${stampsFileOf(index.path)} instead.`,
    );
  }
  if (doubtful.length > 0) job.warn(describeDoubtful(index.path, doubtful));
}

/** An index lists a shard that is nowhere. `stored` is its path as the index spells it. */
export class MissingShard extends InputError {
  constructor(
    index: string,
    readonly stored: string,
  ) {
    super(
      `${index} lists ${stored}, which does not exist. Say where it is now with --path-prefix OLD=NEW.`,
    );
  }
}

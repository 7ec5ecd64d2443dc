/** Opens sources, remembers them, and looks at them again when asked. */
import { basename } from 'node:path';
import { groupProblems, mergeProblemGroups, type ProblemGroup } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { countUpTo } from '../../shared/random.ts';
import { readProblems } from '../dataset/manifest.ts';
import { walk } from '../import/walk.ts';
import { explainError } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import { statOf } from '../system/paths.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { listSource } from './list.ts';
import { readFiles, readRecordOf, type ReadFilesInput, type ReadRecord } from './read-files.ts';
import { ShardFiles } from './shard-files.ts';
import { failedSource, placeOfPaths, type Source, type SourceShard } from './source.ts';
import { storedListing, type SourceReading, type StoredListing } from './stored-listing.ts';

/** Thrown for data that is not shards, where only shards were asked for. */
export class NeedsListing extends InputError {}

const NOTES_ON_FILES = 3;

/** A source, with what is needed to open it again. */
interface OpenSource {
  paths: string[];
  reading: SourceReading;
  source: Source;
  /** Shards of its listing whose files are still to be read. */
  unread: Set<string>;
}

/**
 * True if a shard's files were never read, or if one could not be. That one may be readable now,
 * though nothing else about it has changed.
 */
function isWorthReading(record: ReadRecord | undefined): boolean {
  return !record || record.faults.some(({ problem }) => problem.reason === 'unreadable');
}

/** Lays what was read from a shard's files over it, and leaves out the rows of broken ones. */
function withRecord(shard: SourceShard, { layer, columns, faults }: ReadRecord): SourceShard {
  const faulty = new Set(faults.map(({ row }) => row));
  const selected =
    faulty.size > 0 ? { rows: countUpTo(shard.rows).filter((row) => !faulty.has(row)) } : undefined;
  return { ...shard, selected, layers: [{ kind: 'stored', file: layer, columns }] };
}

function sourceOfListing(paths: string[], listing: StoredListing): Source {
  const { fields, configs, notes, layout } = listing.summary;
  const records = listing.shards.map(({ file }) =>
    listing.hasFiles ? readRecordOf(file) : undefined,
  );
  const shards = listing.shards.map((listed, i) => {
    const shard: SourceShard = {
      ...listed,
      identity: basename(listed.file),
      format: 'listing',
      fields,
    };
    const record = records[i];
    return record ? withRecord(shard, record) : shard;
  });
  const guesses = records.flatMap((record) => record?.notes ?? []).slice(0, NOTES_ON_FILES);
  const allNotes = [...new Set([...notes, ...guesses])];
  return {
    ...placeOfPaths(paths),
    fields,
    shards,
    configs,
    layout,
    sample: listing.sample,
    listing: { ...listing, summary: { ...listing.summary, notes: allNotes } },
    problems: records.flatMap((record) => record?.faults.map(({ problem }) => problem) ?? []),
  };
}

/**
 * Returns a stand-in for a source that cannot be read now, with the rows of its last listing if
 * there is one. An error that is no fault of the input is thrown on.
 */
function lastSeen(paths: string[], reading: SourceReading, thrown: unknown): Source {
  const error = explainError(thrown);
  if (!(error instanceof InputError)) throw error;
  const stored = storedListing(paths, reading);
  const failure = error.message;
  return stored
    ? { ...sourceOfListing(paths, stored), failure }
    : failedSource(placeOfPaths(paths).path, failure);
}

/** Returns all of a source's problems, grouped by their reason. */
export function problemsOf(
  { listing, problems, isDataset, path }: Source,
  maxPerReason: number,
): ProblemGroup[] {
  const own = groupProblems(isDataset ? readProblems(path) : problems, maxPerReason);
  return mergeProblemGroups([...(listing?.summary.problems ?? []), ...own], maxPerReason);
}

/** How a source is opened, apart from how it is read. */
export interface SourceOptions {
  /** Shows a stored listing without first looking at the disk. `refresh` does that. */
  trustsListings?: boolean;
  /** Refuses folders of media, archives and text tables with `NeedsListing`. */
  shardsOnly?: boolean;
}

/** The sources that are open, each by its paths and its reading. */
export class OpenSources {
  readonly files = new ShardFiles();
  private readonly opened = new Map<string, OpenSource>();

  constructor(private readonly runner: Runner) {}

  /**
   * Opens the paths as a Quiver dataset, a listing that is still current, shards, or else a new
   * listing.
   */
  private async read(
    paths: string[],
    reading: SourceReading,
    options: SourceOptions,
    job: Job,
  ): Promise<Source> {
    const dataset = paths.length === 1 && (await this.files.openDataset(paths[0], job));
    if (dataset) return dataset;
    const stored = options.shardsOnly ? undefined : storedListing(paths, reading);
    if (stored && options.trustsListings && paths.every(statOf))
      return sourceOfListing(paths, { ...stored, isUnchecked: true });
    const tree = await walk(paths, { archives: false, runner: this.runner }, job);
    if (stored && stored.stamp === tree.stamp) return sourceOfListing(paths, stored);
    const shards = await this.files.openFiles(paths, tree, reading, job);
    if (shards) return shards;
    if (options.shardsOnly) throw new NeedsListing(`${paths.join(', ')} is not Arrow or Parquet.`);
    try {
      return sourceOfListing(paths, await listSource(paths, reading, tree, job));
    } catch (error) {
      return { ...lastSeen(paths, reading, error), isMisread: true };
    }
  }

  private async load(
    paths: string[],
    reading: SourceReading,
    options: SourceOptions,
    job: Job,
  ): Promise<OpenSource> {
    const source = await this.read(paths, reading, options, job).catch((error: unknown) =>
      options.shardsOnly ? Promise.reject(error) : lastSeen(paths, reading, error),
    );
    const files =
      source.listing?.hasFiles && !source.failure ? source.shards.map(({ file }) => file) : [];
    const unread = new Set(files.filter((file) => isWorthReading(readRecordOf(file))));
    return { paths, reading, source, unread };
  }

  /**
   * Opens a source, unless it is open already. One that cannot be read comes back with its
   * `failure`.
   */
  async open(
    paths: string[],
    reading: SourceReading,
    options: SourceOptions,
    job: Job,
  ): Promise<Source> {
    const key = keyOf([paths, reading]);
    const opened = this.opened.get(key) ?? (await this.load(paths, reading, options, job));
    this.opened.set(key, opened);
    return opened.source;
  }

  /**
   * Returns the keys and records of these sources. Reading files replaces a `Source`, so it is
   * known by its listing's shards, or else by its path.
   */
  private openedAmong(sources: Source[]): [string, OpenSource][] {
    const wanted = new Set(sources.map(({ listing, path }) => listing?.shards ?? path));
    return [...this.opened].filter(([, { source }]) =>
      wanted.has(source.listing?.shards ?? source.path),
    );
  }

  /** Reads `sources` from the disk again, and forgets all others. */
  async refresh(sources: Source[], job: Job): Promise<void> {
    this.files.forgetChanged();
    const fresh: [string, OpenSource][] = [];
    for (const [key, { paths, reading }] of this.openedAmong(sources))
      fresh.push([key, await this.load(paths, reading, {}, job)]);
    this.opened.clear();
    fresh.forEach(([key, opened]) => this.opened.set(key, opened));
  }

  /** Returns the shards of `sources` whose files are still to be read. */
  unread(sources: Source[]): (ReadFilesInput & { rows: number })[] {
    return this.openedAmong(sources).flatMap(([, { source, unread }]) => {
      const { described, earlier = [] } = source.listing ?? {};
      return source.shards
        .filter(({ file }) => unread.has(file))
        .map(({ file, rows, layers }) => ({
          file,
          rows,
          described,
          earlier: layers ? [file] : earlier,
        }));
    });
  }

  /**
   * Reads those shards' files. Each shard counts as soon as it is done, so that a cancel loses
   * little.
   */
  async readFiles(sources: Source[], runner: Runner, job: Job): Promise<void> {
    const inputs = this.unread(sources);
    const total = inputs.reduce((sum, { rows }) => sum + rows, 0);
    const advance = trackProgress(job, 'Reading files', total, 'files');
    let done = 0;
    for await (const record of runner.map(readFiles, inputs, job)) {
      const { file, rows } = inputs[done];
      done++;
      for (const opened of this.opened.values()) {
        const { source, unread, paths } = opened;
        if (!unread.delete(file) || !source.listing) continue;
        const shards = source.shards.map((shard) =>
          shard.file === file ? withRecord(shard, record) : shard,
        );
        opened.source =
          unread.size > 0 ? { ...source, shards } : sourceOfListing(paths, source.listing);
      }
      advance(rows);
    }
  }
}

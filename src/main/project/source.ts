/** A source is one of the user's folders, archives, tables or sets of shards, read where it lies. */
import { dirname, join, relative } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
import type { LayoutReport } from '../../shared/api/layouts.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { mergeFields } from '../dataset/merge.ts';
import { isFile, statOf, withSlashes } from '../system/paths.ts';
import type { StoredListing } from './list.ts';

export interface SourceShard extends ShardInfo {
  split: string;
  fields: Field[];
}

/** A few of a source's files with their sizes, by which it is known again in another place. */
export type Landmarks = Record<string, number>;

export interface Source {
  /** Its folder, or its one file. */
  path: string;
  /** The folder that the names of its files start from. */
  root: string;
  fields: Field[];
  /** In a listing, `selected` leaves out the rows whose files turned out to be no media. */
  shards: SourceShard[];
  sample: Landmarks;
  info?: JsonObject;
  /** The other configs of a Hub-style folder, after the open one. */
  configs?: string[];
  /** Set for a Quiver dataset. */
  isDataset?: boolean;
  /** Set unless it is shards of Arrow or Parquet. */
  listing?: StoredListing;
  /** What the rules for layouts made of it. */
  layout?: LayoutReport;
  problems: Problem[];
  /** Why it cannot be read now. Its rows are then those that were last seen, if any. */
  failure?: string;
  /** True if it was the listing that failed, which another reading may mend. */
  isMisread?: boolean;
}

const SAMPLE_FILES = 8;

export function sampleOf(root: string, files: { path: string; size: number }[]): Landmarks {
  const length = Math.min(SAMPLE_FILES, files.length);
  const chosen = Array.from({ length }, (_, i) => files[Math.floor((i * files.length) / length)]);
  return Object.fromEntries(
    chosen.map(({ path, size }) => [withSlashes(relative(root, path)), size]),
  );
}

/** True if at least half of the sample is at `path`, so that a few changed files do not hide it. */
export function holdsSample(path: string, sample: Landmarks): boolean {
  const files = Object.entries(sample);
  const found = files.filter(([name, bytes]) => statOf(join(path, name))?.size === bytes);
  return files.length > 0 && found.length * 2 >= files.length;
}

/** A folder is its own root, and files have the folder that holds them. */
export function placeOfPaths(paths: string[]): Pick<Source, 'path' | 'root'> {
  const [first] = paths;
  if (paths.length > 1) return { path: dirname(first), root: dirname(first) };
  return { path: first, root: isFile(first) ? dirname(first) : first };
}

export function failedSource(path: string, failure: string): Source {
  return { path, root: path, fields: [], shards: [], sample: {}, problems: [], failure };
}

export function sourceOfShards(path: string, shards: SourceShard[]): Source {
  const files = shards.map(({ file, bytes }) => ({ path: file, size: bytes }));
  const fields: Field[] = [];
  for (const own of new Set(shards.map((shard) => shard.fields)))
    mergeFields(fields, { fields: own }, () => undefined);
  return { ...placeOfPaths([path]), fields, shards, sample: sampleOf(path, files), problems: [] };
}

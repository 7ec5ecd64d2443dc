/** What a source is, once it has been opened. `sources.ts` opens them. */
import { dirname } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
import type { LayoutReport } from '../../shared/api/layouts.ts';
import type { Field } from '../../shared/features.ts';
import type { JsonObject } from '../../shared/json.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { mergeFields } from '../dataset/merge.ts';
import { isFile } from '../system/paths.ts';
import { sampleOf, type FileSample } from './file-sample.ts';
import type { StoredListing } from './stored-listing.ts';

/** A shard of a source, with the split that the source puts it in, and its own columns. */
export interface SourceShard extends ShardInfo {
  split: string;
  fields: Field[];
}

/**
 * One folder, archive, table or set of shards that the user added, read where it lies. Whichever it
 * is, its rows are a list of shards: Arrow and Parquet files are shards already, and anything else
 * is first listed into the cache. It has none of the project's joins or edits.
 */
export interface Source {
  /** Its folder, or its one file. */
  path: string;
  /** The folder that the names of its files start from. */
  root: string;
  /** The union of its shards' columns. */
  fields: Field[];
  /** In a listing, `selected` leaves out the rows whose files turned out to be no media. */
  shards: SourceShard[];
  /** By these files it is known again in another place. */
  sample: FileSample;
  /** The description, licence and so on of a Quiver dataset. */
  info?: JsonObject;
  /** The other configs of a Hub-style folder, after the open one. */
  configs?: string[];
  /** Set for a Quiver dataset. */
  isDataset?: boolean;
  /** Set unless it is shards of Arrow or Parquet. */
  listing?: StoredListing;
  /** What the rules for layouts made of it. */
  layout?: LayoutReport;
  /**
   * Files that could not be used. `problemsOf` adds those that its listing or its dataset has
   * stored.
   */
  problems: Problem[];
  /** Why it cannot be read now. Its rows are then those that were last seen, if any. */
  failure?: string;
  /** True if it was the listing that failed, which another reading may mend. */
  isMisread?: boolean;
}

/**
 * Returns the `path` and `root` of the source that these paths make up. A folder is its own root,
 * and files have the folder that holds them.
 */
export function placeOfPaths(paths: string[]): Pick<Source, 'path' | 'root'> {
  const [first] = paths;
  if (paths.length > 1) return { path: dirname(first), root: dirname(first) };
  return { path: first, root: isFile(first) ? dirname(first) : first };
}

/** Makes a source without rows, to stand for one that cannot be read. */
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

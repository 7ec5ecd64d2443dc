/** The record in the cache that says which shards a source was listed into, and what was found. */
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ImportOptions, ImportSummary } from '../../shared/api/import.ts';
import type { MediaKind } from '../../shared/features.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { isFile, statOf } from '../system/paths.ts';
import { markUsed } from '../system/prune.ts';
import type { FileSample } from './file-sample.ts';

/** How a source is read. Each way of reading it has a listing of its own. */
export interface SourceReading extends ImportOptions {
  /** Takes the first of several configs, as a window does. A command must be told which. */
  pickFirstConfig?: boolean;
}

/** The contents of a `.listing.json` file. */
export interface StoredListing {
  version: number;
  /**
   * The stamp of the walk over the source's files, which changes when any of them does. Absent
   * where rows name files beyond the walk, so that only listing again can tell.
   */
  stamp?: string;
  summary: ImportSummary;
  /** The kind of media that gets columns to describe it, such as `md5`, `width` and `height`. */
  described?: MediaKind;
  sample: FileSample;
  shards: { file: string; split: string; rows: number; bytes: number }[];
  /** Shards of earlier listings, whose files need not be read a second time. */
  earlier: string[];
  /** The unpacked copies of gzipped tars. */
  unpacked: string[];
  /** False for a table of plain values, which has no files to read. */
  hasFiles: boolean;
  /** Set where the listing is shown without a look at the disk. It is never stored. */
  isUnchecked?: boolean;
}

/** Raise this when the same files would give another listing. */
export const LISTING_VERSION = 3;
export const RECORD_ENDING = '.listing.json';

/** Returns the record's file. Its folder holds every listing of these paths, and their shards. */
export function listingRecordFile(
  paths: string[],
  { pickFirstConfig: _, ...options }: SourceReading,
): string {
  const folder = join(userFolder('cache'), 'listings-1', fingerprint(paths));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return join(folder, fingerprint([LISTING_VERSION, given.sort()]) + RECORD_ENDING);
}

/** Returns undefined for a record that is missing, damaged or outdated, or that has lost a file. */
function readRecord(file: string): StoredListing | undefined {
  try {
    const listing: StoredListing = JSON.parse(readFileSync(file, 'utf8'));
    const files = [...listing.shards.map((shard) => shard.file), ...listing.unpacked];
    return listing.version === LISTING_VERSION && files.every(isFile) ? listing : undefined;
  } catch {
    return undefined;
  }
}

/** Returns the last listing of these paths, if there is one. The source may have changed since. */
export function storedListing(paths: string[], reading: SourceReading): StoredListing | undefined {
  const file = listingRecordFile(paths, reading);
  markUsed(dirname(file));
  return readRecord(file);
}

/** Returns the listings in one folder of the cache, the latest first. */
export function listingsIn(folder: string): StoredListing[] {
  const files = readdirSync(folder)
    .filter((name) => name.endsWith(RECORD_ENDING))
    .map((name) => join(folder, name));
  const writtenAt = (file: string) => statOf(file)?.mtimeMs ?? 0;
  return files
    .sort((a, b) => writtenAt(b) - writtenAt(a))
    .flatMap((file) => readRecord(file) ?? []);
}

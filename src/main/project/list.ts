/**
 * Lists a folder, an archive or a text table into the cache, as shards that name the user's files.
 * Nothing is read here but names, sizes and tables. `read-files.ts` does the rest.
 */
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { mediaKind } from '../../shared/features.ts';
import { SHARD_BYTES, ShardCutter } from '../dataset/cut.ts';
import { gunzip } from '../formats/archive/cursor.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { isInGzip, type FileRef } from '../formats/file-ref.ts';
import { joinBatches } from '../formats/rearrange.ts';
import type { ColumnBatch } from '../formats/values.ts';
import { sizedBatch, type ListedRow, type ListedSplit } from '../import/listing.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import { planImport, summarizePlan, type ImportPlan } from '../import/plan.ts';
import type { FileTree } from '../import/walk.ts';
import { refsIn, toListed, writeListing, type ListedColumn } from '../shards/listing.ts';
import { SOURCE_PATH_FILE } from '../shards/shard-name.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { OutputFile, writeWhole } from '../system/output.ts';
import { isFile, statOf } from '../system/paths.ts';
import { pruneCache } from '../system/prune.ts';
import { removeFile } from '../system/remove.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { sampleOf } from './file-sample.ts';
import { isRead } from './read-files.ts';
import { placeOfPaths } from './source.ts';
import {
  LISTING_VERSION,
  listingRecordFile,
  listingsIn,
  RECORD_ENDING,
  type SourceReading,
  type StoredListing,
} from './stored-listing.ts';

const PROBLEMS_PER_REASON = 2000;
/** A shard ends after about this much, and never before a third of it. */
const USUAL_SHARD = { bytes: 96 * 2 ** 20, rows: 4096 };
const MAX_SHARD_ROWS = 65_536;
/** Another window may still be showing an earlier listing. */
const KEEP_UNUSED_MS = 7 * 86_400_000;

/** Returns a number from 0 to 1 that looks random, but depends on the name alone. */
function chanceFromName(name: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

/**
 * True if a shard that holds `bytes` and `rows` so far should end before this file. The file's name
 * decides. So a new file changes one shard and moves no other's rows, and an export that follows
 * has only that one to write.
 */
function endsBefore({ name, size }: FileRef, bytes: number, rows: number): boolean {
  if (bytes * 3 < USUAL_SHARD.bytes && rows * 3 < USUAL_SHARD.rows) return false;
  const shareOfShard = Math.max(size / USUAL_SHARD.bytes, 1 / USUAL_SHARD.rows);
  // No shard ends in its first third, so the chance is raised to make up for that.
  return chanceFromName(name) < 1.5 * shareOfShard;
}

/** A gzipped tar can be read only from its start, so its members are taken from an unpacked copy. */
async function unpack({ path, modified }: FileRef, folder: string, job: Job) {
  const source = fileSource(path);
  const copy = join(folder, `${fingerprint([path, source.size, modified])}.tar`);
  if (!isFile(copy)) {
    const label = `Unpacking ${basename(path)}`;
    const output = new OutputFile(copy);
    try {
      for await (const block of gunzip(path, blocksOf(source), source.size)) {
        output.write(block);
        job.progress({ label, done: output.size, total: 0, unit: 'bytes' });
        await yieldOrAbort(job);
      }
      output.commit();
    } finally {
      output.discard();
    }
  }
  return { path: copy, modified: statSync(copy).mtimeMs };
}

/** Cuts the rows of an import's plan into shards, and writes those into `folder`. */
class ListingWriter {
  readonly shards: StoredListing['shards'] = [];
  readonly unpacked = new Map<string, Pick<FileRef, 'path' | 'modified'>>();
  hasFiles = false;
  private readonly advance: (rows: number) => void;

  constructor(
    private readonly plan: ImportPlan,
    private readonly root: string,
    private readonly folder: string,
    private readonly job: Job,
  ) {
    const rows = plan.listing.splits.reduce((sum, split) => sum + split.rows, 0);
    this.advance = trackProgress(job, 'Listing rows', rows, 'rows');
  }

  /** Points a member of a gzipped tar at the tar's unpacked copy. */
  private async useUnpacked(ref: FileRef): Promise<void> {
    if (!isInGzip(ref) || !ref.member || !('gzip' in ref.member)) return;
    const copy = this.unpacked.get(ref.path) ?? (await unpack(ref, this.folder, this.job));
    this.unpacked.set(ref.path, copy);
    Object.assign(ref, copy, { member: { ...ref.member, gzip: false } });
  }

  private storeRows(split: string, rows: ListedRow[]): void {
    const { fields, described, listing } = this.plan;
    const media = fields.flatMap(({ feature }, i) =>
      described && mediaKind(feature) === described ? i : [],
    );
    const columns = listing.fields.map((_, column) => rows.map(({ cells }) => cells[column]));
    // Of the columns that describe a file, only its name is known before it is read.
    const nameOf = ({ cells }: ListedRow) => refsIn(media.map((i) => cells[i])).at(0)?.name ?? null;
    if (described) columns.push(rows.map(nameOf));
    const bytes = rows.reduce((sum, row) => sum + row.bytes, 0);
    this.store(split, { columns, rows: rows.length, bytes });
  }

  private store(
    split: string,
    { columns, rows, bytes }: { columns: ListedColumn[]; rows: number; bytes: number },
  ): void {
    const { fields, listing, options } = this.plan;
    const about = { fields, bytes, encoding: options.encoding, hasCaptions: listing.hasCaptions };
    const file = writeListing(this.folder, columns, { ...about, root: this.root });
    this.shards.push({ file, split, rows, bytes });
    this.advance(rows);
  }

  async addSplit({ name, parts }: ListedSplit): Promise<void> {
    const cutter = new ShardCutter({ bytes: SHARD_BYTES, rows: MAX_SHARD_ROWS });
    let rows: ListedRow[] = [];
    const batches: ColumnBatch[] = [];
    const storeBatches = () => {
      const { columns, ...size } = sizedBatch(joinBatches(batches.splice(0)));
      const listed = columns.map((values) =>
        Array.isArray(values) ? values.map(toListed) : values,
      );
      this.store(name, { ...size, columns: listed });
    };
    for await (const group of parts()) {
      for (const row of group) {
        // A table of plain values may come as whole batches of columns.
        if ('columns' in row) {
          for (const { begins, batch } of cutter.cut(row)) {
            if (begins) storeBatches();
            batches.push(batch);
          }
          await yieldOrAbort(this.job);
          continue;
        }
        if (!('cells' in row)) throw new Error('Shards are opened in place, and never listed');
        const refs = refsIn(row.cells);
        for (const ref of refs) if (isInGzip(ref)) await this.useUnpacked(ref);
        this.hasFiles ||= refs.length > 0;
        const wantsEnd = (bytes: number, count: number) =>
          refs.length > 0 && endsBefore(refs[0], bytes, count);
        if (cutter.beginsShard(row.bytes, 1, wantsEnd)) {
          this.storeRows(name, rows);
          rows = [];
          await yieldOrAbort(this.job);
        }
        rows.push(row);
      }
    }
    if (rows.length > 0) this.storeRows(name, rows);
    if (batches.length > 0) storeBatches();
  }
}

/** Returns the shards of the last listing that the new one lacks, and whose files were read. */
function earlierShards(folder: string, shards: StoredListing['shards']): string[] {
  const [last] = listingsIn(folder);
  if (!last) return [];
  const files = last.shards.map(({ file }) => file);
  const kept = new Set(shards.map(({ file }) => file));
  const candidates = files.every(isRead) ? files : [...files, ...last.earlier];
  return [...new Set(candidates)].filter((file) => !kept.has(file) && isRead(file));
}

/**
 * Removes the old files that no listing uses. Whatever belongs to a shard has its digest as the
 * start of its name.
 */
function removeUnused(folder: string): void {
  const stemOf = (file: string) => basename(file).split('.')[0];
  const used = listingsIn(folder).flatMap(({ shards, earlier, unpacked }) =>
    [...shards.map(({ file }) => file), ...earlier, ...unpacked].map(stemOf),
  );
  const stems = new Set(used);
  for (const name of readdirSync(folder)) {
    const age = Date.now() - (statOf(join(folder, name))?.mtimeMs ?? Infinity);
    const isRecord = name.endsWith(RECORD_ENDING) || name === SOURCE_PATH_FILE;
    if (!stems.has(stemOf(name)) && !isRecord && age > KEEP_UNUSED_MS)
      removeFile(join(folder, name));
  }
}

/**
 * Lists a source anew, and stores the listing. `tree` is a walk that did not look into archives.
 */
export async function listSource(
  paths: string[],
  reading: SourceReading,
  tree: FileTree,
  job: Job,
): Promise<StoredListing> {
  const { pickFirstConfig, ...options } = reading;
  const walked = tree.files.some(({ name }) => ARCHIVE_NAME.test(name)) ? undefined : tree;
  const sample = sampleOf(placeOfPaths(paths).path, tree.files);
  const plan = await planImport(paths, options, job, { pickFirstConfig, walked });
  const file = listingRecordFile(paths, reading);
  const folder = dirname(file);
  const writer = new ListingWriter(plan, placeOfPaths(paths).root, folder, job);
  for (const split of plan.listing.splits) await writer.addSplit(split);
  const listing: StoredListing = {
    version: LISTING_VERSION,
    stamp: plan.listing.linked ? undefined : tree.stamp,
    summary: summarizePlan(plan, PROBLEMS_PER_REASON),
    described: plan.described,
    sample,
    shards: writer.shards,
    earlier: earlierShards(folder, writer.shards),
    unpacked: [...writer.unpacked.values()].map(({ path }) => path),
    hasFiles: writer.hasFiles || !!plan.described,
  };
  writeWhole(join(folder, SOURCE_PATH_FILE), placeOfPaths(paths).path);
  writeWhole(file, JSON.stringify(listing));
  removeUnused(folder);
  pruneCache(dirname(folder));
  return listing;
}

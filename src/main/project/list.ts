/**
 * Lists a folder, an archive or a text table into the cache, as shards that name the user's files.
 * Nothing is read here but names, sizes and tables. `read-files.ts` does the rest.
 */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ImportOptions, PlanSummary } from '../../shared/api/import.ts';
import { mediaKind, type MediaKind } from '../../shared/features.ts';
import { SHARD_BYTES, ShardCutter } from '../dataset/cut.ts';
import { gunzip } from '../formats/archive/cursor.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { isInGzip, type FileRef } from '../formats/file-ref.ts';
import { joinBatches } from '../formats/rearrange.ts';
import type { ColumnBatch } from '../formats/values.ts';
import { readRowsOf, type ListedRow, type ListedSplit } from '../import/listing.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import { planImport, summarize, type ImportPlan } from '../import/plan.ts';
import type { FileTree } from '../import/walk.ts';
import { refsIn, toListed, writeListing, type ListedColumn } from '../shards/listing.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { OutputFile, writeWhole } from '../system/output.ts';
import { isFile, statOf } from '../system/paths.ts';
import { markUsed, pruneCache } from '../system/prune.ts';
import { removeFile } from '../system/remove.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { isRead } from './read-files.ts';
import { placeOfPaths, sampleOf, type Landmarks } from './source.ts';

/** How a source is read. */
export interface Reading extends ImportOptions {
  /** For a window, which can offer the other configs. A command must be told which. */
  pickFirstConfig?: boolean;
}

export interface StoredListing {
  version: number;
  /** The walk's. Absent where rows name files beyond it, so that only listing again can tell. */
  stamp?: string;
  summary: PlanSummary;
  described?: MediaKind;
  sample: Landmarks;
  shards: { file: string; split: string; rows: number; bytes: number }[];
  /** Shards of earlier listings, whose files need not be read a second time. */
  earlier: string[];
  /** Gzipped tars, unpacked. */
  unpacked: string[];
  /** False for a table of plain values, which has no files to read. */
  hasFiles: boolean;
  /** Never stored. Set where it is shown without a look at the disk. */
  isUnchecked?: boolean;
}

/** Raised when the same files would give another listing. */
const LISTING_VERSION = 2;
const RECORD_ENDING = '.listing.json';
const PROBLEMS_PER_REASON = 2000;
/** A shard ends after about this much, and never before a third of it. */
const USUAL = { bytes: 96 * 2 ** 20, rows: 4096 };
const TABLE_ROWS = 65_536;
/** Another window may still be showing an earlier listing. */
const KEEP_UNUSED_MS = 7 * 86_400_000;

function recordOf(paths: string[], { pickFirstConfig: _, ...options }: Reading): string {
  const folder = join(userFolder('cache'), 'listings-1', fingerprint(paths));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return join(folder, fingerprint([LISTING_VERSION, given.sort()]) + RECORD_ENDING);
}

function readRecord(file: string): StoredListing | undefined {
  try {
    const listing: StoredListing = JSON.parse(readFileSync(file, 'utf8'));
    const files = [...listing.shards.map((shard) => shard.file), ...listing.unpacked];
    return listing.version === LISTING_VERSION && files.every(isFile) ? listing : undefined;
  } catch {
    return undefined;
  }
}

export function storedListing(paths: string[], reading: Reading): StoredListing | undefined {
  const file = recordOf(paths, reading);
  markUsed(dirname(file));
  return readRecord(file);
}

/** A number from 0 to 1 that depends on the name alone. */
function drawOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return (Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

/**
 * A file's name decides whether a shard ends before it. So a new file changes one shard and moves
 * no other's rows, and an export that follows has only that one to write.
 */
function endsBefore({ name, size }: FileRef, bytes: number, rows: number): boolean {
  if (bytes * 3 < USUAL.bytes && rows * 3 < USUAL.rows) return false;
  return drawOf(name) < 1.5 * Math.max(size / USUAL.bytes, 1 / USUAL.rows);
}

/** A gzipped tar can be read only from its start, so its members are taken from an unpacked copy. */
async function unpack({ path, modified }: FileRef, folder: string, job: Job) {
  const source = fileSource(path);
  const copy = join(folder, `${fingerprint([path, source.size, modified])}.tar`);
  const output = isFile(copy) ? undefined : new OutputFile(copy);
  try {
    for await (const block of output ? gunzip(path, blocksOf(source), source.size) : []) {
      output?.write(block);
      job.progress({
        label: `Unpacking ${basename(path)}`,
        done: output?.size ?? 0,
        total: 0,
        unit: 'bytes',
      });
      await breathe(job);
    }
    output?.commit();
  } finally {
    output?.discard();
  }
  return { path: copy, modified: statSync(copy).mtimeMs };
}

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
    this.advance = progressOf(job, 'Listing rows', rows, 'rows');
  }

  private async useUnpacked(ref: FileRef): Promise<void> {
    if (!isInGzip(ref) || !ref.member || !('gzip' in ref.member)) return;
    const copy = this.unpacked.get(ref.path) ?? (await unpack(ref, this.folder, this.job));
    this.unpacked.set(ref.path, copy);
    Object.assign(ref, copy, { member: { ...ref.member, gzip: false } });
  }

  private write(split: string, rows: ListedRow[]): void {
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
    const cutter = new ShardCutter({ bytes: SHARD_BYTES, rows: TABLE_ROWS });
    let rows: ListedRow[] = [];
    const batches: ColumnBatch[] = [];
    const storeBatches = () => {
      const { columns, ...size } = readRowsOf(joinBatches(batches.splice(0)));
      const listed = columns.map((values) =>
        Array.isArray(values) ? values.map(toListed) : values,
      );
      this.store(name, { ...size, columns: listed });
    };
    for await (const group of parts()) {
      for (const row of group) {
        if ('columns' in row) {
          for (const { begins, batch } of cutter.cut(row)) {
            if (begins) storeBatches();
            batches.push(batch);
          }
          await breathe(this.job);
          continue;
        }
        if (!('cells' in row)) throw new Error('Shards are opened in place, and never listed');
        const refs = refsIn(row.cells);
        for (const ref of refs) if (isInGzip(ref)) await this.useUnpacked(ref);
        this.hasFiles ||= refs.length > 0;
        const wantsEnd = (bytes: number, count: number) =>
          refs.length > 0 && endsBefore(refs[0], bytes, count);
        if (cutter.beginsShard(row.bytes, 1, wantsEnd)) {
          this.write(name, rows);
          rows = [];
          await breathe(this.job);
        }
        rows.push(row);
      }
    }
    if (rows.length > 0) this.write(name, rows);
    if (batches.length > 0) storeBatches();
  }
}

function recordsIn(folder: string): StoredListing[] {
  const files = readdirSync(folder)
    .filter((name) => name.endsWith(RECORD_ENDING))
    .map((name) => join(folder, name));
  const writtenAt = (file: string) => statOf(file)?.mtimeMs ?? 0;
  return files
    .sort((a, b) => writtenAt(b) - writtenAt(a))
    .flatMap((file) => readRecord(file) ?? []);
}

/** The shards of the last listing that the new one does not have, as far as their files were read. */
function earlierShards(folder: string, shards: StoredListing['shards']): string[] {
  const [last] = recordsIn(folder);
  if (!last) return [];
  const files = last.shards.map(({ file }) => file);
  const kept = new Set(shards.map(({ file }) => file));
  const candidates = files.every(isRead) ? files : [...files, ...last.earlier];
  return [...new Set(candidates)].filter((file) => !kept.has(file) && isRead(file));
}

/** Whatever belongs to a shard has its digest as the start of its name. */
function removeUnused(folder: string): void {
  const stemOf = (file: string) => basename(file).split('.')[0];
  const used = recordsIn(folder).flatMap(({ shards, earlier, unpacked }) =>
    [...shards.map(({ file }) => file), ...earlier, ...unpacked].map(stemOf),
  );
  const stems = new Set(used);
  for (const name of readdirSync(folder)) {
    const age = Date.now() - (statOf(join(folder, name))?.mtimeMs ?? Infinity);
    if (!stems.has(stemOf(name)) && !name.endsWith(RECORD_ENDING) && age > KEEP_UNUSED_MS)
      removeFile(join(folder, name));
  }
}

/** `tree` is the walk that did not look into archives. */
export async function listSource(
  paths: string[],
  reading: Reading,
  tree: FileTree,
  job: Job,
): Promise<StoredListing> {
  const { pickFirstConfig, ...options } = reading;
  const walked = tree.files.some(({ name }) => ARCHIVE_NAME.test(name)) ? undefined : tree;
  const sample = sampleOf(placeOfPaths(paths).path, tree.files);
  const plan = await planImport(paths, options, job, { pickFirstConfig, walked });
  const file = recordOf(paths, reading);
  const folder = dirname(file);
  const writer = new ListingWriter(plan, placeOfPaths(paths).root, folder, job);
  for (const split of plan.listing.splits) await writer.addSplit(split);
  const listing: StoredListing = {
    version: LISTING_VERSION,
    stamp: plan.listing.linked ? undefined : tree.stamp,
    summary: summarize(plan, PROBLEMS_PER_REASON),
    described: plan.described,
    sample,
    shards: writer.shards,
    earlier: earlierShards(folder, writer.shards),
    unpacked: [...writer.unpacked.values()].map(({ path }) => path),
    hasFiles: writer.hasFiles || !!plan.described,
  };
  writeWhole(file, JSON.stringify(listing));
  removeUnused(folder);
  pruneCache(dirname(folder));
  return listing;
}

/** Checks that a dataset or an index is still what it was when it was written. */
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, CONVERTED_MD5, mediaKind } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { MANIFEST, readManifest } from '../dataset/manifest.ts';
import { firstBytes } from '../formats/cell.ts';
import { rangesOf, readRows } from '../formats/columns.ts';
import { readIndex } from '../formats/index/read.ts';
import type { ShardRef } from '../formats/shard.ts';
import {
  describeChanged,
  describeDoubtful,
  freshnessOf,
  locateShards,
} from '../indexing/index-shards.ts';
import { openDataset, type OpenOptions } from '../project/open.ts';
import { projectAt } from '../project/paths.ts';
import { openShard } from '../shards/open-shard.ts';
import { md5 } from '../system/fingerprint.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';

/** A shard, with the rows and bytes that were recorded of it, if any were. */
interface ExpectedShard extends ShardRef {
  rows?: number;
  bytes?: number;
}

/** How much was verified, and a message for each fault that was found. */
interface VerifyResult {
  shards: number;
  rows: number;
  /** How many rows had both media and an MD5 to compare. */
  hashed: number;
  faults: string[];
  /** Why an index may not hold the rows that it meant, even without a fault. */
  doubt?: string;
}

const MAX_FAULTS_PER_SHARD = 20;
const RANGE_ROWS = 1024;

/**
 * Verifies one shard, and adds to `result` as it goes, so that an error loses nothing found before
 * it.
 */
async function verifyOne(
  { file, layers, rows, bytes }: ExpectedShard,
  result: VerifyResult,
  job: Job,
): Promise<void> {
  const shard = await openShard({ file, layers });
  function compareCount(unit: string, found: number, recorded: number | undefined): void {
    if (recorded === undefined || found === recorded) return;
    result.faults.push(
      `${file} has ${plural(found, unit)}, where ${formatCount(recorded)} were recorded.`,
    );
  }
  result.rows = shard.rows;
  compareCount('byte', shard.bytes, bytes);
  compareCount('row', shard.rows, rows);

  const md5Column = columnIndex(shard.fields, 'md5');
  const convertedColumn = columnIndex(shard.fields, CONVERTED_MD5);
  const kinds = shard.fields.map(({ feature }) => mediaKind(feature));
  const kind = kinds.find(Boolean);
  let mismatches = 0;
  for (const { from, to } of rangesOf(shard, 0, shard.rows, RANGE_ROWS)) {
    for (const [i, cells] of (await readRows(shard, from, to)).entries()) {
      const media =
        kind &&
        cells.map((cell, column) => kinds[column] === kind && firstBytes(cell)).find(Boolean);
      const recorded = cells[convertedColumn] ?? cells[md5Column];
      if (!media || typeof recorded !== 'string') continue;
      result.hashed++;
      if (md5(media.read()) === recorded.toLowerCase()) continue;
      mismatches++;
      if (mismatches > MAX_FAULTS_PER_SHARD) continue;
      const place =
        shard.format === 'listing'
          ? cells[columnIndex(shard.fields, 'file_name')]
          : `${file}, row ${from + i}`;
      result.faults.push(`${String(place)}: the media does not match its md5 ${recorded}.`);
    }
    await yieldOrAbort(job);
  }
  if (mismatches > MAX_FAULTS_PER_SHARD)
    result.faults.push(`${file}: ${formatCount(mismatches)} rows in all do not match their md5.`);
}

export const verifyShard = defineTask('verify/shard', async (expected: ExpectedShard, job) => {
  const result: VerifyResult = { shards: 1, rows: 0, hashed: 0, faults: [] };
  try {
    await verifyOne(expected, result, job);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    result.faults.push(error.message);
  }
  return result;
});

/** The shards to verify, and what was found wrong while listing them. */
type Expectations = Pick<VerifyResult, 'faults' | 'doubt'> & { expected: ExpectedShard[] };

async function recordedInIndex(
  path: string,
  options: OpenOptions,
  job: Job,
): Promise<Expectations> {
  const index = await readIndex(path);
  const files = locateShards(index, options.pathPrefixes ?? [], job);
  // A shard that cannot be read is reported when it is verified.
  const { changed, doubtful } = await freshnessOf(index, files, job).catch((error: unknown) =>
    error instanceof InputError ? { changed: [], doubtful: [] } : Promise.reject(error),
  );
  return {
    expected: index.arrowFiles.map((stored, i) => ({
      file: files[i] ?? resolve(stored),
      rows: index.ends[i] - (index.ends[i - 1] ?? 0),
    })),
    faults: changed.length > 0 ? [describeChanged(path, changed)] : [],
    doubt: doubtful.length > 0 ? describeDoubtful(path, doubtful) : undefined,
  };
}

/**
 * Lists the shards that a dataset or an index should have. It avoids opening them where it can, so
 * that one missing shard hides no other.
 */
async function recordedIn(given: string, options: OpenOptions, job: Job): Promise<Expectations> {
  const path =
    basename(given) === MANIFEST && readManifest(dirname(given)) ? dirname(given) : given;
  const manifest = readManifest(path);
  if (manifest) {
    const shards = manifest.splits.flatMap((split) => split.shards);
    return {
      expected: shards.map((shard) => ({ ...shard, file: join(path, shard.path) })),
      faults: [],
    };
  }
  if (/\.json$/i.test(path) && !projectAt(path)) return recordedInIndex(path, options, job);
  const shards = (await openDataset([path], { ...options, embeds: false }, job)).splits.flatMap(
    (split) => split.shards,
  );
  const refs = new Map(shards.map(({ file, layers }) => [file, { file, layers }]));
  return { expected: [...refs.values()], faults: [] };
}

export async function verify(
  path: string,
  options: OpenOptions,
  runner: Runner,
  job: Job,
): Promise<VerifyResult> {
  const { expected, ...found } = await recordedIn(path, options, job);
  const advance = trackProgress(job, 'Verifying', expected.length, 'shards');
  const total: VerifyResult = { shards: expected.length, rows: 0, hashed: 0, ...found };
  for await (const { rows, hashed, faults } of runner.map(verifyShard, expected, job)) {
    total.rows += rows;
    total.hashed += hashed;
    total.faults.push(...faults);
    advance();
  }
  return total;
}

/** Checks that a dataset or an index is still what it was when it was written. */
import { join, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, mediaKind } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { firstBytes } from '../formats/cell.ts';
import { rangesOf, readRows } from '../formats/columns.ts';
import { locateShard, readIndex } from '../formats/index/read.ts';
import { openShard } from '../formats/open-shard.ts';
import { md5 } from '../system/fingerprint.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { readManifest } from './manifest.ts';
import { openDataset, type OpenOptions } from './open.ts';

interface Expected {
  file: string;
  rows?: number;
  bytes?: number;
}

export interface Verified {
  shards: number;
  rows: number;
  /** How many rows had both media and an MD5 to compare. */
  hashed: number;
  faults: string[];
}

const MAX_FAULTS_PER_SHARD = 20;

async function verifyOne(
  { file, rows, bytes }: Expected,
  result: Verified,
  job: Job,
): Promise<void> {
  const shard = await openShard({ file });
  const differs = (what: string, found: number, expected = found) =>
    found !== expected &&
    result.faults.push(
      `${file} has ${formatCount(found)} ${what}, where ${formatCount(expected)} were recorded.`,
    );
  differs('bytes', shard.bytes, bytes);
  differs('rows', (result.rows = shard.rows), rows);
  const md5Column = columnIndex(shard.fields, 'md5');
  const kinds = shard.fields.map(({ feature }) => mediaKind(feature));
  const kind = kinds.find(Boolean);
  let wrong = 0;
  for (const { from, to } of rangesOf(shard, 0, shard.rows, 1024)) {
    for (const [i, cells] of (await readRows(shard, from, to)).entries()) {
      const media =
        kind &&
        cells.map((cell, column) => kinds[column] === kind && firstBytes(cell)).find(Boolean);
      const recorded = cells[md5Column];
      if (!media || typeof recorded !== 'string') continue;
      result.hashed++;
      if (md5(media.read()) === recorded.toLowerCase() || wrong++ >= MAX_FAULTS_PER_SHARD) continue;
      result.faults.push(`${file}, row ${from + i}: the media does not match its md5 ${recorded}.`);
    }
    await breathe(job);
  }
  if (wrong > MAX_FAULTS_PER_SHARD)
    result.faults.push(`${file}: ${formatCount(wrong)} rows in all do not match their md5.`);
}

export const verifyShard = defineTask('verify/shard', async (expected: Expected, job) => {
  const result: Verified = { shards: 1, rows: 0, hashed: 0, faults: [] };
  try {
    await verifyOne(expected, result, job);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    result.faults.push(error.message);
  }
  return result;
});

/** What was recorded, read without opening the shards, so that one missing shard hides no other. */
async function expectations(path: string, options: OpenOptions, job: Job): Promise<Expected[]> {
  const manifest = readManifest(path);
  if (manifest)
    return manifest.splits.flatMap(({ shards }) =>
      shards.map((shard) => ({ ...shard, file: join(path, shard.path) })),
    );
  if (/\.json$/i.test(path) && !options.pathPrefixes) {
    const index = await readIndex(path);
    return index.arrowFiles.map((stored, i) => ({
      file: locateShard(index, stored) ?? resolve(stored),
      rows: index.ends[i] - (index.ends[i - 1] ?? 0),
    }));
  }
  const { splits } = await openDataset([path], options, job);
  return splits.flatMap(({ shards }) => shards.map(({ file }) => ({ file })));
}

export async function verify(
  path: string,
  options: OpenOptions,
  runner: Runner,
  job: Job,
): Promise<Verified> {
  const expected = await expectations(path, options, job);
  const advance = progressOf(job, 'Verifying', expected.length, 'shards');
  const total: Verified = { shards: expected.length, rows: 0, hashed: 0, faults: [] };
  for await (const { rows, hashed, faults } of runner.map(verifyShard, expected, job)) {
    total.rows += rows;
    total.hashed += hashed;
    total.faults.push(...faults);
    advance();
  }
  return total;
}

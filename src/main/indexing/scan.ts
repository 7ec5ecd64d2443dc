/**
 * The task of `quiver base`: it applies a config to one shard. Its input and its result are stored
 * in the cache of `--work-dir` and in Slurm's job folders, so their members keep their names.
 */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import v8 from 'node:v8';
import type { BaseConfig } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { Shard } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { writeWhole } from '../system/output.ts';
import type { Job } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { judge, type ShardReport } from './judge.ts';
import { pickKeys, type Md5Keys } from './md5-keys.ts';
import {
  criteriaFor,
  lacksMd5,
  RuleMeasurer,
  type Criterion,
  type RuleMeasurement,
} from './measure.ts';
import type { ListFiles, MatchedShard } from './plan.ts';
import { stampOf, type ShardStamp } from './stamps.ts';
import { changesInColumns } from './trainer-columns.ts';

interface ScanInput {
  config: BaseConfig;
  lists: ListFiles;
  /** The shard to scan. */
  source: MatchedShard;
  /**
   * The shard's identity when the job was planned, so that a stored result is not taken for a
   * rewritten shard's.
   */
  identity?: string;
  cacheFolder?: string;
}

interface Scan {
  kept: ShardRows;
  /** The MD5s of the kept rows, if duplicates are to be removed. */
  keys?: Md5Keys;
  report: ShardReport;
  /** The columns that are stored as `{bytes, path}`, which IndexKits cannot load. */
  wrappedMedia: string[];
  /** What the index remembers of the shard, to notice when it has other rows. */
  stamp?: ShardStamp;
  /** The changes that HunyuanDiT would need, as `changesInColumns` gives them. */
  unfit?: number;
}

/** Part of every cache file's name, so that a new layout of `Scan` misses the old files. */
const CACHE_VERSION = 2;
const MD5_DIGITS = 32;

/** Returns why IndexKits cannot load a shard of this format, or undefined if it can. */
export function whyUnloadable({
  file,
  format,
}: Pick<Shard, 'file' | 'format'>): string | undefined {
  if (format !== 'parquet' && format !== 'arrow-stream') return undefined;
  const what = format === 'parquet' ? 'a Parquet file' : 'in Arrow stream format';
  return `${file} is ${what}, which IndexKits cannot load. Export it for HunyuanDiT, or convert it with \`quiver import\`.`;
}

async function scan(shard: Shard, { config, lists, source }: ScanInput, job: Job): Promise<Scan> {
  const measurer = new RuleMeasurer(shard, lists, job);
  const measurements = new Map<Criterion, RuleMeasurement>();
  for (const criterion of criteriaFor(config, source.path)) {
    measurements.set(criterion, await measurer.measure(criterion));
  }
  const judgement = judge(config, source, shard.rows, measurements);
  const { report } = judgement;
  const kept = judgement.kept.list;
  const stamp = await stampOf(shard);
  const unfit = await changesInColumns(shard, kept.rows);
  const common = { report, stamp, unfit, wrappedMedia: shard.wrappedMedia };
  if (!config.dedup || kept.rows.length === 0) return { ...common, kept };
  const keys = await measurer.keys();
  if (!keys) throw lacksMd5(shard, 'remove_md5_dup');
  return { ...common, kept: { rows: kept.rows }, keys: pickKeys(keys, kept.rows) };
}

/**
 * Returns the scan that `file` holds, or else computes and stores it. The file is the MD5 of its
 * contents in hex, and then those. A damaged one is simply made again.
 */
async function cached(file: string, compute: () => Promise<Scan>): Promise<Scan> {
  try {
    const stored = await readFile(file);
    const contents = stored.subarray(MD5_DIGITS);
    if (stored.toString('latin1', 0, MD5_DIGITS) === md5(contents)) return v8.deserialize(contents);
  } catch {
    // Missing, or written by a newer V8.
  }
  const result = await compute();
  const contents = v8.serialize(result);
  writeWhole(file, Buffer.concat([Buffer.from(md5(contents)), contents]));
  return result;
}

export const scanShard = defineTask('scan/shard', async (input: ScanInput, job): Promise<Scan> => {
  const shard = await openShard({ file: input.source.file, identity: input.identity });
  const refusal = whyUnloadable(shard);
  if (refusal) throw new InputError(refusal);
  const { cacheFolder, ...question } = input;
  if (!cacheFolder) return scan(shard, input, job);
  const name = fingerprint([CACHE_VERSION, shard.identity, question]);
  return cached(join(cacheFolder, name), () => scan(shard, input, job));
});

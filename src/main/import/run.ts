/** Runs an import: cuts the plan into shards, packs each as a task, and puts the dataset in place. */
import { join } from 'node:path';
import { placeOf, type Problem } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsToJson } from '../../shared/features-json.ts';
import type { Field } from '../../shared/features.ts';
import { stringifyJson } from '../../shared/json.ts';
import { plural } from '../../shared/wording.ts';
import { SHARD_BYTES, ShardCutter } from '../dataset/cut.ts';
import {
  isIntact,
  readManifestIfAny,
  readProblems,
  rowsOfSplit,
  type Manifest,
  type ManifestSplit,
} from '../dataset/manifest.ts';
import { settleTarget, shardPath, withStaging } from '../dataset/staging.ts';
import { removeFolder } from '../system/remove.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { rowsIn, type RowsToPack } from './listing.ts';
import { packShard, RECEIPTS, type PackInput } from './pack.ts';
import { nothingUsable, type ImportPlan } from './plan.ts';

export interface RunOptions {
  sources: string[];
  target: string;
  overwrite?: boolean;
  /** Any problem fails the import. */
  strict?: boolean;
}

export interface Imported {
  manifest: Manifest;
  problems: Problem[];
  /** True if the target was this very dataset already. */
  unchanged: boolean;
  resumedShards: number;
}

/** Bounds the memory of a task whose rows are small. */
const SHARD_ROWS = 100_000;
const MAX_NOTES = 3;

/** Shards of even size, which depend on the plan alone and not on the number of workers. */
async function* cutShards(
  { listing, fields, described, options, fingerprint }: ImportPlan,
  staging: string,
) {
  const limit = options.shardSize ?? SHARD_BYTES;
  const { hasCaptions, repeatColumn, fields: sourceFields } = listing;
  const repeatOf = (part: RowsToPack) =>
    repeatColumn !== undefined && 'cells' in part ? part.cells[repeatColumn] : null;
  const shared = {
    staging,
    fields,
    sourceFields,
    described,
    hasCaptions,
    encoding: options.encoding,
    partsKey: listing.isStreamed ? fingerprint() : undefined,
  };
  for (const split of listing.splits) {
    const even = split.bytes > limit ? split.bytes / Math.ceil(split.bytes / limit) : limit;
    const cutter = new ShardCutter({ bytes: limit, rows: SHARD_ROWS });
    let parts: RowsToPack[] = [];
    let number = 0;
    for await (const group of split.parts()) {
      for (const part of group) {
        const wantsEnd = (bytes: number) => bytes >= even || repeatOf(part) !== repeatOf(parts[0]);
        if (cutter.beginsShard(part.bytes, rowsIn(part), wantsEnd)) {
          yield { ...shared, path: shardPath(split.name, number++), parts } satisfies PackInput;
          parts = [];
        }
        parts.push(part);
      }
    }
    if (parts.length > 0) yield { ...shared, path: shardPath(split.name, number), parts };
  }
}

function refuseProblems(problems: Problem[]): void {
  if (problems.length === 0) return;
  const first = problems
    .slice(0, 5)
    .map((problem) => `\n  ${placeOf(problem)}: ${problem.message}`);
  throw new InputError(
    `--strict: ${plural(problems.length, 'problem')} found, so nothing was written.${first.join('')}`,
  );
}

/** Adds up the progress of the shards that are being written at once. */
function totalProgress(job: Job, total: number) {
  const byShard = new Map<string, number>();
  let done = 0;
  return (shard: string, bytes: number) => {
    done += bytes - (byShard.get(shard) ?? 0);
    byShard.set(shard, bytes);
    job.progress({ label: 'Importing', done: Math.min(done, total), total, unit: 'bytes' });
  };
}

async function packAll(plan: ImportPlan, staging: string, runner: Runner, job: Job) {
  const total = plan.listing.splits.reduce((sum, { bytes }) => sum + bytes, 0);
  const report = totalProgress(job, total);
  const shardJob: Job = {
    ...job,
    progress: ({ label, done, unit }) => unit === 'bytes' && report(label, done),
  };
  const splits = new Map<string, ManifestSplit>();
  const problems = [...plan.problems];
  let [notes, resumedShards] = [0, 0];
  for await (const packed of runner.map(packShard, cutShards(plan, staging), shardJob)) {
    const { path, rows, bytes } = packed;
    const [name] = path.split('/');
    if (rows > 0)
      splits.set(name, {
        name,
        shards: [...(splits.get(name)?.shards ?? []), { path, rows, bytes }],
      });
    for (const problem of packed.problems) problems.push(problem);
    for (const note of packed.notes) if (notes++ < MAX_NOTES) job.warn(note);
    resumedShards += Number(packed.resumed ?? false);
    report(path, bytes);
  }
  if (notes > MAX_NOTES)
    job.warn(`The encoding of ${plural(notes - MAX_NOTES, 'more file')} was guessed too.`);
  job.progress({ label: 'Importing', done: total, total, unit: 'bytes' });
  removeFolder(join(staging, RECEIPTS));
  return { splits: [...splits.values()], problems, resumedShards };
}

/** True if version 0.1.0 made the dataset of these very files, and read them as they are read now. */
function isFromFirstVersion(plan: ImportPlan, existing: Manifest, target: string): boolean {
  if (existing.fingerprint !== plan.fingerprint(1)) return false;
  const { splits } = plan.listing;
  const planned = splits.reduce((sum, { rows }) => sum + rows, plan.problems.length);
  const stored = existing.splits.reduce(
    (sum, split) => sum + rowsOfSplit(split),
    [...readProblems(target)].length,
  );
  const shapeOf = (fields: Field[], own: { name: string }[]) =>
    stringifyJson(fieldsToJson(fields)) + own.map(({ name }) => name).join();
  return (
    planned === stored && shapeOf(plan.fields, splits) === shapeOf(existing.fields, existing.splits)
  );
}

export async function runImport(
  plan: ImportPlan,
  options: RunOptions,
  runner: Runner,
  job: Job,
): Promise<Imported> {
  const { target, sources, strict } = options;
  const existing = readManifestIfAny(target);
  const isSame =
    existing &&
    (existing.fingerprint === plan.fingerprint() ||
      (!options.overwrite && isFromFirstVersion(plan, existing, target)));
  if (isSame && isIntact(target, existing)) {
    await settleTarget(target);
    const problems = [...readProblems(target)];
    if (strict) refuseProblems(problems);
    return { manifest: existing, problems, unchanged: true, resumedShards: 0 };
  }
  if (strict) refuseProblems(plan.problems);
  return withStaging(
    { ...options, inputs: sources },
    async (staging) => {
      const { splits, problems, resumedShards } = await packAll(plan, staging, runner, job);
      if (splits.length === 0)
        throw nothingUsable(sources, `only ${plural(problems.length, 'problem')}`, problems);
      if (strict) refuseProblems(problems);
      const manifest = { fields: plan.fields, splits, fingerprint: plan.fingerprint() };
      return { manifest, problems, unchanged: false, resumedShards };
    },
    job,
  );
}

/**
 * Runs an import: cuts the plan into shards, packs each as a task, and puts the dataset in place.
 */
import { join } from 'node:path';
import type { Problem } from '../../shared/api/import.ts';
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
import { countRows, sizedBatch, type RowsToPack } from './listing.ts';
import { packShard, RECEIPTS, type PackInput } from './pack.ts';
import { IMPORT_VERSION, listFirstProblems, nothingUsableError, type ImportPlan } from './plan.ts';

interface RunOptions {
  sources: string[];
  target: string;
  overwrite?: boolean;
  /** Any problem fails the import. */
  strict?: boolean;
}

interface ImportResult {
  manifest: Manifest;
  problems: Problem[];
  /** True if the target was this very dataset already. */
  unchanged: boolean;
  resumedShards: number;
}

/** Bounds the memory of a task whose rows are small. */
const SHARD_ROWS = 100_000;
/** Only this many files whose encoding was guessed are named. */
const MAX_NOTES = 3;

/**
 * Yields the inputs for shards of even size, which depend on the plan alone and not on the number
 * of workers.
 */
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
  };
  for (const split of listing.splits) {
    const evenBytes = split.bytes > limit ? split.bytes / Math.ceil(split.bytes / limit) : limit;
    const cutter = new ShardCutter({ bytes: limit, rows: SHARD_ROWS });
    const parts: RowsToPack[] = [];
    let shardNumber = 0;
    let firstRow = 0;
    function nextShard(): PackInput {
      const rows = parts.reduce((sum, part) => sum + countRows(part), 0);
      const partsKey = listing.isStreamed ? `${fingerprint()} ${firstRow} ${rows}` : undefined;
      firstRow += rows;
      const path = shardPath(split.name, shardNumber);
      shardNumber++;
      return { ...shared, path, parts: parts.splice(0), partsKey };
    }
    for await (const group of split.parts()) {
      for (const part of group) {
        if ('columns' in part) {
          for (const { begins, batch } of cutter.cut(part, (bytes) => bytes >= evenBytes)) {
            if (begins) yield nextShard();
            parts.push(sizedBatch(batch));
          }
          continue;
        }
        const wantsEnd = (bytes: number) =>
          bytes >= evenBytes || repeatOf(part) !== repeatOf(parts[0]);
        if (cutter.beginsShard(part.bytes, countRows(part), wantsEnd)) yield nextShard();
        parts.push(part);
      }
    }
    if (parts.length > 0) yield nextShard();
  }
}

function refuseProblems(problems: Problem[]): void {
  if (problems.length === 0) return;
  throw new InputError(
    `--strict: ${plural(problems.length, 'problem')} found, so nothing was written.${listFirstProblems(problems)}`,
  );
}

/**
 * Adds up the progress of the shards that are being written at once. It counts what was planned for
 * them, since what they come to may be far more, as when the source is compressed.
 */
function importProgress({ listing }: ImportPlan, job: Job) {
  const unit = listing.isStreamed ? 'rows' : 'bytes';
  const total = listing.splits.reduce((sum, split) => sum + split[unit], 0);
  const shards = new Map<string, { planned: number; done: number }>();
  let done = 0;
  function report(path: string, amount = Infinity): void {
    const shard = shards.get(path);
    if (!shard) return;
    done -= shard.done;
    shard.done = Math.min(amount, shard.planned);
    done += shard.done;
    job.progress({ label: 'Importing', done, total, unit });
  }
  /** Passes the inputs on, and remembers how much was planned for each. */
  async function* track(inputs: AsyncIterable<PackInput>) {
    for await (const input of inputs) {
      const amounts = input.parts.map((part) => (unit === 'rows' ? countRows(part) : part.bytes));
      shards.set(input.path, { planned: amounts.reduce((sum, each) => sum + each, 0), done: 0 });
      yield input;
    }
  }
  const shardJob: Job = {
    ...job,
    progress: (progress) => progress.unit === unit && report(progress.label, progress.done),
  };
  return { track, shardJob, finish: (path: string) => report(path) };
}

async function packAll(plan: ImportPlan, staging: string, runner: Runner, job: Job) {
  const { track, shardJob, finish } = importProgress(plan, job);
  const splits = new Map<string, ManifestSplit>();
  const problems = [...plan.problems];
  let notes = 0;
  let resumedShards = 0;
  for await (const packed of runner.map(packShard, track(cutShards(plan, staging)), shardJob)) {
    const { path, rows, bytes } = packed;
    const [name] = path.split('/');
    if (rows > 0)
      splits.set(name, {
        name,
        shards: [...(splits.get(name)?.shards ?? []), { path, rows, bytes }],
      });
    for (const problem of packed.problems) problems.push(problem);
    for (const note of packed.notes) {
      notes++;
      if (notes <= MAX_NOTES) job.warn(note);
    }
    if (packed.resumed) resumedShards++;
    finish(path);
  }
  if (notes > MAX_NOTES)
    job.warn(`The encoding of ${plural(notes - MAX_NOTES, 'more file')} was guessed too.`);
  removeFolder(join(staging, RECEIPTS));
  return { splits: [...splits.values()], problems, resumedShards };
}

/**
 * True if an earlier version made the dataset of these very files, and it has the columns, splits and
 * number of rows that they give now.
 */
function isFromEarlierVersion(plan: ImportPlan, existing: Manifest, target: string): boolean {
  const earlierVersions = Array.from({ length: IMPORT_VERSION - 1 }, (_, i) => i + 1);
  if (!earlierVersions.some((version) => plan.fingerprint(version) === existing.fingerprint))
    return false;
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

/** Writes the planned dataset to its target, unless that holds the same one already. */
export async function runImport(
  plan: ImportPlan,
  options: RunOptions,
  runner: Runner,
  job: Job,
): Promise<ImportResult> {
  const { target, sources, strict } = options;
  const existing = readManifestIfAny(target);
  const isSame =
    existing &&
    (existing.fingerprint === plan.fingerprint() ||
      (!options.overwrite && isFromEarlierVersion(plan, existing, target)));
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
        throw nothingUsableError(sources, `only ${plural(problems.length, 'problem')}`, problems);
      if (strict) refuseProblems(problems);
      const manifest = { fields: plan.fields, splits, fingerprint: plan.fingerprint() };
      return { manifest, problems, unchanged: false, resumedShards };
    },
    job,
  );
}

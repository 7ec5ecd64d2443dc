/** Bucket figures. Rows are first counted by distinct size, so trying other settings costs little. */
import type { Results } from '../../shared/api/calls.ts';
import type { BucketReport, BucketStats, Crop } from '../../shared/api/view.ts';
import {
  bucketPicker,
  cropLoss,
  isUpscaled,
  makeBuckets,
  TOO_SMALL,
  type BucketSettings,
  type Size,
} from '../../shared/buckets.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import type { Mask } from '../indexing/mask.ts';
import { breathe, type Job } from '../workers/job.ts';
import { sizeOfRow } from './scans.ts';
import type { TableShard } from './table.ts';
import type { Verdicts } from './verdicts.ts';
import type { Workspace } from './workspace.ts';

const COMMON_RATIOS = ['1:1', '3:4', '4:3', '9:16', '16:9'];
const MORE_RATIOS = ['2:3', '3:2', '1:2', '2:1'];

async function countBySize(
  workspace: Workspace,
  parts: { shard: TableShard; kept: KeptRows }[],
  job: Job,
) {
  const sizeIds = await workspace.sizeIds(
    parts.map(({ shard }) => shard),
    job,
  );
  const counts = new Float64Array(workspace.facts.sizes.length);
  for (const { shard, kept } of parts) {
    if (kept.indices > kept.count) addCounts(counts, sizeIds(shard), kept.list);
    else if (kept.count < shard.rows) addMasked(counts, sizeIds(shard), kept.mask);
    else addWhole(counts, sizeIds(shard));
    await breathe(job);
  }
  return counts;
}

const keptCounts = new WeakMap<Verdicts, { md5File?: string; counts: Float64Array }>();

async function keptBySize(workspace: Workspace, job: Job): Promise<Float64Array> {
  const [verdicts, { md5File }] = [workspace.requireVerdicts(), workspace.requireBuckets()];
  const known = keptCounts.get(verdicts);
  if (known && known.md5File === md5File) return known.counts;
  const counts = await countBySize(workspace, verdicts.listings, job);
  keptCounts.set(verdicts, { md5File, counts });
  return counts;
}

const wholeCounts = new WeakMap<Uint32Array, Map<number, number>>();

/** The sizes of a whole shard never change, and most views show whole shards. */
function addWhole(counts: Float64Array, ids: Uint32Array): void {
  let own = wholeCounts.get(ids);
  if (!own) {
    wholeCounts.set(ids, (own = new Map()));
    for (let row = 0; row < ids.length; row++) own.set(ids[row], (own.get(ids[row]) ?? 0) + 1);
  }
  own.forEach((count, id) => (counts[id] += count));
}

function addMasked(counts: Float64Array, ids: Uint32Array, mask: Mask): void {
  for (let i = 0; i < mask.length; i++) {
    for (let word = mask[i]; word !== 0; word &= word - 1)
      counts[ids[i * 32 + 31 - Math.clz32(word & -word)]]++;
  }
}

function addCounts(counts: Float64Array, ids: Uint32Array, { rows, repeats }: ShardRows): void {
  for (let i = 0; i < rows.length; i++) counts[ids[rows[i]]] += repeats ? repeats[i] : 1;
}

function statsOf(sizes: Size[], counts: Float64Array, settings: BucketSettings): BucketStats {
  const pick = bucketPicker(settings);
  const buckets = makeBuckets(settings).map((size) => ({ ...size, count: 0, meanLoss: 0 }));
  const stats = { buckets, tooSmall: 0, noSize: 0, upscaled: 0, meanLoss: 0 };
  let placed = 0;
  counts.forEach((count, id) => {
    if (count === 0) return;
    const { height, width } = sizes[id];
    const number = pick(height, width);
    const bucket = buckets[number];
    if (!bucket) return void (stats[number === TOO_SMALL ? 'tooSmall' : 'noSize'] += count);
    const loss = cropLoss(height, width, bucket);
    bucket.meanLoss += ((loss - bucket.meanLoss) * count) / (bucket.count += count);
    stats.meanLoss += ((loss - stats.meanLoss) * count) / (placed += count);
    if (isUpscaled(height, width, bucket)) stats.upscaled += count;
  });
  return stats;
}

export async function bucketsOf(
  workspace: Workspace,
  parts: { shard: TableShard; kept: KeptRows }[],
  job: Job,
): Promise<BucketStats> {
  const counts = await countBySize(workspace, parts, job);
  return statsOf(workspace.facts.sizes, counts, workspace.requireBuckets());
}

async function keptBuckets(workspace: Workspace, job: Job): Promise<BucketStats> {
  const counts = await keptBySize(workspace, job);
  return statsOf(workspace.facts.sizes, counts, workspace.requireBuckets());
}

export async function bucketReport(
  workspace: Workspace,
  view: [TableShard, Mask][],
  job: Job,
): Promise<BucketReport> {
  const parts = view.map(([shard, mask]) => ({ shard, kept: new KeptRows(mask) }));
  const shown = await bucketsOf(workspace, parts, job);
  return { ...(await keptBuckets(workspace, job)), shown: shown.buckets.map(({ count }) => count) };
}

/** The current settings first, then finer and coarser steps and the usual sets of ratios. */
export async function bucketCandidates(
  workspace: Workspace,
  job: Job,
): Promise<Results['candidates']> {
  const { baseSize, align, minSize, step, ratios } = workspace.requireBuckets();
  const counts = await keptBySize(workspace, job);
  const steps = [32, 16, 8, 4]
    .map((share) => Math.ceil(baseSize / share / align) * align)
    .filter((each) => each <= baseSize / 2);
  const shapes: Pick<BucketSettings, 'step' | 'ratios'>[] = [
    ratios ? { ratios } : { step },
    ...steps.map((each) => ({ step: each })),
    { ratios: [...COMMON_RATIOS, ...MORE_RATIOS] },
    { ratios: COMMON_RATIOS },
  ];
  return [...new Map(shapes.map((shape) => [JSON.stringify(shape), shape])).values()]
    .map((shape) => ({ baseSize, align, minSize, ...shape }))
    .filter((settings) => makeBuckets(settings).every(({ height }) => height > 0))
    .map((settings) => ({ settings, stats: statsOf(workspace.facts.sizes, counts, settings) }));
}

function cropper(settings: BucketSettings): (size: Size) => Crop | undefined {
  const [buckets, pick] = [makeBuckets(settings), bucketPicker(settings)];
  return ({ height, width }) => {
    const bucket = buckets[pick(height, width)];
    return bucket && { bucket, loss: cropLoss(height, width, bucket) };
  };
}

export async function cropFinder(workspace: Workspace, shards: TableShard[], job: Job) {
  const cropOf = cropper(workspace.requireBuckets());
  const sizeIds = await workspace.sizeIds(shards, job);
  return (shard: TableShard, row: number) => cropOf(workspace.facts.sizes[sizeIds(shard)[row]]);
}

export async function cropOfRow(workspace: Workspace, shard: TableShard, row: number, job: Job) {
  const cropOf = cropper(workspace.requireBuckets());
  const input = { shard: shard.ref, row, sizing: workspace.sizing() };
  return cropOf(await workspace.pool.run(sizeOfRow, input, job));
}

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
import type { AssembledShard, Part } from '../project/assembly.ts';
import { refForColumns } from '../shards/refs.ts';
import { breathe, type Job } from '../workers/job.ts';
import { SIZE_COLUMNS, type ShardSizes } from './column-cache.ts';
import type { WindowShard } from './row-ids.ts';
import { sizeOfRow } from './scans.ts';
import { Snapshot } from './snapshot.ts';

const COMMON_RATIOS = ['1:1', '3:4', '4:3', '9:16', '16:9'];
const MORE_RATIOS = ['2:3', '3:2', '1:2', '2:1'];

/** Some rows of a shard, with their repeats. */
type Counted = Pick<Part, 'shard' | 'kept'>;

export function sizesOf(snapshot: Snapshot, shards: AssembledShard[], job: Job) {
  return snapshot.resources.columns.sizesOf(shards, snapshot.sizing, job);
}

async function countBySize(snapshot: Snapshot, parts: Counted[], job: Job) {
  const sizes = await sizesOf(
    snapshot,
    parts.map(({ shard }) => shard),
    job,
  );
  const counts = new Float64Array(snapshot.resources.columns.sizes.length);
  for (const { shard, kept } of parts) {
    if (kept.indices > kept.count) addCounts(counts, sizes(shard).ids, kept.list);
    else if (kept.count < shard.info.rows) addMasked(counts, sizes(shard).ids, kept.mask);
    else addWhole(counts, sizes(shard));
    await breathe(job);
  }
  return counts;
}

function keptBySize(snapshot: Snapshot, job: Job): Promise<Float64Array> {
  return countBySize(
    snapshot,
    snapshot.resolution.parts.filter(({ isHeldOut }) => !isHeldOut),
    job,
  );
}

/** The sizes of a whole shard never change, and most views show whole shards. */
function addWhole(counts: Float64Array, sizes: ShardSizes): void {
  if (!sizes.counts) {
    const own = (sizes.counts = new Map<number, number>());
    for (const id of sizes.ids) own.set(id, (own.get(id) ?? 0) + 1);
  }
  sizes.counts.forEach((count, id) => (counts[id] += count));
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

function statsOf(
  sizes: readonly Size[],
  counts: Float64Array,
  settings: BucketSettings,
): BucketStats {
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
  snapshot: Snapshot,
  parts: Counted[],
  job: Job,
): Promise<BucketStats> {
  const counts = await countBySize(snapshot, parts, job);
  return statsOf(snapshot.resources.columns.sizes, counts, snapshot.buckets);
}

async function keptBuckets(snapshot: Snapshot, job: Job): Promise<BucketStats> {
  const counts = await keptBySize(snapshot, job);
  return statsOf(snapshot.resources.columns.sizes, counts, snapshot.buckets);
}

export async function bucketReport(
  snapshot: Snapshot,
  view: [WindowShard, Mask][],
  job: Job,
): Promise<BucketReport> {
  const parts = view.map(([shard, mask]) => ({ shard, kept: new KeptRows(mask) }));
  const shown = await bucketsOf(snapshot, parts, job);
  return { ...(await keptBuckets(snapshot, job)), shown: shown.buckets.map(({ count }) => count) };
}

/** The current settings first, then finer and coarser steps and the usual sets of ratios. */
export async function bucketCandidates(
  snapshot: Snapshot,
  job: Job,
): Promise<Results['candidates']> {
  const { baseSize, align, minSize, step, ratios } = snapshot.buckets;
  const counts = await keptBySize(snapshot, job);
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
    .map((settings) => ({
      settings,
      stats: statsOf(snapshot.resources.columns.sizes, counts, settings),
    }));
}

function cropper(settings: BucketSettings): (size: Size) => Crop | undefined {
  const [buckets, pick] = [makeBuckets(settings), bucketPicker(settings)];
  return ({ height, width }) => {
    const bucket = buckets[pick(height, width)];
    return bucket && { bucket, loss: cropLoss(height, width, bucket) };
  };
}

export async function cropFinder(snapshot: Snapshot, shards: WindowShard[], job: Job) {
  const cropOf = cropper(snapshot.buckets);
  const sizes = await sizesOf(snapshot, shards, job);
  return (shard: WindowShard) => {
    const { ids } = sizes(shard);
    return (row: number) => cropOf(snapshot.resources.columns.sizes[ids[row]]);
  };
}

export async function cropOfRow(snapshot: Snapshot, shard: WindowShard, row: number, job: Job) {
  const cropOf = cropper(snapshot.buckets);
  const input = { shard: refForColumns(shard.info, SIZE_COLUMNS), row, sizing: snapshot.sizing };
  return cropOf(await snapshot.resources.pool.run(sizeOfRow, input, job));
}

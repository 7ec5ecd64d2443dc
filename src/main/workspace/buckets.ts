/** The buckets of the kept rows, for the project's trainer, and the rows behind each of their figures. */
import type { Results } from '../../shared/api/calls.ts';
import type { BucketReport, Crop, EpochStats, Focus } from '../../shared/api/view.ts';
import { bucketName, isUpscaled } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { trainingOf } from '../../shared/trainers/all.ts';
import { bucketCandidates, settingsOfBuckets } from '../../shared/trainers/hunyuandit.ts';
import { SIZE_UNKNOWN, TOO_SMALL_FOR_BUCKET } from '../../shared/trainers/trainer.ts';
import { emptyMask, setBit, type Mask } from '../indexing/mask.ts';
import { ownCropOf, type AssembledShard } from '../project/assembly.ts';
import { refForColumns } from '../shards/refs.ts';
import { keyOf } from '../system/fingerprint.ts';
import { Epoch } from '../trainers/epoch.ts';
import { cropOf, lossOf, pickBucket } from '../trainers/placing.ts';
import { sizeOfRow } from '../trainers/scans.ts';
import { SIZE_COLUMNS } from '../trainers/size-cache.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { Snapshot } from './snapshot.ts';

function idsOf(snapshot: Snapshot, shards: AssembledShard[], job: Job) {
  return snapshot.resources.epochs.sizes.idsOf(shards, snapshot.sizing, job);
}

function sizesIn({ resources }: Snapshot) {
  return resources.epochs.sizes.sizes;
}

function addMasked(counts: Uint32Array, ids: Uint32Array, mask: Mask): void {
  for (let i = 0; i < mask.length; i++) {
    for (let word = mask[i]; word !== 0; word &= word - 1)
      counts[ids[i * 32 + 31 - Math.clz32(word & -word)]]++;
  }
}

export async function bucketReport(
  snapshot: Snapshot,
  view: [WindowShard, Mask][],
  job: Job,
): Promise<BucketReport> {
  const sizeIds = await idsOf(
    snapshot,
    view.map(([shard]) => shard),
    job,
  );
  const epoch = await snapshot.epoch(job);
  const counts = new Uint32Array(sizesIn(snapshot).length);
  for (const [shard, mask] of view) addMasked(counts, sizeIds(shard).ids, mask);
  const { buckets, pickers, picksOne } = epoch.bucketing;
  const byNumber: number[] = [];
  for (let resolution = 0; resolution < pickers.length; resolution++) {
    for (let id = 0; id < counts.length; id++) {
      const number = counts[id] > 0 ? epoch.bucketOf(resolution, id) : -1;
      if (number >= 0) byNumber[number] = (byNumber[number] ?? 0) + counts[id];
    }
  }
  const shown = new Map<string, number>();
  byNumber.forEach((count, number) => {
    const name = bucketName(buckets[number]);
    shown.set(name, (shown.get(name) ?? 0) + count / (picksOne ? pickers.length : 1));
  });
  const listed = epoch.listWith(byNumber.flatMap((_, number) => buckets[number]));
  return {
    ...epoch.stats,
    buckets: listed,
    shown: listed.map((bucket) => Math.round(shown.get(bucketName(bucket)) ?? 0)),
  };
}

/** HunyuanDiT's, whichever trainer is chosen. */
export async function multiresoCandidates(
  snapshot: Snapshot,
  job: Job,
): Promise<Results['candidates']> {
  const candidates: Results['candidates'] = [];
  for (const settings of bucketCandidates(snapshot.buckets)) {
    const training = trainingOf('hunyuandit', settingsOfBuckets(settings));
    candidates.push({ settings, stats: (await snapshot.epoch(job, training)).stats });
  }
  return candidates;
}

/** The current settings first. Those that the trainer would refuse, or that change nothing, are left out. */
export async function compareSettings(
  snapshot: Snapshot,
  job: Job,
): Promise<Results['alternatives']> {
  const { name, given, values, alternatives } = snapshot.training();
  const brief = ({ stats }: Epoch): EpochStats => ({
    ...stats,
    buckets: stats.buckets.filter(({ count }) => count > 0),
  });
  const current = { title: 'As set', settings: {}, stats: brief(await snapshot.epoch(job)) };
  const compared = [current];
  const seen = new Set<string>();
  for (const { title, settings } of alternatives) {
    try {
      const training = trainingOf(name, given, settings);
      const key = keyOf(training.values);
      const isCurrent = key === keyOf(values);
      // Each of HunyuanDiT's is a whole set of buckets, and so can name the current one.
      if (isCurrent && name === 'hunyuandit') current.title = title;
      if (isCurrent || seen.has(key)) continue;
      seen.add(key);
      await breathe(job);
      compared.push({ title, settings, stats: brief(await snapshot.epoch(job, training)) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return compared;
}

/** The rows, kept or not, whose size has this bucket or this fault. */
export async function rowsBySize(
  snapshot: Snapshot,
  focus: Focus,
  shards: WindowShard[],
  job: Job,
) {
  const sizeIds = await idsOf(snapshot, shards, job);
  const bucketing = snapshot.training().bucketing();
  const fault = { 'too-small': TOO_SMALL_FOR_BUCKET, 'no-size': SIZE_UNKNOWN }[String(focus.kind)];
  const wanted = sizesIn(snapshot).map((size) =>
    bucketing.pickers.some((_, resolution) => {
      const number = pickBucket(bucketing, resolution, size);
      if (number < 0) return number === fault;
      const bucket = bucketing.buckets[number];
      if (focus.kind === 'bucket') return bucketName(bucket) === focus.name;
      if (focus.kind === 'upscaled') return isUpscaled(size.height, size.width, bucket);
      return focus.kind === 'worst-crops';
    }),
  );
  return (shard: WindowShard): Mask => {
    const mask = emptyMask(shard.rows);
    sizeIds(shard).ids.forEach((id, row) => wanted[id] && setBit(mask, row));
    return mask;
  };
}

/** The kept rows that are never trained on, or whose bucket ends in a batch that is not full. */
export async function rowsByBatch(snapshot: Snapshot, kind: 'never-trained' | 'uneven', job: Job) {
  const sizeIds = await idsOf(snapshot, snapshot.shards, job);
  const epoch = await snapshot.epoch(job);
  const masks = new Map<string, Mask>();
  for (const counted of epoch.counted) {
    const holds = (id: number) =>
      kind === 'uneven' ? epoch.isUneven(counted, id) : epoch.isNeverTrained(counted, id);
    const wanted = new Set(counted.sizeIds.filter(holds));
    for (const { shard, rows } of wanted.size > 0 ? counted.members : []) {
      const mask = masks.get(shard.info.file) ?? emptyMask(shard.info.rows);
      const { ids } = sizeIds(shard);
      for (const row of rows) if (wanted.has(ids[row])) setBit(mask, row);
      masks.set(shard.info.file, mask);
    }
    await breathe(job);
  }
  return ({ info }: WindowShard) => masks.get(info.file) ?? emptyMask(info.rows);
}

/** It goes by the whole picture, so that a row keeps its place among the worst once it is cropped. */
export async function lossFinder(snapshot: Snapshot, shards: WindowShard[], job: Job) {
  const sizeIds = await idsOf(snapshot, shards, job);
  const bucketing = snapshot.training().bucketing();
  const last = bucketing.pickers.length - 1;
  const losses = Float64Array.from(sizesIn(snapshot), (size) => {
    const bucket = bucketing.buckets[pickBucket(bucketing, last, size)];
    return bucket ? lossOf(bucketing, size, bucket) : 0;
  });
  return (shard: WindowShard) => {
    const { uncropped } = sizeIds(shard);
    return (row: number) => losses[uncropped[row]];
  };
}

export async function cropFinder(snapshot: Snapshot, shards: WindowShard[], job: Job) {
  const sizeIds = await idsOf(snapshot, [...new Set(shards)], job);
  const bucketing = snapshot.training().bucketing();
  return (shard: WindowShard, row: number): Crop | undefined =>
    cropOf(bucketing, sizesIn(snapshot)[sizeIds(shard).uncropped[row]], ownCropOf(shard, row));
}

/** Undefined too while the trainer's settings have an error. */
export async function cropOfRow(snapshot: Snapshot, shard: WindowShard, row: number, job: Job) {
  let bucketing;
  try {
    bucketing = snapshot.training().bucketing();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const input = { shard: refForColumns(shard.info, SIZE_COLUMNS), row, sizing: snapshot.sizing };
  const size = await snapshot.resources.pool.run(sizeOfRow, input, job);
  return cropOf(bucketing, size, ownCropOf(shard, row));
}

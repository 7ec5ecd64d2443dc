/** The rows behind each figure of the buckets, and each row's crop. */
import type { TrainerCrop, ViewFocus } from '../../shared/api/view.ts';
import { bucketName, isUpscaled, type Size } from '../../shared/buckets.ts';
import { haveSameShape } from '../../shared/crops.ts';
import { InputError } from '../../shared/errors.ts';
import { SIZE_UNKNOWN, TOO_SMALL_FOR_BUCKET } from '../../shared/trainers/trainer.ts';
import { emptyMask, setBit, type Mask } from '../indexing/mask.ts';
import { ownCropOf, type AssembledShard } from '../project/assembly.ts';
import { refForColumns } from '../shards/refs.ts';
import { cropOf, lossOf, pickBucket } from '../trainers/placing.ts';
import { sizeOfRow } from '../trainers/scans.ts';
import { SIZE_COLUMNS } from '../trainers/size-cache.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import type { RowMasks } from './row-masks.ts';
import type { Snapshot } from './snapshot.ts';

/** Returns a function that gives, for each row of a shard, its size's position in `distinctSizes`. */
export function sizeIdsOf(snapshot: Snapshot, shards: AssembledShard[], job: Job) {
  return snapshot.resources.epochs.sizes.idsOf(shards, snapshot.sizing, job);
}

/** Returns the distinct picture sizes that have been met. `sizeIdsOf` adds to them. */
export function distinctSizes({ resources }: Snapshot) {
  return resources.epochs.sizes.sizes;
}

/**
 * Returns the rows, kept or not, whose size puts them in the focus, such as in one bucket or in
 * none.
 */
export async function rowsBySize(
  snapshot: Snapshot,
  focus: ViewFocus,
  shards: WindowShard[],
  job: Job,
): Promise<RowMasks> {
  const sizeIds = await sizeIdsOf(snapshot, shards, job);
  const bucketing = snapshot.training().bucketing();
  const wanted = distinctSizes(snapshot).map((size) =>
    bucketing.pickers.some((_, resolution) => {
      const number = pickBucket(bucketing, resolution, size.width, size.height);
      if (focus.kind === 'too-small') return number === TOO_SMALL_FOR_BUCKET;
      if (focus.kind === 'no-size') return number === SIZE_UNKNOWN;
      if (number < 0) return false;
      const bucket = bucketing.buckets[number];
      if (focus.kind === 'bucket') return bucketName(bucket) === focus.name;
      if (focus.kind === 'upscaled') return isUpscaled(size.height, size.width, bucket);
      return focus.kind === 'worst-crops';
    }),
  );
  return (shard) => {
    const mask = emptyMask(shard.rows);
    const { ids } = sizeIds(shard);
    for (let row = 0; row < ids.length; row++) if (wanted[ids[row]]) setBit(mask, row);
    return mask;
  };
}

/**
 * Returns the kept rows that are never trained on, or whose bucket ends in a batch that is not
 * full.
 */
export async function rowsByBatch(
  snapshot: Snapshot,
  kind: 'never-trained' | 'uneven',
  job: Job,
): Promise<RowMasks> {
  const sizeIds = await sizeIdsOf(snapshot, snapshot.shards, job);
  const epoch = await snapshot.epoch(job);
  const masks = new Map<string, Mask>();
  for (const counted of epoch.counted) {
    const holds = (id: number) =>
      kind === 'uneven' ? epoch.isUneven(counted, id) : epoch.isNeverTrained(counted, id);
    const wanted = new Set(counted.sizeIds.filter(holds));
    const members = wanted.size > 0 ? counted.members : [];
    for (const { shard, rows } of members) {
      const mask = masks.get(shard.info.file) ?? emptyMask(shard.info.rows);
      const { ids } = sizeIds(shard);
      for (const row of rows) if (wanted.has(ids[row])) setBit(mask, row);
      masks.set(shard.info.file, mask);
    }
    await yieldOrAbort(job);
  }
  return ({ info }) => masks.get(info.file) ?? emptyMask(info.rows);
}

/**
 * Returns a function from a shard and then a row to the share of its picture that the trainer cuts
 * away. That goes by the whole picture, so a row keeps its place among the worst once it is
 * cropped.
 */
export async function lossFinder(snapshot: Snapshot, shards: WindowShard[], job: Job) {
  const sizeIds = await sizeIdsOf(snapshot, shards, job);
  const bucketing = snapshot.training().bucketing();
  const last = bucketing.pickers.length - 1;
  const losses = Float64Array.from(distinctSizes(snapshot), (size) => {
    const bucket = bucketing.buckets[pickBucket(bucketing, last, size.width, size.height)];
    return bucket ? lossOf(bucketing, size.width, size.height, bucket) : 0;
  });
  return (shard: WindowShard) => {
    const { uncropped } = sizeIds(shard);
    return (row: number) => losses[uncropped[row]];
  };
}

/** Returns a function that gives the trainer's crop for any row of these shards. */
export async function cropFinder(snapshot: Snapshot, shards: WindowShard[], job: Job) {
  const sizeIds = await sizeIdsOf(snapshot, [...new Set(shards)], job);
  const bucketing = snapshot.training().bucketing();
  return (shard: WindowShard, row: number): TrainerCrop | undefined =>
    cropOf(
      bucketing,
      distinctSizes(snapshot)[sizeIds(shard).uncropped[row]],
      ownCropOf(shard, row),
    );
}

/**
 * Returns the trainer's crop of one row, without reading the sizes of the others. It is undefined
 * if the row has no bucket, or the trainer's settings have an error. `shown` is the size of the
 * picture itself, which the crop's frame must fit even where the columns give another shape.
 */
export async function cropOfRow(
  snapshot: Snapshot,
  shard: WindowShard,
  row: number,
  shown: Size | undefined,
  job: Job,
) {
  let bucketing;
  try {
    bucketing = snapshot.training().bucketing();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const input = { shard: refForColumns(shard.info, SIZE_COLUMNS), row, sizing: snapshot.sizing };
  const size = await snapshot.resources.pool.run(sizeOfRow, input, job);
  const whole = shown && !haveSameShape(shown, size) ? shown : size;
  return cropOf(bucketing, whole, ownCropOf(shard, row));
}

/** Where a trainer puts a picture of each size, and what it cuts off. */
import type { TrainerCrop } from '../../shared/api/view.ts';
import { cropLoss, isUpscaled, type Size } from '../../shared/buckets.ts';
import {
  centredIn,
  largestIn,
  regionIn,
  wholeRegionOf,
  type UserCrop,
} from '../../shared/crops.ts';
import { SIZE_UNKNOWN, type Bucketing } from '../../shared/trainers/trainer.ts';

/** Returns the number of the bucket that a size gets at one of the trainer's resolutions. */
export function pickBucket(
  bucketing: Bucketing,
  resolution: number,
  width: number,
  height: number,
): number {
  const isUsable = bucketing.takesAnySize || (width > 0 && height > 0);
  return isUsable ? bucketing.pickers[resolution](width, height) : SIZE_UNKNOWN;
}

function isUnscaled({ unscaledArea = 0 }: Bucketing, width: number, height: number): boolean {
  return unscaledArea > 0 && width * height <= unscaledArea;
}

/** Returns the share of a picture that is cut away to fit `bucket`. */
export function lossOf(bucketing: Bucketing, width: number, height: number, bucket: Size): number {
  return isUnscaled(bucketing, width, height)
    ? 1 - (bucket.width * bucket.height) / (width * height)
    : cropLoss(height, width, bucket);
}

/**
 * Returns how the trainer crops a picture, after the user's `own` crop, and at the largest
 * resolution where there are several. Undefined for a picture without a bucket.
 */
export function cropOf(bucketing: Bucketing, whole: Size, own?: UserCrop): TrainerCrop | undefined {
  const region = own ? regionIn(own, whole) : wholeRegionOf(whole);
  const { width, height } = region;
  const [bucket] = bucketing.pickers
    .flatMap((_, i) => bucketing.buckets[pickBucket(bucketing, i, width, height)] ?? [])
    .sort((a, b) => b.width * b.height - a.width * a.height);
  if (!bucket) return undefined;
  const kept = isUnscaled(bucketing, width, height) ? bucket : largestIn(region, bucket);
  const isEnlarged = isUpscaled(height, width, bucket);
  return {
    bucket: { height: bucket.height, width: bucket.width },
    loss: lossOf(bucketing, width, height, bucket),
    whole: { height: whole.height, width: whole.width },
    kept: centredIn(region, kept),
    own: own && region,
    upscale: isEnlarged ? bucket.width / kept.width : undefined,
  };
}

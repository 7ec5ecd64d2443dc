/** Where a trainer puts a picture of each size, and what it cuts off. */
import type { Crop } from '../../shared/api/view.ts';
import { cropLoss, isUpscaled, type Size } from '../../shared/buckets.ts';
import { centredIn, largestIn, regionIn, wholeOf, type OwnCrop } from '../../shared/crops.ts';
import { SIZE_UNKNOWN, type Bucketing } from '../../shared/trainers/trainer.ts';

/** The number of the bucket that a size gets at one of the trainer's resolutions. */
export function pickBucket(bucketing: Bucketing, resolution: number, size: Size): number {
  const isUsable = bucketing.takesAnySize || (size.width > 0 && size.height > 0);
  return isUsable ? bucketing.pickers[resolution](size.width, size.height) : SIZE_UNKNOWN;
}

function isUnscaled({ unscaledArea = 0 }: Bucketing, { width, height }: Size): boolean {
  return unscaledArea > 0 && width * height <= unscaledArea;
}

/** The share of a picture that is cut away. */
export function lossOf(bucketing: Bucketing, size: Size, bucket: Size): number {
  return isUnscaled(bucketing, size)
    ? 1 - (bucket.width * bucket.height) / (size.width * size.height)
    : cropLoss(size.height, size.width, bucket);
}

/** At the largest resolution, where there are several. Undefined for a picture without a bucket. */
export function cropOf(bucketing: Bucketing, whole: Size, own?: OwnCrop): Crop | undefined {
  const region = own ? regionIn(own, whole) : wholeOf(whole);
  const [bucket] = bucketing.pickers
    .flatMap((_, i) => bucketing.buckets[pickBucket(bucketing, i, region)] ?? [])
    .sort((a, b) => b.width * b.height - a.width * a.height);
  if (!bucket) return undefined;
  const kept = isUnscaled(bucketing, region) ? bucket : largestIn(region, bucket);
  const isEnlarged = isUpscaled(region.height, region.width, bucket);
  return {
    bucket: { height: bucket.height, width: bucket.width },
    loss: lossOf(bucketing, region, bucket),
    whole: { height: whole.height, width: whole.width },
    kept: centredIn(region, kept),
    own: own && region,
    upscale: isEnlarged ? bucket.width / kept.width : undefined,
  };
}

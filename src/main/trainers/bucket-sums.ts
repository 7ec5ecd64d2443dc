/** Sorts counted rows into buckets. This loop, over their distinct sizes, is what a changed setting costs. */
import { isUpscaled } from '../../shared/buckets.ts';
import { TOO_SMALL_FOR_BUCKET, type Bucketing } from '../../shared/trainers/trainer.ts';
import { lossOf, pickBucket } from './placing.ts';
import type { SizeCounts } from './size-counts.ts';

/** How some rows fall into buckets, and how many of them get none or are enlarged. */
interface BucketSums {
  /** By the number of a bucket: its rows, and the sum of what each loses to the crop. */
  rows: number[];
  losses: number[];
  tooSmall: number;
  noSize: number;
  upscaled: number;
}

/**
 * Sums the rows and their losses by bucket. Each size's bucket is also recorded in `picks`, which
 * has a list for each resolution.
 */
export function sumByBucket(
  bucketing: Bucketing,
  counted: SizeCounts,
  picks: Int32Array[],
): BucketSums {
  const { buckets } = bucketing;
  const { sizeIds, widths, heights } = counted;
  const sums: BucketSums = { rows: [], losses: [], tooSmall: 0, noSize: 0, upscaled: 0 };
  const { rows, losses } = sums;
  for (let i = 0; i < sizeIds.length; i++) {
    const count = counted.rows[i];
    let isEnlarged = false;
    for (let resolution = 0; resolution < picks.length; resolution++) {
      const number = pickBucket(bucketing, resolution, widths[i], heights[i]);
      picks[resolution][sizeIds[i]] = number;
      if (number < 0) {
        sums[number === TOO_SMALL_FOR_BUCKET ? 'tooSmall' : 'noSize'] += count;
        break;
      }
      while (rows.length <= number) {
        rows.push(0);
        losses.push(0);
      }
      rows[number] += count;
      losses[number] += count * lossOf(bucketing, widths[i], heights[i], buckets[number]);
      isEnlarged ||= isUpscaled(heights[i], widths[i], buckets[number]);
    }
    if (isEnlarged) sums.upscaled += count;
  }
  return sums;
}

/** An epoch's figures in words, for `quiver buckets` and `quiver export --for`. */
import type { EpochStats } from '../../shared/api/view.ts';
import { plural } from '../../shared/wording.ts';

export function describeEpoch({ steps, samples, buckets, isEstimate }: EpochStats): string {
  const filled = buckets.filter(({ count }) => count > 0).length;
  const stepCount = (isEstimate ? 'about ' : '') + plural(steps, 'step');
  return `An epoch has ${stepCount}, with ${plural(samples, 'sample')} in ${plural(filled, 'bucket')}.`;
}

/** Sentences on the rows that no epoch ever trains on. */
export function describeNeverTrained({ neverTrained, dropped, lastBatch }: EpochStats): string[] {
  const cause =
    lastBatch === 'short'
      ? 'there are more regularisation pictures than others'
      : 'a bucket that cannot fill one batch is dropped. Lower the batch size, or add repeats';
  const lines: string[] = [];
  if (neverTrained > 0)
    lines.push(`${plural(neverTrained, 'row is', 'rows are')} never trained on: ${cause}.`);
  if (dropped > 0 && lastBatch === 'lost')
    lines.push(`In all, every epoch lacks the same ${plural(dropped, 'sample')}.`);
  return lines;
}

/** Sentences on the lesser waste: what an epoch skips, pads, or cannot put in a bucket. */
export function describeWaste(stats: EpochStats): string[] {
  const { dropped, lastBatch, padding, shortBatches, tooSmall, noSize } = stats;
  const lines: string[] = [];
  if (dropped > 0 && lastBatch === 'skipped')
    lines.push(`In all, each epoch leaves out ${plural(dropped, 'sample')}.`);
  if (padding > 0)
    lines.push(`${plural(padding, 'sample is', 'samples are')} added to fill the last batches.`);
  if (shortBatches > 0) lines.push(`${plural(shortBatches, 'batch is', 'batches are')} not full.`);
  if (tooSmall > 0)
    lines.push(`${plural(tooSmall, 'sample is', 'samples are')} too small for any bucket.`);
  if (noSize > 0) lines.push(`${plural(noSize, 'sample has', 'samples have')} no readable size.`);
  return lines;
}

/** The words for buckets and batches, in the terms of the project's trainer. */
import type { BucketCount, EpochStats } from '../../shared/api/view.ts';
import type { Size } from '../../shared/buckets.ts';
import type { LastBatch } from '../../shared/trainers/trainer.ts';
import { useTrainer } from '../store/trainer.ts';

/**
 * Returns ways to write a bucket's size. Index V2 puts the height first, and the other trainers the
 * width.
 */
export function useSizeWording() {
  const isHeightFirst = useTrainer().name === 'hunyuandit';
  return {
    order: isHeightFirst ? 'height × width' : 'width × height',
    short: ({ height, width }: Size) =>
      isHeightFirst ? `${height}×${width}` : `${width}×${height}`,
    long: ({ height, width }: Size) =>
      isHeightFirst ? `${height} high × ${width} wide` : `${width} wide × ${height} high`,
  };
}

interface LastBatchWording {
  /** The words after the number, in the figures above the chart. */
  figure(count: number): string;
  /** The heading of that number's column in "Compare settings". */
  column: string;
  /** Describes the rows that a click on the figure shows. */
  rows: string;
  /** Tells what the chart shows below its bars. */
  below: string;
  /** Explains what the trainer does with the last batch. */
  explained: string;
  /** Returns the number for the figure and the column. */
  count(stats: EpochStats): number;
}

/** The wording for each way in which a trainer treats a bucket's last, incomplete batch. */
export const LAST_BATCH_WORDING: Record<LastBatch, LastBatchWording> = {
  short: {
    figure: (count) => (count === 1 ? 'short batch' : 'short batches'),
    column: 'Short batches',
    rows: 'In buckets that end in a short batch',
    below: '',
    explained: 'A bucket whose rows do not fill its last batch trains on a smaller one.',
    count: ({ shortBatches }) => shortBatches,
  },
  padded: {
    figure: () => 'added as padding',
    column: 'Padding',
    rows: 'In buckets that are padded',
    below: 'Padding is below.',
    explained:
      'The trainer repeats rows to fill the last batch of each bucket. A bucket is thin when over a quarter of it is such padding.',
    count: ({ padding }) => padding,
  },
  skipped: {
    figure: () => 'skipped each epoch',
    column: 'Skipped',
    rows: 'In buckets that skip some rows each epoch',
    below: 'What is skipped is below.',
    explained:
      'The trainer skips the rows that do not fill a last batch, others in each epoch. A bucket that is smaller than a batch never trains.',
    count: ({ dropped }) => dropped,
  },
  lost: {
    figure: () => 'lost in every epoch',
    column: 'Lost',
    rows: 'In buckets that lose the same few in every epoch',
    below: 'What is lost is below.',
    explained:
      'The trainer cuts each bucket to whole batches once, so the same rows, or repeats of them, are lost in every epoch. Which they are is its own draw.',
    count: ({ dropped }) => dropped,
  },
};

/** A bucket is thin when more than this share of it is padding, or is left out. */
const THIN_SHARE = 0.25;

export function isThin({ count, padding, dropped }: BucketCount): boolean {
  return padding + dropped > (count + padding) * THIN_SHARE;
}

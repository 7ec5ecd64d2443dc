/** How buckets and batches are put, in the terms of the project's trainer. */
import type { BucketCount, EpochStats } from '../../shared/api/view.ts';
import type { Size } from '../../shared/buckets.ts';
import type { LastBatch } from '../../shared/trainers/trainer.ts';
import { useTrainer } from '../store/trainer.ts';

/** Index V2 names a bucket height first, and the other trainers width first. */
export function useSides() {
  const isHeightFirst = useTrainer().name === 'hunyuandit';
  return {
    order: isHeightFirst ? 'height × width' : 'width × height',
    short: ({ height, width }: Size) =>
      isHeightFirst ? `${height}×${width}` : `${width}×${height}`,
    long: ({ height, width }: Size) =>
      isHeightFirst ? `${height} high × ${width} wide` : `${width} wide × ${height} high`,
  };
}

interface Waste {
  /** Of the figure, of its column, and of the rows behind it. */
  figure: string;
  column: string;
  rows: string;
  /** What the chart shows below its bars, and how it comes about. */
  below: string;
  explained: string;
  count(stats: EpochStats): number;
}

export const WASTE: Record<LastBatch, Waste> = {
  short: {
    figure: 'short batches',
    column: 'Short batches',
    rows: 'In buckets that end in a short batch',
    below: '',
    explained: 'A bucket whose rows do not fill its last batch trains on a smaller one.',
    count: ({ shortBatches }) => shortBatches,
  },
  padded: {
    figure: 'added as padding',
    column: 'Padding',
    rows: 'In buckets that are padded',
    below: 'Padding is below.',
    explained:
      'The trainer repeats rows to fill the last batch of each bucket. A bucket is thin when over a quarter of it is such padding.',
    count: ({ padding }) => padding,
  },
  skipped: {
    figure: 'skipped each epoch',
    column: 'Skipped',
    rows: 'In buckets that skip some rows each epoch',
    below: 'What is skipped is below.',
    explained:
      'The trainer skips the rows that do not fill a last batch, others in each epoch. A bucket that is smaller than a batch never trains.',
    count: ({ dropped }) => dropped,
  },
  lost: {
    figure: 'lost in every epoch',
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

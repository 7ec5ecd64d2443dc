/** One epoch of a trainer over some rows: its buckets, batches and steps, and what it leaves out. */
import { join } from 'node:path';
import type { BucketCount, EpochStats, SourceShare } from '../../shared/api/view.ts';
import { bucketName, paddingCount, type Size } from '../../shared/buckets.ts';
import type { Batching, Bucketing, TrainerSetup } from '../../shared/trainers/trainer.ts';
import { sumByBucket } from './bucket-sums.ts';
import { pickBucket } from './placing.ts';
import type { SizeCounts } from './size-counts.ts';
import type { TrainingGroup, GroupOrigin } from './training-set.ts';

/** Samples that can share batches, counted by the number of their bucket. */
type SamplesByBucket = Map<number, number>;

/**
 * Marks a size whose bucket has not been picked yet. It is below anything that a picker returns.
 */
const NOT_PICKED = -3;

function emptyBucket({ height, width }: Size): BucketCount {
  return { height, width, count: 0, meanLoss: 0, padding: 0, dropped: 0, steps: 0 };
}

/** Orders sizes from the widest to the tallest. */
function byShape(a: Size, b: Size): number {
  return a.height / a.width - b.height / b.width || a.width - b.width;
}

/** Returns a key that is the same for groups whose rows can share a batch. */
function poolKeyOf(group: TrainingGroup, { within }: Batching): unknown {
  if (within === 'folder') return group;
  return within === 'controls' ? group.controls.length : 0;
}

export class Epoch {
  readonly bucketing: Bucketing;
  readonly stats: EpochStats;
  private readonly batching: Batching;
  /** For each resolution, the bucket of each size. */
  private readonly picks: Int32Array[];
  private readonly pools = new Map<SizeCounts, SamplesByBucket>();

  constructor(
    setup: TrainerSetup,
    private readonly sizes: readonly Size[],
    readonly counted: SizeCounts[],
  ) {
    this.bucketing = setup.bucketing();
    this.batching = setup.batching;
    this.picks = this.bucketing.pickers.map(() => new Int32Array(sizes.length).fill(NOT_PICKED));
    const byKey = new Map<unknown, SamplesByBucket>();
    for (const each of counted) {
      const key = poolKeyOf(each.group, this.batching);
      const pool = byKey.get(key) ?? new Map<number, number>();
      byKey.set(key, pool);
      this.pools.set(each, pool);
    }
    this.stats = this.computeStats([...byKey.values()]);
  }

  /** Returns the number of a size's bucket at one resolution, which is negative if it gets none. */
  bucketOf(resolution: number, sizeId: number): number {
    const picks = this.picks[resolution];
    if (picks[sizeId] > NOT_PICKED) return picks[sizeId];
    const { width, height } = this.sizes[sizeId];
    picks[sizeId] = pickBucket(this.bucketing, resolution, width, height);
    return picks[sizeId];
  }

  /** Returns the number of a size's bucket at each resolution that gives it one. */
  bucketsOf(sizeId: number): number[] {
    return this.picks.map((_, i) => this.bucketOf(i, sizeId)).filter((number) => number >= 0);
  }

  /** Lists the epoch's buckets, together with those of `others` that it lacks, as empty ones. */
  listWith(others: Size[]): BucketCount[] {
    const all = [...others.map(emptyBucket), ...this.stats.buckets];
    const byName = new Map(all.map((bucket) => [bucketName(bucket), bucket]));
    return [...byName.values()].sort(byShape);
  }

  private get dropsLastBatch(): boolean {
    return this.batching.lastBatch === 'skipped' || this.batching.lastBatch === 'lost';
  }

  /**
   * Returns how many of `samples` one resolution can expect: all, unless each takes one at random.
   */
  private expected(samples: number): number {
    return Math.round(this.bucketing.picksOne ? samples / this.picks.length : samples);
  }

  /**
   * True if the rows of this size are in no batch of any epoch: they have no repeats, or each of
   * their buckets is too thin for a full batch.
   */
  isNeverTrained(counted: SizeCounts, sizeId: number): boolean {
    if (counted.repeats === 0) return true;
    if (!this.dropsLastBatch) return false;
    const pool = this.pools.get(counted);
    let hasBucket = false;
    for (let resolution = 0; resolution < this.picks.length; resolution++) {
      const number = this.bucketOf(resolution, sizeId);
      if ((pool?.get(number) ?? 0) >= this.batching.size) return false;
      hasBucket ||= number >= 0;
    }
    return hasBucket;
  }

  /** True if the rows of this size train in a bucket whose last batch is not full. */
  isUneven(counted: SizeCounts, sizeId: number): boolean {
    const pool = this.pools.get(counted);
    const hasPartialBatch = (number: number) =>
      this.expected(pool?.get(number) ?? 0) % this.batching.size > 0;
    return !this.isNeverTrained(counted, sizeId) && this.bucketsOf(sizeId).some(hasPartialBatch);
  }

  /**
   * Fills the pools. Returns the summed loss of each bucket, the counts of samples that get no
   * bucket or are enlarged, and the rows and samples of each origin.
   */
  private fillPools() {
    const losses: number[] = [];
    const figures = { tooSmall: 0, noSize: 0, upscaled: 0 };
    const origins = new Map<GroupOrigin, SourceShare>();
    for (const each of this.counted) {
      const { origin } = each.group;
      const times = Math.round(each.repeats * this.batching.copies);
      const sums = sumByBucket(this.bucketing, each, this.picks);
      for (const name of ['tooSmall', 'noSize', 'upscaled'] as const)
        figures[name] += sums[name] * times;
      const pool = this.pools.get(each);
      const { source, folder } = origin;
      const share = origins.get(origin) ?? {
        source: source.path,
        path: folder ? join(source.root, folder) : source.path,
        rows: 0,
        samples: 0,
      };
      sums.rows.forEach((rows, number) => {
        if (rows === 0) return;
        pool?.set(number, (pool.get(number) ?? 0) + rows * times);
        losses[number] = (losses[number] ?? 0) + sums.losses[number] * times;
        share.samples += rows * times;
      });
      share.rows += each.members.reduce((sum, { rows }) => sum + rows.length, 0);
      origins.set(origin, share);
    }
    const sources = [...origins.values()].map((share) => ({
      ...share,
      samples: this.expected(share.samples),
    }));
    return { losses, figures, sources };
  }

  private countNeverTrained(): number {
    const hasThinPool = (pool?: SamplesByBucket) =>
      this.dropsLastBatch &&
      [...(pool?.values() ?? [])].some((count) => count < this.batching.size);
    let rows = 0;
    for (const each of this.counted) {
      if (each.repeats > 0 && !hasThinPool(this.pools.get(each))) continue;
      each.sizeIds.forEach((id, i) => {
        if (this.isNeverTrained(each, id)) rows += each.rows[i];
      });
    }
    return rows;
  }

  private computeStats(pools: SamplesByBucket[]): EpochStats {
    const { losses, figures, sources } = this.fillPools();
    const { size, lastBatch } = this.batching;
    // Buckets of one size are shown as one. `offered` counts samples before a resolution is picked.
    // `meanLoss` holds a sum until it is divided below.
    const bySize = new Map<string, BucketCount & { offered: number }>();
    const byNumber = this.bucketing.buckets.map((each, number) => {
      const bucket = bySize.get(bucketName(each)) ?? { ...emptyBucket(each), offered: 0 };
      bucket.meanLoss += losses[number] ?? 0;
      bySize.set(bucketName(each), bucket);
      return bucket;
    });
    let shortBatches = 0;
    for (const [number, offered] of pools.flatMap((pool) => [...pool])) {
      const bucket = byNumber[number];
      const count = this.expected(offered);
      bucket.offered += offered;
      bucket.count += count;
      bucket.steps += this.dropsLastBatch ? Math.floor(count / size) : Math.ceil(count / size);
      if (this.dropsLastBatch) bucket.dropped += count % size;
      else if (lastBatch === 'padded') bucket.padding += paddingCount(count, size);
      else if (count % size > 0) shortBatches++;
    }
    const distinct = [...bySize.values()];
    const sum = (key: keyof (typeof byNumber)[number]) =>
      distinct.reduce((total, bucket) => total + bucket[key], 0);
    return {
      ...figures,
      meanLoss: sum('meanLoss') / (sum('offered') || 1),
      buckets: distinct
        .map(({ offered, ...bucket }) => ({
          ...bucket,
          meanLoss: bucket.meanLoss / (offered || 1),
        }))
        .sort(byShape),
      steps: sum('steps'),
      samples: sum('count') + sum('padding') - sum('dropped'),
      padding: sum('padding'),
      dropped: sum('dropped'),
      shortBatches,
      neverTrained: this.countNeverTrained(),
      lastBatch,
      isEstimate: !!this.bucketing.picksOne,
      sources,
    };
  }
}

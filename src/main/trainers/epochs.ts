/** Works out epochs. It keeps the counts of the last rows, so that a changed setting costs only their sizes. */
import type { Training } from '../../shared/trainers/all.ts';
import type { SizingOptions } from '../indexing/sizes.ts';
import { trainedParts, type Resolution } from '../project/assembly.ts';
import { keyOf } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import type { Runner } from '../workers/pool.ts';
import { Epoch } from './epoch.ts';
import { SizeCache } from './size-cache.ts';
import { countBySize, type SizeCounts } from './size-counts.ts';
import { groupRows, extraColumnsFor } from './training-set.ts';

/** Says which rows an epoch is over, and how their sizes are found. */
export interface TrainedRows {
  resolution: Resolution;
  /** Without a split, the epoch has all rows that are not held out. */
  split?: string;
  sizing: SizingOptions;
}

export class Epochs {
  readonly sizes: SizeCache;
  private readonly counted = new WeakMap<Resolution, { key: string; counted: SizeCounts[] }>();

  constructor(runner: Runner) {
    this.sizes = new SizeCache(runner);
  }

  /**
   * Counts the rows by size, or returns the last counts if nothing that decides them has changed.
   */
  async count({ resolution, split, sizing }: TrainedRows, training: Training, job: Job) {
    const { controls, extras } = extraColumnsFor(training, resolution.fields);
    const { balancesReg, copies } = training.batching;
    const balancing = balancesReg && extras.hasReg ? { copies } : undefined;
    const key = keyOf([split, sizing, controls, balancing]);
    const known = this.counted.get(resolution);
    if (known?.key === key) return known.counted;
    const parts = trainedParts(resolution, split);
    const groups = await groupRows(resolution, parts, { controls }, this.sizes, job);
    const idsOf = await this.sizes.idsOf(
      parts.map(({ shard }) => shard),
      sizing,
      job,
    );
    const counted = countBySize(groups, idsOf, this.sizes.sizes, balancing);
    this.counted.set(resolution, { key, counted });
    return counted;
  }

  async of(rows: TrainedRows, training: Training, job: Job): Promise<Epoch> {
    return new Epoch(training, this.sizes.sizes, await this.count(rows, training, job));
  }
}

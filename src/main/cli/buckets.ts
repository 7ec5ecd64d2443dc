/** `quiver buckets`: a trainer's buckets, steps and losses. */
import type { EpochStats } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { TRAINERS } from '../../shared/trainers/all.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { partsToExport } from '../export/index/kept.ts';
import { ownCropOf, pathOfShard } from '../project/assembly.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { Epoch } from '../trainers/epoch.ts';
import { Epochs } from '../trainers/epochs.ts';
import { cropOf } from '../trainers/placing.ts';
import { SizeCache } from '../trainers/size-cache.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { describeEpoch, describeNeverTrained, describeWaste } from './describe-epoch.ts';
import { openTraining, type OpenedTraining, type TrainerFlags } from './open-training.ts';
import { print, table, terminalJob } from './terminal.ts';

const BATCH_ROWS = 4096;

function printBuckets(stats: EpochStats): void {
  // A trainer either pads the last batch of a bucket or drops it, so one column serves for both.
  const remainder = stats.padding > 0 ? 'padding' : 'dropped';
  const hasRemainder = stats[remainder] > 0;
  const titles = [
    'width',
    'height',
    'rows',
    'steps',
    ...(hasRemainder ? [remainder] : []),
    'mean crop',
  ];
  const lines = stats.buckets
    .filter(({ count }) => count > 0)
    .map((bucket) => [
      String(bucket.width),
      String(bucket.height),
      formatCount(bucket.count),
      formatCount(bucket.steps),
      ...(hasRemainder ? [formatCount(bucket[remainder])] : []),
      formatPercent(bucket.meanLoss),
    ]);
  const widths = titles.map((title, i) =>
    lines.reduce((widest, line) => Math.max(widest, line[i].length), title.length),
  );
  const alignRight = (line: string[]) => line.map((cell, i) => cell.padStart(widths[i]));
  print(table([titles, ...lines].map(alignRight)));
}

function printShares({ sources }: EpochStats): void {
  const total = sources.reduce((sum, { samples }) => sum + samples, 0);
  const shares = sources.map(({ path, rows, samples }) => [
    formatPercent(samples / (total || 1)).padStart(4),
    plural(rows, 'row'),
    plural(samples, 'sample'),
    path,
  ]);
  print(`Of an epoch, each source takes:\n${table(shares)}`);
}

function printTables(stats: EpochStats, { training }: OpenedTraining): void {
  print(`Buckets for ${TRAINERS[training.name].title}:`);
  printBuckets(stats);
  print(describeEpoch(stats));
  const upscaled = plural(stats.upscaled, 'sample is', 'samples are');
  print(`The mean crop is ${formatPercent(stats.meanLoss)}, and ${upscaled} upscaled.`);
  for (const line of [...describeNeverTrained(stats), ...describeWaste(stats)]) print(line);
  if (stats.sources.length > 1) printShares(stats);
}

function toJson(stats: EpochStats, { training }: OpenedTraining) {
  return {
    trainer: training.name,
    settings: training.values,
    buckets: stats.buckets
      .filter(({ count }) => count > 0)
      .map(({ width, height, count, steps, padding, dropped, meanLoss }) => {
        return { width, height, rows: count, steps, padding, dropped, mean_crop: meanLoss };
      }),
    steps: stats.steps,
    samples: stats.samples,
    is_estimate: stats.isEstimate,
    padding: stats.padding,
    dropped: stats.dropped,
    never_trained: stats.neverTrained,
    too_small: stats.tooSmall,
    no_size: stats.noSize,
    upscaled: stats.upscaled,
    mean_crop: stats.meanLoss,
    sources: stats.sources.map(({ path, rows, samples }) => ({ path, rows, samples })),
  };
}

/** Prints a JSON line for each row, with its bucket, crop and last batch. */
async function printRows(
  epoch: Epoch,
  cache: SizeCache,
  { sizing, training }: OpenedTraining,
  job: Job,
) {
  const shards = epoch.counted.flatMap(({ members }) => members.map(({ shard }) => shard));
  const idsOf = await cache.idsOf(shards, sizing, job);
  for (const counted of epoch.counted) {
    for (const { shard, rows } of counted.members) {
      const { ids, uncropped } = idsOf(shard);
      for (let from = 0; from < rows.length; from += BATCH_ROWS) {
        const batch = rows.subarray(from, from + BATCH_ROWS);
        const names = await readBatch(await openShard(shard.info), batch, [
          { name: 'file_name', feature: TEXT },
        ]);
        const lines = names.rows.map(([name], i) => {
          const row = batch[i];
          const crop = cropOf(epoch.bucketing, cache.sizes[uncropped[row]], ownCropOf(shard, row));
          const { width, height } = cache.sizes[ids[row]];
          return JSON.stringify({
            source: pathOfShard(shard),
            ...(typeof name === 'string' ? { file_name: name } : { row }),
            width,
            height,
            repeats: Math.round(counted.repeats * training.batching.copies),
            bucket: crop ? [crop.bucket.width, crop.bucket.height] : null,
            crop: crop?.loss ?? null,
            upscale: crop?.upscale ?? null,
            last_batch: epoch.isUneven(counted, ids[row]) ? training.batching.lastBatch : 'full',
            never_trained: !crop || epoch.isNeverTrained(counted, ids[row]),
          });
        });
        print(lines.join('\n'));
        await yieldOrAbort(job);
      }
    }
  }
}

export async function bucketsCommand(
  path: string,
  flags: TrainerFlags & { json?: boolean; rows?: boolean },
) {
  const job = terminalJob();
  const opened = await openTraining(path, flags, job);
  // Called for its refusal if the rules keep no row.
  partsToExport(opened.resolution, opened.split);
  await withWorkers(flags.workers, 'sizes', async (runner) => {
    const epochs = new Epochs(runner);
    const epoch = await epochs.of(opened, opened.training, job);
    const { stats } = epoch;
    const hasNoBucket = stats.buckets.every(({ count }) => count === 0);
    if (hasNoBucket && stats.noSize > 0 && stats.tooSmall === 0)
      throw new InputError(
        `No row of ${path} has a size. Buckets need pictures, or the columns width and height.`,
      );
    if (flags.rows) await printRows(epoch, epochs.sizes, opened, job);
    else if (flags.json) print(JSON.stringify(toJson(stats, opened), null, 2));
    else printTables(stats, opened);
  });
}

/** `quiver buckets`: a trainer's buckets, steps and losses. */
import type { EpochStats } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { TRAINERS } from '../../shared/trainers/all.ts';
import { formatCount, formatPercent, plural } from '../../shared/wording.ts';
import { partsToExport } from '../export/index/kept.ts';
import { ownCropOf } from '../project/assembly.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { Epoch } from '../trainers/epoch.ts';
import { Epochs } from '../trainers/epochs.ts';
import { cropOf } from '../trainers/placing.ts';
import { SizeCache } from '../trainers/size-cache.ts';
import { breathe, type Job } from '../workers/job.ts';
import { withWorkers } from '../workers/pool.ts';
import { openTraining, type Opened, type TrainerFlags } from './open-training.ts';
import { print, table, terminalJob } from './terminal.ts';

const BATCH_ROWS = 4096;

export function describeEpoch({ steps, samples, buckets, isEstimate }: EpochStats): string {
  const filled = buckets.filter(({ count }) => count > 0).length;
  return `An epoch has ${isEstimate ? 'about ' : ''}${plural(steps, 'step')}, with ${plural(samples, 'sample')} in ${plural(filled, 'bucket')}.`;
}

/** With `onlyGrave`, only what is never trained on. */
export function describeWaste(stats: EpochStats, onlyGrave = false): string[] {
  const { neverTrained, dropped, lastBatch, padding, shortBatches, tooSmall, noSize } = stats;
  const cause =
    lastBatch === 'short'
      ? 'there are more regularisation pictures than others'
      : 'a bucket that cannot fill one batch is dropped. Lower the batch size, or add repeats';
  const grave = [
    neverTrained > 0 && `${plural(neverTrained, 'row is', 'rows are')} never trained on: ${cause}.`,
    dropped > 0 &&
      lastBatch === 'lost' &&
      `In all, every epoch lacks the same ${plural(dropped, 'sample')}.`,
  ];
  const others = [
    dropped > 0 &&
      lastBatch === 'skipped' &&
      `In all, each epoch leaves out ${plural(dropped, 'sample')}.`,
    padding > 0 && `${plural(padding, 'sample is', 'samples are')} added to fill the last batches.`,
    shortBatches > 0 && `${plural(shortBatches, 'batch is', 'batches are')} not full.`,
    tooSmall > 0 && `${plural(tooSmall, 'sample is', 'samples are')} too small for any bucket.`,
    noSize > 0 && `${plural(noSize, 'sample has', 'samples have')} no readable size.`,
  ];
  return [...grave, ...(onlyGrave ? [] : others)].filter((line) => typeof line === 'string');
}

function printTables(stats: EpochStats, { training }: Opened): void {
  const { buckets, sources, meanLoss, upscaled } = stats;
  const rest = stats.padding > 0 ? 'padding' : 'dropped';
  const hasRest = stats[rest] > 0;
  const lines = buckets
    .filter(({ count }) => count > 0)
    .map((bucket) => [
      ...[bucket.width, bucket.height].map(String),
      ...[bucket.count, bucket.steps, ...(hasRest ? [bucket[rest]] : [])].map(formatCount),
      formatPercent(bucket.meanLoss),
    ]);
  const titles = ['width', 'height', 'rows', 'steps', ...(hasRest ? [rest] : []), 'mean crop'];
  const widths = titles.map((title, i) =>
    lines.reduce((most, line) => Math.max(most, line[i].length), title.length),
  );
  print(`Buckets for ${TRAINERS[training.name].title}:`);
  print(table([titles, ...lines].map((line) => line.map((cell, i) => cell.padStart(widths[i])))));
  print(describeEpoch(stats));
  print(
    `The mean crop is ${formatPercent(meanLoss)}, and ${plural(upscaled, 'sample is', 'samples are')} upscaled.`,
  );
  describeWaste(stats).forEach((line) => print(line));
  const total = sources.reduce((sum, { samples }) => sum + samples, 0);
  const shares = sources.map(({ path, rows, samples }) => [
    formatPercent(samples / (total || 1)).padStart(4),
    plural(rows, 'row'),
    plural(samples, 'sample'),
    path,
  ]);
  if (shares.length > 1) print(`Of an epoch, each source takes:\n${table(shares)}`);
}

function toJson(stats: EpochStats, { training }: Opened) {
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

async function printRows(epoch: Epoch, cache: SizeCache, { sizing, training }: Opened, job: Job) {
  const shards = epoch.counted.flatMap(({ members }) => members.map(({ shard }) => shard));
  const idsOf = await cache.idsOf(shards, sizing, job);
  for (const counted of epoch.counted) {
    for (const { shard, rows } of counted.members) {
      const { ids, uncropped } = idsOf(shard);
      const { source, info } = shard;
      for (let from = 0; from < rows.length; from += BATCH_ROWS) {
        const batch = rows.subarray(from, from + BATCH_ROWS);
        const names = await readBatch(await openShard(info), batch, [
          { name: 'file_name', feature: TEXT },
        ]);
        const lines = names.rows.map(([name], i) => {
          const row = batch[i];
          const crop = cropOf(epoch.bucketing, cache.sizes[uncropped[row]], ownCropOf(shard, row));
          const { width, height } = cache.sizes[ids[row]];
          return JSON.stringify({
            source: source.listing ? source.path : info.file,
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
        await breathe(job);
      }
    }
  }
}

export async function showBuckets(
  path: string,
  flags: TrainerFlags & { json?: boolean; rows?: boolean },
) {
  const job = terminalJob();
  const opened = await openTraining(path, flags, job);
  partsToExport(opened.resolution, opened.split);
  await withWorkers(flags.workers, 'sizes', async (runner) => {
    const epochs = new Epochs(runner);
    const epoch = await epochs.of(opened, opened.training, job);
    const { stats } = epoch;
    if (stats.noSize > 0 && stats.tooSmall === 0 && stats.buckets.every(({ count }) => count === 0))
      throw new InputError(
        `No row of ${path} has a size. Buckets need pictures, or the columns width and height.`,
      );
    if (flags.rows) await printRows(epoch, epochs.sizes, opened, job);
    else if (flags.json) print(JSON.stringify(toJson(stats, opened), null, 2));
    else printTables(stats, opened);
  });
}

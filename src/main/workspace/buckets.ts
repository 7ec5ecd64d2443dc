/** The buckets of the kept rows, for the project's trainer. */
import type { CallResults } from '../../shared/api/calls.ts';
import type { BucketReport, EpochStats, ViewQuery } from '../../shared/api/view.ts';
import { bucketName } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { trainingOf } from '../../shared/trainers/all.ts';
import { bucketCandidates, settingsOfBuckets } from '../../shared/trainers/hunyuandit.ts';
import type { Mask } from '../indexing/mask.ts';
import type { Resolution } from '../project/assembly.ts';
import { keyOf } from '../system/fingerprint.ts';
import { Epoch } from '../trainers/epoch.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { distinctSizes, sizeIdsOf } from './bucket-rows.ts';
import type { Snapshot } from './snapshot.ts';
import { viewMasks } from './view-masks.ts';

/** Adds one to `counts[ids[row]]` for each row in the mask. It visits only the bits that are set. */
function addMasked(counts: Uint32Array, ids: Uint32Array, mask: Mask): void {
  for (let i = 0; i < mask.length; i++) {
    for (let word = mask[i]; word !== 0; word &= word - 1) {
      const lowestBit = 31 - Math.clz32(word & -word);
      counts[ids[i * 32 + lowestBit]]++;
    }
  }
}

/**
 * For each outcome of the rules, the last view that was counted. A change of the trainer's settings
 * leaves both as they are, and so needs no new count.
 */
const countedViews = new WeakMap<Resolution, { key: string; counts: Uint32Array }>();

/** Returns how many rows of a view have each of the distinct sizes. */
async function countView(snapshot: Snapshot, query: ViewQuery, job: Job): Promise<Uint32Array> {
  // What a focus shows may depend on the trainer.
  const key = keyOf([query, snapshot.sizing, query.focus && snapshot.id]);
  const known = countedViews.get(snapshot.requireResolution());
  if (known?.key === key) return known.counts;
  const view = await viewMasks(snapshot, query, job);
  const shards = view.map(([shard]) => shard);
  const sizeIds = await sizeIdsOf(snapshot, shards, job);
  const counts = new Uint32Array(distinctSizes(snapshot).length);
  for (const [shard, mask] of view) addMasked(counts, sizeIds(shard).ids, mask);
  countedViews.set(snapshot.requireResolution(), { key, counts });
  return counts;
}

export async function bucketReport(
  snapshot: Snapshot,
  query: ViewQuery,
  job: Job,
): Promise<BucketReport> {
  const counts = await countView(snapshot, query, job);
  const epoch = await snapshot.epoch(job);
  const { buckets, pickers, picksOne } = epoch.bucketing;
  const byNumber = new Array<number>(buckets.length).fill(0);
  for (let resolution = 0; resolution < pickers.length; resolution++) {
    for (let id = 0; id < counts.length; id++) {
      const number = counts[id] > 0 ? epoch.bucketOf(resolution, id) : -1;
      if (number >= 0) byNumber[number] = (byNumber[number] ?? 0) + counts[id];
    }
  }
  const shown = new Map<string, number>();
  // A row that takes one resolution at random is in each of its buckets only part of the time.
  const choices = picksOne ? pickers.length : 1;
  byNumber.forEach((count, number) => {
    if (count === 0) return;
    const name = bucketName(buckets[number]);
    shown.set(name, (shown.get(name) ?? 0) + count / choices);
  });
  const listed = epoch.listWith(buckets.filter((_, number) => byNumber[number] > 0));
  return {
    ...epoch.stats,
    buckets: listed,
    shown: listed.map((bucket) => Math.round(shown.get(bucketName(bucket)) ?? 0)),
  };
}

/** Returns bucket settings for HunyuanDiT with their epochs, whichever trainer is chosen. */
export async function multiresoCandidates(
  snapshot: Snapshot,
  job: Job,
): Promise<CallResults['candidates']> {
  const candidates: CallResults['candidates'] = [];
  for (const settings of bucketCandidates(snapshot.requireBuckets())) {
    const training = trainingOf('hunyuandit', settingsOfBuckets(settings));
    candidates.push({ settings, stats: (await snapshot.epoch(job, training)).stats });
  }
  return candidates;
}

/**
 * Returns the epoch of the current settings, and then those of the trainer's alternatives. Any that
 * the trainer would refuse, or that change nothing, are left out.
 */
export async function compareSettings(
  snapshot: Snapshot,
  job: Job,
): Promise<CallResults['alternatives']> {
  const { name, given, values, alternatives } = snapshot.training();
  const withoutEmptyBuckets = ({ stats }: Epoch): EpochStats => ({
    ...stats,
    buckets: stats.buckets.filter(({ count }) => count > 0),
  });
  const current = {
    title: 'As set',
    settings: {},
    stats: withoutEmptyBuckets(await snapshot.epoch(job)),
  };
  const compared = [current];
  const seen = new Set<string>();
  for (const { title, settings } of alternatives) {
    try {
      const training = trainingOf(name, given, settings);
      const key = keyOf(training.values);
      const isCurrent = key === keyOf(values);
      // Each alternative for HunyuanDiT is a whole set of buckets, so its title suits the current one.
      if (isCurrent && name === 'hunyuandit') current.title = title;
      if (isCurrent || seen.has(key)) continue;
      seen.add(key);
      await yieldOrAbort(job);
      const stats = withoutEmptyBuckets(await snapshot.epoch(job, training));
      compared.push({ title, settings, stats });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return compared;
}

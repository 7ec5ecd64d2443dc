/** The buckets of the kept rows, for the project's trainer. */
import type { Results } from '../../shared/api/calls.ts';
import type { BucketReport, EpochStats, ViewQuery } from '../../shared/api/view.ts';
import { bucketName } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { trainingOf } from '../../shared/trainers/all.ts';
import { bucketCandidates, settingsOfBuckets } from '../../shared/trainers/hunyuandit.ts';
import type { Mask } from '../indexing/mask.ts';
import type { Resolution } from '../project/assembly.ts';
import { keyOf } from '../system/fingerprint.ts';
import { Epoch } from '../trainers/epoch.ts';
import { breathe, type Job } from '../workers/job.ts';
import { idsOf, sizesIn } from './bucket-rows.ts';
import { Snapshot } from './snapshot.ts';
import { viewMasks } from './views.ts';

function addMasked(counts: Uint32Array, ids: Uint32Array, mask: Mask): void {
  for (let i = 0; i < mask.length; i++) {
    for (let word = mask[i]; word !== 0; word &= word - 1)
      counts[ids[i * 32 + 31 - Math.clz32(word & -word)]]++;
  }
}

/** By rules' result, the last view that was counted. A changed setting leaves both as they are. */
const countedViews = new WeakMap<Resolution, { key: string; counts: Uint32Array }>();

/** How many rows of a view have each size. */
async function countView(snapshot: Snapshot, query: ViewQuery, job: Job): Promise<Uint32Array> {
  // What a focus shows may depend on the trainer.
  const key = keyOf([query, snapshot.sizing, query.focus && snapshot.id]);
  const known = countedViews.get(snapshot.resolution);
  if (known?.key === key) return known.counts;
  const view = await viewMasks(snapshot, query, job);
  const sizeIds = await idsOf(
    snapshot,
    view.map(([shard]) => shard),
    job,
  );
  const counts = new Uint32Array(sizesIn(snapshot).length);
  for (const [shard, mask] of view) addMasked(counts, sizeIds(shard).ids, mask);
  countedViews.set(snapshot.resolution, { key, counts });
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
  byNumber.forEach((count, number) => {
    if (count === 0) return;
    const name = bucketName(buckets[number]);
    shown.set(name, (shown.get(name) ?? 0) + count / (picksOne ? pickers.length : 1));
  });
  const listed = epoch.listWith(buckets.filter((_, number) => byNumber[number] > 0));
  return {
    ...epoch.stats,
    buckets: listed,
    shown: listed.map((bucket) => Math.round(shown.get(bucketName(bucket)) ?? 0)),
  };
}

/** HunyuanDiT's, whichever trainer is chosen. */
export async function multiresoCandidates(
  snapshot: Snapshot,
  job: Job,
): Promise<Results['candidates']> {
  const candidates: Results['candidates'] = [];
  for (const settings of bucketCandidates(snapshot.buckets)) {
    const training = trainingOf('hunyuandit', settingsOfBuckets(settings));
    candidates.push({ settings, stats: (await snapshot.epoch(job, training)).stats });
  }
  return candidates;
}

/** The current settings first. Those that the trainer would refuse, or that change nothing, are left out. */
export async function compareSettings(
  snapshot: Snapshot,
  job: Job,
): Promise<Results['alternatives']> {
  const { name, given, values, alternatives } = snapshot.training();
  const brief = ({ stats }: Epoch): EpochStats => ({
    ...stats,
    buckets: stats.buckets.filter(({ count }) => count > 0),
  });
  const current = { title: 'As set', settings: {}, stats: brief(await snapshot.epoch(job)) };
  const compared = [current];
  const seen = new Set<string>();
  for (const { title, settings } of alternatives) {
    try {
      const training = trainingOf(name, given, settings);
      const key = keyOf(training.values);
      const isCurrent = key === keyOf(values);
      // Each of HunyuanDiT's is a whole set of buckets, and so can name the current one.
      if (isCurrent && name === 'hunyuandit') current.title = title;
      if (isCurrent || seen.has(key)) continue;
      seen.add(key);
      await breathe(job);
      compared.push({ title, settings, stats: brief(await snapshot.epoch(job, training)) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return compared;
}

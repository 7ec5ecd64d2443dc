/** Scores the open rows by a metric, and counts a confusion matrix for those that have classes. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { ScoreReport } from '../../shared/api/metrics.ts';
import type { Field } from '../../shared/features.ts';
import { pickSplits, type ShardInfo } from '../dataset/dataset.ts';
import { comparedFields, pairsOf, score } from '../evaluate/score.ts';
import { allRows } from '../project/assembly.ts';
import type { Value } from '../public.d.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { Snapshot } from './snapshot.ts';

const MAX_CLASSES = 100;

async function confusionOf(
  shards: ShardInfo[],
  fields: Field[],
  job: Job,
): Promise<ScoreReport['confusion']> {
  const [predictions, references] = fields;
  const classNames = [references, predictions].flatMap(({ feature }) =>
    feature.kind === 'label' ? feature.names : [],
  );
  const names = [...new Set(classNames)];
  const nameOf = (value: Value) =>
    typeof value === 'string' ? value : (names[Number(value)] ?? String(Number(value)));
  const classes = new Set<string>();
  const pairCounts = new Map<string, number>();
  for await (const pairs of pairsOf(shards, fields)) {
    for (const pair of pairs.filter((each) => !each.includes(null))) {
      const [predicted, truth] = pair.map(nameOf);
      const key = JSON.stringify([truth, predicted]);
      pairCounts.set(key, (pairCounts.get(key) ?? 0) + 1);
      classes.add(predicted).add(truth);
      if (classes.size > MAX_CLASSES) return undefined;
    }
    await yieldOrAbort(job);
  }
  const sorted = [...classes].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return {
    classes: sorted,
    counts: sorted.map((truth) =>
      sorted.map((predicted) => pairCounts.get(JSON.stringify([truth, predicted])) ?? 0),
    ),
  };
}

export async function scoreReport(
  snapshot: Snapshot,
  input: CallInputs['score'],
  job: Job,
): Promise<ScoreReport> {
  const all = allRows(snapshot.state.assembly);
  const dataset = { ...all, splits: pickSplits(all, input.split) };
  const scores = await score(dataset, input, snapshot.resources.pool, job);
  if (input.metric !== 'accuracy' && input.metric !== 'f1') return scores;
  const shards = dataset.splits.flatMap((split) => split.shards);
  return { ...scores, confusion: await confusionOf(shards, comparedFields(dataset, input), job) };
}

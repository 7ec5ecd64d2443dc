/** A metric over the open rows, with a confusion matrix. */
import type { Inputs } from '../../shared/api/calls.ts';
import type { ScoreReport } from '../../shared/api/metrics.ts';
import type { Field } from '../../shared/features.ts';
import { pickSplits, type ShardInfo } from '../dataset/dataset.ts';
import { comparedFields, pairsOf, score } from '../evaluate/score.ts';
import { allRows } from '../project/assembly.ts';
import type { Value } from '../public.d.ts';
import { breathe, type Job } from '../workers/job.ts';
import { Snapshot } from './snapshot.ts';

const MAX_CLASSES = 100;

async function confusionOf(
  shards: ShardInfo[],
  fields: Field[],
  job: Job,
): Promise<ScoreReport['confusion']> {
  const names = [
    ...new Set(
      [fields[1], fields[0]].flatMap(({ feature }) =>
        feature.kind === 'label' ? feature.names : [],
      ),
    ),
  ];
  const nameOf = (value: Value) =>
    typeof value === 'string' ? value : (names[Number(value)] ?? String(Number(value)));
  const classes = new Set<string>();
  const cells = new Map<string, number>();
  for await (const pairs of pairsOf(shards, fields)) {
    for (const pair of pairs.filter((each) => !each.includes(null))) {
      const [said, truth] = pair.map(nameOf);
      const key = JSON.stringify([truth, said]);
      cells.set(key, (cells.get(key) ?? 0) + 1);
      if (classes.add(said).add(truth).size > MAX_CLASSES) return undefined;
    }
    await breathe(job);
  }
  const sorted = [...classes].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  return {
    classes: sorted,
    counts: sorted.map((truth) =>
      sorted.map((said) => cells.get(JSON.stringify([truth, said])) ?? 0),
    ),
  };
}

export async function scoreReport(
  snapshot: Snapshot,
  input: Inputs['score'],
  job: Job,
): Promise<ScoreReport> {
  const all = allRows(snapshot.state.assembly);
  const dataset = { ...all, splits: pickSplits(all, input.split) };
  const scores = await score(dataset, input, snapshot.resources.pool, job);
  if (input.metric !== 'accuracy' && input.metric !== 'f1') return scores;
  return {
    ...scores,
    confusion: await confusionOf(
      dataset.splits.flatMap(({ shards }) => shards),
      comparedFields(dataset, input),
      job,
    ),
  };
}

/** Scores a dataset: a task per shard, whose states are merged. */
import type { Scores } from '../../shared/api/metrics.ts';
import { InputError } from '../../shared/errors.ts';
import { isText, requireColumn, type Field } from '../../shared/features.ts';
import { blameScript, isScript, loadScript } from '../builders/script.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import { uniformRows } from '../dataset/rows.ts';
import { plainValue } from '../dataset/values.ts';
import type { Cell } from '../formats/cell.ts';
import { toLoose } from '../formats/to-cell.ts';
import type { MetricDefinition, MetricState, Value } from '../public.d.ts';
import { within } from '../system/failure.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { collect, type Runner } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { createMetric } from './metric.ts';

export interface Question {
  predictions: string;
  references: string;
  /** A metric's name, or the path of a script. */
  metric: string;
  metricConfig?: string;
}

/** A label beside text or other labels is matched by name, and read as the number of the reference's class if it has one. */
function valueReaders([said, truth]: Field[]): ((cell: Cell) => Value)[] {
  const names = [truth, said].flatMap(({ feature }) =>
    feature.kind === 'label' ? feature.names : [],
  );
  const numbers = new Map([...new Set(names)].map((name, i) => [name, i]));
  return [said, truth].map(({ feature }) => (cell) => {
    if (feature.kind === 'label')
      return cell === null ? null : (numbers.get(feature.names[Number(cell)]) ?? null);
    return (
      (isText(feature) && typeof cell === 'string' ? numbers.get(cell) : undefined) ??
      plainValue(toLoose(cell, feature))
    );
  });
}

/** Pairs of prediction and reference, either of which may be null. */
export async function* pairsOf(shards: ShardInfo[], fields: Field[]): AsyncGenerator<Value[][]> {
  const readers = valueReaders(fields);
  for await (const rows of uniformRows(shards, fields))
    yield rows.map((row) => row.map((cell, i) => readers[i](cell)));
}

export function comparedFields(
  { fields }: Dataset,
  { predictions, references }: Question,
): Field[] {
  return [predictions, references].map((name) => fields[requireColumn(fields, name)]);
}

async function withMetric<T>(
  { metric, metricConfig }: Question,
  work: (own: ReturnType<typeof createMetric>) => Promise<T> | T,
): Promise<T> {
  if (!isScript(metric)) return work(createMetric(metric, metricConfig));
  try {
    return await work(
      createMetric(await loadScript<MetricDefinition>(metric, ['count', 'compute']), metricConfig),
    );
  } catch (error) {
    throw blameScript(metric, error);
  }
}

const scoreShard = defineTask(
  'score/shard',
  ({ shard, fields, ...question }: Question & { shard: ShardInfo; fields: Field[] }, job) =>
    withMetric(question, async (metric) => {
      let rows = 0;
      let skipped = 0;
      for await (const pairs of pairsOf([shard], fields)) {
        const whole = pairs.filter((pair) => !pair.includes(null));
        within(shard.file, () =>
          metric.add(
            whole.map(([said]) => said),
            whole.map(([, truth]) => truth),
          ),
        );
        rows += whole.length;
        skipped += pairs.length - whole.length;
        await breathe(job);
      }
      return { state: metric.state(), rows, skipped };
    }),
);

const mergeStates = defineTask(
  'score/merge',
  ({ states, ...question }: Question & { states: MetricState[] }) =>
    withMetric(question, (metric) => {
      states.forEach((state) => metric.merge(state));
      return metric.compute();
    }),
);

export async function score(
  dataset: Dataset,
  question: Question,
  runner: Runner,
  job: Job,
): Promise<Scores> {
  if (question.predictions === question.references)
    throw new InputError('The predictions and the references are one column. Choose two.');
  const fields = comparedFields(dataset, question);
  const inputs = dataset.splits.flatMap(({ shards }) =>
    shards.map((shard) => ({ ...question, shard, fields })),
  );
  const advance = progressOf(job, 'Scoring', inputs.length, 'shards');
  const [states, counts]: [MetricState[], Omit<Scores, 'scores'>] = [[], { rows: 0, skipped: 0 }];
  for await (const { state, rows, skipped } of runner.map(scoreShard, inputs, job)) {
    states.push(state);
    counts.rows += rows;
    counts.skipped += skipped;
    advance();
  }
  const [scores] = await collect(runner.map(mergeStates, [{ ...question, states }], job));
  return { scores, ...counts };
}

/** Scores a dataset: a task per shard, whose states are merged. */
import type { MetricScores } from '../../shared/api/metrics.ts';
import { InputError } from '../../shared/errors.ts';
import { isText, requireColumn, type Field } from '../../shared/features.ts';
import { blameScript, isScript, loadScript } from '../builders/script.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import { uniformRows } from '../dataset/rows.ts';
import { plainValue } from '../dataset/values.ts';
import type { Cell } from '../formats/cell.ts';
import { toLoose } from '../formats/to-cell.ts';
import type { Metric, MetricDefinition, MetricState, Value } from '../public.d.ts';
import { withErrorPlace } from '../system/failure.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { collect, type Runner } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { createMetric } from './metric.ts';

/** Which two columns to compare, and by which metric. */
export interface ScoreRequest {
  predictions: string;
  references: string;
  /** A metric's name, or the path of a script. */
  metric: string;
  metricConfig?: string;
}

/**
 * Returns a function for each of the two columns that reads its cells. Labels and texts are matched
 * by name: the name of a class is read as its number, and the reference's classes keep theirs.
 */
function valueReaders([prediction, reference]: Field[]): ((cell: Cell) => Value)[] {
  const names = [reference, prediction].flatMap(({ feature }) =>
    feature.kind === 'label' ? feature.names : [],
  );
  const numbers = new Map([...new Set(names)].map((name, i) => [name, i]));
  return [prediction, reference].map(({ feature }) => (cell) => {
    if (feature.kind === 'label')
      return cell === null ? null : (numbers.get(feature.names[Number(cell)]) ?? null);
    const classNumber = isText(feature) && typeof cell === 'string' ? numbers.get(cell) : undefined;
    return classNumber ?? plainValue(toLoose(cell, feature));
  });
}

/** Yields batches of `[prediction, reference]` pairs. Either value may be null. */
export async function* pairsOf(shards: ShardInfo[], fields: Field[]): AsyncGenerator<Value[][]> {
  const readers = valueReaders(fields);
  for await (const rows of uniformRows(shards, fields))
    yield rows.map((row) => row.map((cell, i) => readers[i](cell)));
}

/** The fields of the predictions and the references, in that order. */
export function comparedFields(
  { fields }: Dataset,
  { predictions, references }: ScoreRequest,
): Field[] {
  return [predictions, references].map((name) => fields[requireColumn(fields, name)]);
}

/**
 * Runs `work` with the requested metric. If that is a script, any failure is blamed on the script.
 */
async function withMetric<T>(
  { metric, metricConfig }: ScoreRequest,
  work: (metric: Metric) => Promise<T> | T,
): Promise<T> {
  if (!isScript(metric)) return work(createMetric(metric, metricConfig));
  try {
    const definition = await loadScript<MetricDefinition>(metric, ['count', 'compute']);
    return await work(createMetric(definition, metricConfig));
  } catch (error) {
    throw blameScript(metric, error);
  }
}

const scoreShard = defineTask(
  'score/shard',
  ({ shard, fields, ...request }: ScoreRequest & { shard: ShardInfo; fields: Field[] }, job) =>
    withMetric(request, async (metric) => {
      let rows = 0;
      let skipped = 0;
      for await (const pairs of pairsOf([shard], fields)) {
        const complete = pairs.filter((pair) => !pair.includes(null));
        const predictions = complete.map(([prediction]) => prediction);
        const references = complete.map(([, reference]) => reference);
        withErrorPlace(shard.file, () => metric.add(predictions, references));
        rows += complete.length;
        skipped += pairs.length - complete.length;
        await yieldOrAbort(job);
      }
      return { state: metric.state(), rows, skipped };
    }),
);

const mergeStates = defineTask(
  'score/merge',
  ({ states, ...request }: ScoreRequest & { states: MetricState[] }) =>
    withMetric(request, (metric) => {
      states.forEach((state) => metric.merge(state));
      return metric.compute();
    }),
);

export async function score(
  dataset: Dataset,
  request: ScoreRequest,
  runner: Runner,
  job: Job,
): Promise<MetricScores> {
  if (request.predictions === request.references)
    throw new InputError('The predictions and the references are one column. Choose two.');
  const fields = comparedFields(dataset, request);
  const inputs = dataset.splits.flatMap(({ shards }) =>
    shards.map((shard) => ({ ...request, shard, fields })),
  );
  const advance = trackProgress(job, 'Scoring', inputs.length, 'shards');
  const states: MetricState[] = [];
  const counts = { rows: 0, skipped: 0 };
  for await (const { state, rows, skipped } of runner.map(scoreShard, inputs, job)) {
    states.push(state);
    counts.rows += rows;
    counts.skipped += skipped;
    advance();
  }
  const [scores] = await collect(runner.map(mergeStates, [{ ...request, states }], job));
  return { scores, ...counts };
}

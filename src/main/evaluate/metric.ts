/**
 * Makes a metric of a definition. The definition counts figures for each row and computes scores
 * from their totals, and the metric keeps those totals.
 */
import { METRIC_NAMES } from '../../shared/api/metrics.ts';
import { InputError } from '../../shared/errors.ts';
import type { Metric, MetricDefinition } from '../public.d.ts';
import { accuracy, f1 } from './classes.ts';
import { bleu, squad, wer } from './text.ts';

const BUILT_IN = new Map<string, MetricDefinition>(
  Object.entries({ accuracy, f1, squad, bleu, wer }),
);

/**
 * Totals are kept as integers in units of 1 / SCALE, since a sum of floats depends on its order.
 */
const SCALE = 2 ** 200;

function scaled([key, figure]: [string, number]): [string, bigint] {
  if (!Number.isFinite(figure * SCALE))
    throw new InputError(`the metric counted ${figure} as ${key}. It must count finite numbers.`);
  return [key, BigInt(Math.round(figure * SCALE))];
}

/** The config of the `wanted` name, or without a name, the metric's first. */
function chooseConfig(definition: MetricDefinition, wanted: string | undefined) {
  const configs = Object.entries(definition.configs ?? { default: undefined });
  const [name, config] = configs.find(([each]) => wanted === undefined || each === wanted) ?? [];
  if (name) return { name, config };
  const names = configs.map(([each]) => each).join(', ');
  throw new InputError(`The metric has no config ${wanted}. Choose one of ${names}.`);
}

export function createMetric(metric: string | MetricDefinition, configName?: string): Metric {
  const definition = typeof metric === 'string' ? BUILT_IN.get(metric) : metric;
  if (!definition)
    throw new InputError(
      `There is no metric ${String(metric)}. Use one of ${METRIC_NAMES.join(', ')}, or a script.`,
    );
  const { name: chosen, config } = chooseConfig(definition, configName);
  const name = `${typeof metric === 'string' ? metric : 'custom'}/${chosen}`;
  const totals = new Map<string, bigint>();
  const sortedTotals = () => [...totals].sort(([a], [b]) => (a < b ? -1 : 1));
  const addAll = (amounts: [string, bigint][]) =>
    amounts.forEach(([key, amount]) => totals.set(key, (totals.get(key) ?? 0n) + amount));
  return {
    add(predictions, references) {
      if (predictions.length !== references.length)
        throw new InputError(
          `There are ${predictions.length} predictions and ${references.length} references. Give as many of each.`,
        );
      // All rows are counted before any is added, so that a batch that fails adds nothing.
      const amounts = Array.from(predictions).flatMap((prediction, i) =>
        Object.entries(definition.count(prediction, references[i], config)).map(scaled),
      );
      addAll(amounts);
    },
    state: () => ({
      version: 1,
      metric: name,
      totals: Object.fromEntries(sortedTotals().map(([key, total]) => [key, String(total)])),
    }),
    merge(state) {
      if (state.version !== 1 || state.metric !== name)
        throw new InputError(
          `The state is of ${state.metric}, and this is ${name}. Merge states of one metric and config.`,
        );
      addAll(Object.entries(state.totals).map(([key, total]) => [key, BigInt(total)]));
    },
    compute() {
      if (totals.size === 0)
        throw new InputError(
          'There are no rows to score. Add some with a prediction and a reference.',
        );
      return definition.compute(
        Object.fromEntries(sortedTotals().map(([key, total]) => [key, Number(total) / SCALE])),
        config,
      );
    },
  };
}

/** Metrics of classification, as scikit-learn defines them. A ratio with nothing under it is 0. */
import { InputError } from '../../shared/errors.ts';
import type { MetricDefinition, Value } from '../public.d.ts';

function classOf(value: Value): string {
  if (typeof value === 'object')
    throw new InputError('a class must be a number or a text. Choose another column or metric.');
  return String(typeof value === 'boolean' ? Number(value) : value);
}

export const accuracy: MetricDefinition = {
  count: (prediction, reference) => ({
    rows: 1,
    right: Number(classOf(prediction) === classOf(reference)),
  }),
  compute: ({ rows, right }) => ({ accuracy: right / rows }),
};

const ratio = (part: number, whole: number) => (whole > 0 ? part / whole : 0);

export const f1: MetricDefinition<string> = {
  configs: { macro: 'macro', micro: 'micro', weighted: 'weighted', binary: 'binary' },
  count(prediction, reference) {
    const said = classOf(prediction);
    const truth = classOf(reference);
    return { [`said ${said}`]: 1, [`true ${truth}`]: 1, [`both ${truth}`]: Number(said === truth) };
  },
  compute(totals, average) {
    const classes = [...new Set(Object.keys(totals).map((key) => key.slice(5)))].sort();
    if (average === 'binary' && classes.some((name) => name !== '0' && name !== '1'))
      throw new InputError(
        'The config binary needs the classes 0 and 1. Use macro, micro or weighted.',
      );
    const groups =
      average === 'micro'
        ? [classes]
        : average === 'binary'
          ? [['1']]
          : classes.map((name) => [name]);
    const counts = groups.map((group) =>
      ['said', 'true', 'both'].map((what) =>
        group.reduce((sum, name) => sum + (totals[`${what} ${name}`] ?? 0), 0),
      ),
    );
    const weights = counts.map(([, truth]) => (average === 'weighted' ? truth : 1));
    const mean = (score: (count: number[]) => number) =>
      counts.reduce((sum, count, i) => sum + score(count) * weights[i], 0) /
      weights.reduce((sum, weight) => sum + weight, 0);
    return {
      precision: mean(([said, , both]) => ratio(both, said)),
      recall: mean(([, truth, both]) => ratio(both, truth)),
      f1: mean(([said, truth, both]) => ratio(2 * both, said + truth)),
    };
  },
};

/**
 * Metrics of classification, as scikit-learn defines them. A ratio whose divisor is 0 counts as 0.
 */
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

/** How many rows were predicted to be of some classes, how many are, and how many both. */
interface ClassCounts {
  predicted: number;
  actual: number;
  correct: number;
}

/** The classes that are scored together, as one group for each term of the average. */
function groupsFor(average: string, classes: string[]): string[][] {
  if (average === 'micro') return [classes];
  if (average !== 'binary') return classes.map((name) => [name]);
  if (classes.every((name) => name === '0' || name === '1')) return [['1']];
  throw new InputError(
    'The config binary needs the classes 0 and 1. Use macro, micro or weighted.',
  );
}

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/**
 * Precision, recall and F1. For the class `cat`, the totals `said cat`, `true cat` and `both cat`
 * count the predicted, actual and correct rows. Saved states hold these keys.
 */
export const f1: MetricDefinition<string> = {
  configs: { macro: 'macro', micro: 'micro', weighted: 'weighted', binary: 'binary' },
  count(prediction, reference) {
    const predicted = classOf(prediction);
    const actual = classOf(reference);
    return {
      [`said ${predicted}`]: 1,
      [`true ${actual}`]: 1,
      [`both ${actual}`]: Number(predicted === actual),
    };
  },
  compute(totals, average) {
    const names = Object.keys(totals).map((key) => key.slice(key.indexOf(' ') + 1));
    const classes = [...new Set(names)].sort();
    const counts = groupsFor(average, classes).map((group): ClassCounts => {
      const total = (prefix: string) => sum(group.map((name) => totals[`${prefix} ${name}`] ?? 0));
      return { predicted: total('said'), actual: total('true'), correct: total('both') };
    });
    const weights = counts.map(({ actual }) => (average === 'weighted' ? actual : 1));
    const mean = (score: (group: ClassCounts) => number) =>
      sum(counts.map((group, i) => score(group) * weights[i])) / sum(weights);
    return {
      precision: mean(({ predicted, correct }) => ratio(correct, predicted)),
      recall: mean(({ actual, correct }) => ratio(correct, actual)),
      f1: mean(({ predicted, actual, correct }) => ratio(2 * correct, predicted + actual)),
    };
  },
};

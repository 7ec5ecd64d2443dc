/** Compares numbers with a rule's target. */
import type { ComparisonAction } from '../../../shared/config/model.ts';

/** A 1 where the comparison holds for a value that stands in this order to the target. */
const OUTCOMES: Record<
  ComparisonAction,
  Record<'less' | 'equal' | 'greater' | 'unordered', number>
> = {
  eq: { less: 0, equal: 1, greater: 0, unordered: 0 },
  ne: { less: 1, equal: 0, greater: 1, unordered: 1 },
  gt: { less: 0, equal: 0, greater: 1, unordered: 0 },
  lt: { less: 1, equal: 0, greater: 0, unordered: 0 },
  ge: { less: 0, equal: 1, greater: 1, unordered: 0 },
  le: { less: 1, equal: 1, greater: 0, unordered: 0 },
};

/** True if `value` compares with `target` as `action` says. It is exact for bigints, and NaN passes only `ne`. */
export function comparisonHolds(
  value: number | bigint,
  action: ComparisonAction,
  target: number | bigint,
): boolean {
  const outcomes = OUTCOMES[action];
  if (value < target) return outcomes.less === 1;
  if (value > target) return outcomes.greater === 1;
  // Unlike `===`, this finds a number equal to a bigint.
  if (value >= target) return outcomes.equal === 1;
  return outcomes.unordered === 1;
}

/**
 * Returns a byte for each value, which is 1 if it passes. The loops have no branches, since whether
 * a row passes is hard to predict.
 */
export function compareAll(
  values: Float64Array,
  action: ComparisonAction,
  target: number,
): Uint8Array {
  const { less, equal, greater } = OUTCOMES[action];
  const passed = new Uint8Array(values.length);
  if (action === 'ne') {
    for (let i = 0; i < values.length; i++) passed[i] = +(values[i] !== target);
    return passed;
  }
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    passed[i] =
      (+(value < target) & less) | (+(value === target) & equal) | (+(value > target) & greater);
  }
  return passed;
}

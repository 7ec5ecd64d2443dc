import type { Comparison } from '../../../shared/config/model.ts';

/** Whether each comparison holds when the value is [less, equal, greater, unordered]. */
const OUTCOMES: Record<Comparison, number[]> = {
  eq: [0, 1, 0, 0],
  ne: [1, 0, 1, 1],
  gt: [0, 0, 1, 0],
  lt: [1, 0, 0, 0],
  ge: [0, 1, 1, 0],
  le: [1, 1, 0, 0],
};

/** Exact across numbers and bigints. NaN passes only `ne`. */
export function holds(
  value: number | bigint,
  action: Comparison,
  target: number | bigint,
): boolean {
  const order = value < target ? 0 : value > target ? 2 : value >= target ? 1 : 3;
  return OUTCOMES[action][order] === 1;
}

/** A byte per value. Without branches, since whether a row passes is hard to predict. */
export function compareAll(values: Float64Array, action: Comparison, target: number): Uint8Array {
  const [less, equal, greater] = OUTCOMES[action];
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

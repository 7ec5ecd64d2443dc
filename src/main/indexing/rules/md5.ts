/** Runs one MD5 rule or repeater over a shard's keys. */
import {
  MAX_REPEAT,
  type ComparisonAction,
  type Md5Repeater,
  type Md5Rule,
} from '../../../shared/config/model.ts';
import { InputError } from '../../../shared/errors.ts';
import { pythonRepr, type PythonScalar } from '../../../shared/python.ts';
import { byCodePoint } from '../../../shared/text.ts';
import { formatCount, shorten } from '../../../shared/wording.ts';
import type { Pickled } from '../../formats/pickle.ts';
import { emptyMask, setBit, type Mask } from '../mask.ts';
import { requireValues, type Md5List } from '../md5-list.ts';
import { comparisonHolds } from './compare.ts';

function describeValue(value: Pickled): string {
  return typeof value === 'object' && value !== null
    ? 'a list or dict'
    : shorten(pythonRepr(value), 40);
}

function asNumber(value: Pickled): number | bigint | undefined {
  if (typeof value === 'boolean') return +value;
  return typeof value === 'number' || typeof value === 'bigint' ? value : undefined;
}

/**
 * Compares a dict's value with a rule's target as Python would. Returns undefined where Python
 * could not order the two.
 */
function compare(
  value: Pickled,
  action: ComparisonAction,
  target: PythonScalar,
): boolean | undefined {
  const left = asNumber(value);
  const right = asNumber(target);
  if (left !== undefined && right !== undefined) return comparisonHolds(left, action, right);
  if (typeof value === 'string' && typeof target === 'string') {
    return comparisonHolds(byCodePoint(value, target), action, 0);
  }
  if (action === 'eq' || action === 'ne') return (value === target) === (action === 'eq');
  return undefined;
}

/**
 * Returns the rows that pass. `numbers` has the number of each row's MD5 in the list, or -1 if it
 * is not listed.
 */
export function runMd5Rule(rule: Md5Rule, numbers: Int32Array, list: Md5List): Mask {
  const { action, target } = rule;
  const mask = emptyMask(numbers.length);
  if (action === 'in' || action === 'not_in') {
    const keepsListed = (action === 'in') === rule.isValid;
    for (let row = 0; row < numbers.length; row++) {
      const isListed = numbers[row] >= 0;
      if (isListed === keepsListed) setBit(mask, row);
    }
    return mask;
  }
  requireValues(list, rule.name);
  numbers.forEach((number, row) => {
    const isHit = number >= 0 && compare(list.values[number], action, target);
    if (isHit === undefined) {
      throw new InputError(
        `${rule.paths.join(', ')} holds ${describeValue(list.values[number])}, which "${rule.name}" ` +
          `cannot order against ${pythonRepr(target)}. Make both numbers, or both text.`,
      );
    }
    if (isHit === rule.isValid) setBit(mask, row);
  });
  return mask;
}

/** Returns how often the repeater asks for each row, which is 0 for one that it does not list. */
export function runMd5Repeater(
  repeater: Md5Repeater,
  numbers: Int32Array,
  list: Md5List,
): Uint32Array {
  if (repeater.repeat === undefined) requireValues(list, repeater.name);
  const repeats = new Uint32Array(numbers.length);
  numbers.forEach((number, row) => {
    if (number < 0) return;
    const count = repeater.repeat ?? Number(asNumber(list.values[number])) + repeater.plus;
    if (!Number.isInteger(count) || count > MAX_REPEAT) {
      throw new InputError(
        `${repeater.paths.join(', ')} holds ${describeValue(list.values[number])} as a repeat count. ` +
          `Use whole numbers up to the limit of ${formatCount(MAX_REPEAT)}.`,
      );
    }
    repeats[row] = Math.max(0, count);
  });
  return repeats;
}

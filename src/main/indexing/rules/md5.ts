/** Runs one MD5 rule or repeater over a shard's keys. */
import {
  MAX_REPEAT,
  type Comparison,
  type Md5Repeater,
  type Md5Rule,
} from '../../../shared/config/model.ts';
import { InputError } from '../../../shared/errors.ts';
import { pythonRepr, type Scalar } from '../../../shared/python.ts';
import { byCodePoint } from '../../../shared/text.ts';
import { formatCount, shorten } from '../../../shared/wording.ts';
import type { Pickled } from '../../formats/pickle.ts';
import { emptyMask, setBit, type Mask } from '../mask.ts';
import { requireValues, type Md5List } from '../md5-list.ts';
import { holds } from './compare.ts';

export function describeValue(value: Pickled): string {
  return typeof value === 'object' && value !== null
    ? 'a list or dict'
    : shorten(pythonRepr(value), 40);
}

function asNumber(value: Pickled): number | bigint | undefined {
  if (typeof value === 'boolean') return +value;
  return typeof value === 'number' || typeof value === 'bigint' ? value : undefined;
}

/** Undefined where Python could not order the two. */
function compare(value: Pickled, action: Comparison, target: Scalar): boolean | undefined {
  const left = asNumber(value);
  const right = asNumber(target);
  if (left !== undefined && right !== undefined) return holds(left, action, right);
  if (typeof value === 'string' && typeof target === 'string') {
    return holds(byCodePoint(value, target), action, 0);
  }
  if (action === 'eq' || action === 'ne') return (value === target) === (action === 'eq');
  return undefined;
}

/** `entries` has the number of each row's entry in the list, or -1. */
export function runMd5Rule(rule: Md5Rule, entries: Int32Array, list: Md5List): Mask {
  const { action, target } = rule;
  const mask = emptyMask(entries.length);
  if (action === 'in' || action === 'not_in') {
    const keepsListed = (action === 'in') === rule.isValid;
    for (let row = 0; row < entries.length; row++) {
      if (entries[row] >= 0 === keepsListed) setBit(mask, row);
    }
    return mask;
  }
  requireValues(list, rule.name);
  entries.forEach((entry, row) => {
    const isHit = entry >= 0 && compare(list.values[entry], action, target);
    if (isHit === undefined) {
      throw new InputError(
        `${rule.paths.join(', ')} holds ${describeValue(list.values[entry])}, which "${rule.name}" ` +
          `cannot order against ${pythonRepr(target)}. Make both numbers, or both text.`,
      );
    }
    if (isHit === rule.isValid) setBit(mask, row);
  });
  return mask;
}

/** How often the repeater asks for each row; 0 where it asks nothing. */
export function runMd5Repeater(
  repeater: Md5Repeater,
  entries: Int32Array,
  list: Md5List,
): Uint32Array {
  if (repeater.repeat === undefined) requireValues(list, repeater.name);
  const repeats = new Uint32Array(entries.length);
  entries.forEach((entry, row) => {
    if (entry < 0) return;
    const count = repeater.repeat ?? Number(asNumber(list.values[entry])) + repeater.plus;
    if (!Number.isInteger(count) || count > MAX_REPEAT) {
      throw new InputError(
        `${repeater.paths.join(', ')} holds ${describeValue(list.values[entry])} as a repeat count. ` +
          `Use whole numbers up to the limit of ${formatCount(MAX_REPEAT)}.`,
      );
    }
    repeats[row] = Math.max(0, count);
  });
  return repeats;
}

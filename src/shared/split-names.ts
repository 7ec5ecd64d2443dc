/** The names of splits, and their order. */
import { InputError } from './errors.ts';
import { groupBy } from './maps.ts';
import { byCodePoint } from './text.ts';

/** The usual splits in their order, with patterns for the words that stand for each. */
const USUAL_SPLITS = Object.entries({
  train: 'train|training',
  validation: 'validation|valid|val|dev',
  test: 'test|testing|eval|evaluation',
}).map(([split, words]) => ({
  split,
  asWord: new RegExp(`(?:^|[-._ \\d])(?:${words})(?:$|[-._ \\d])`, 'i'),
  asWholeName: new RegExp(`^(?:${words})$`, 'i'),
}));

/** A quick test that spares most of the names in a large folder the slower patterns above. */
const ANY_SPLIT_WORD = /train|val|dev|test/i;

/**
 * The split that a word in a name stands for: `validation` for `val-001.csv`. A name with the words
 * of two splits, such as `train_test`, gives neither.
 */
export function splitMentionedIn(name: string): string | undefined {
  if (!ANY_SPLIT_WORD.test(name)) return undefined;
  const named = USUAL_SPLITS.filter(({ asWord }) => asWord.test(name));
  return named.length === 1 ? named[0].split : undefined;
}

function rankOf(name: string): number {
  const rank = USUAL_SPLITS.findIndex(({ split }) => split === name);
  return rank < 0 ? USUAL_SPLITS.length : rank;
}

/** Sorts names in the order train, validation, test, and then by code point. */
export function bySplitOrder(a: string, b: string): number {
  return rankOf(a) - rankOf(b) || byCodePoint(a, b);
}

/**
 * Returns the name, or throws an InputError if it would not do as the name of the split's folder.
 */
export function checkSplitName(name: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,100}$/u.test(name) && !/\.jsonl?$/.test(name)) return name;
  throw new InputError(`"${name}" cannot name a split. Use letters, digits and underscores.`);
}

/** Groups items by their split, in the order train, validation, test, and then by name. */
export function groupBySplit<T>(items: T[], splitOf: (item: T) => string): [string, T[]][] {
  return [...groupBy(items, splitOf)].sort(([a], [b]) => bySplitOrder(a, b));
}

/** The split that a whole name stands for: `validation` for `val`, but none for `val-001`. */
export function splitNamedExactly(name: string): string | undefined {
  return USUAL_SPLITS.find(({ asWholeName }) => asWholeName.test(name))?.split;
}

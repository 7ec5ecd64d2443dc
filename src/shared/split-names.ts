/** The names of splits, and their order. */
import { InputError } from './errors.ts';
import { addTo } from './maps.ts';
import { byCodePoint } from './text.ts';

const KEYWORDS = Object.entries({
  train: 'train|training',
  validation: 'validation|valid|val|dev',
  test: 'test|testing|eval|evaluation',
}).map(([split, words]) => ({
  split,
  bounded: new RegExp(`(?:^|[-._ \\d])(?:${words})(?:$|[-._ \\d])`, 'i'),
  whole: new RegExp(`^(?:${words})$`, 'i'),
}));

/** Spares most of the names in a large folder the patterns above. */
const ANY_WORD = /train|val|dev|test/i;

/** A name such as `train_test`, which has the words of two splits, names neither. */
export function splitNamedBy(name: string): string | undefined {
  if (!ANY_WORD.test(name)) return undefined;
  const named = KEYWORDS.filter(({ bounded }) => bounded.test(name));
  return named.length === 1 ? named[0].split : undefined;
}

export function bySplitOrder(a: string, b: string): number {
  const rank = (name: string) => (KEYWORDS.findIndex(({ split }) => split === name) + 4) % 4;
  return rank(a) - rank(b) || byCodePoint(a, b);
}

/** A split's name becomes a folder's. */
export function checkSplitName(name: string): string {
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,100}$/u.test(name) && !/\.jsonl?$/.test(name)) return name;
  throw new InputError(`"${name}" cannot name a split. Use letters, digits and underscores.`);
}

/** Groups things by split, in the order train, validation, test and then by name. */
export function groupBySplit<T>(items: T[], splitOf: (item: T) => string): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const split = splitOf(item);
    addTo(groups, split, item);
  }
  return [...groups].sort(([a], [b]) => bySplitOrder(a, b));
}

/** As `splitNamedBy`, for a name that is a split's word and nothing else. */
export function splitSpeltBy(name: string): string | undefined {
  return KEYWORDS.find(({ whole }) => whole.test(name))?.split;
}

/** The words of prose, to count and to look for. */
import { distance } from 'fastest-levenshtein';
import { InputError } from './errors.ts';
import { escapeRegExp } from './text.ts';
import { formatCount } from './wording.ts';

const WORD = /[\p{L}\p{N}_]+(?:['’][\p{L}]+)*/gu;
/**
 * Matches the scripts whose words a pattern cannot find: those that leave no spaces between words,
 * and those whose vowels are marks, which `\w` does not match.
 */
const NEEDS_SEGMENTER =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{M}]/u;

/** Words that would head the counts of any English text. */
const STOP_WORDS = new Set(
  'a an and are as at be by for from has have in is it its of on or that the there this to was with'.split(
    ' ',
  ),
);

let segmenter: Intl.Segmenter | undefined;

function segment(text: string): string[] {
  segmenter ??= new Intl.Segmenter(undefined, { granularity: 'word' });
  return Array.from(segmenter.segment(text)).flatMap((each) =>
    each.isWordLike ? each.segment : [],
  );
}

/** The words of a text, in lower case. */
export function allWordsOf(text: string): string[] {
  const lower = text.toLowerCase();
  return NEEDS_SEGMENTER.test(lower) ? segment(lower) : (lower.match(WORD) ?? []);
}

/** The words of a text, in lower case and without the stop words of English. */
export function wordsOf(text: string): string[] {
  return allWordsOf(text).filter((word) => !STOP_WORDS.has(word));
}

/** How many different words can each be written as one UTF-16 unit other than 0. */
const MAX_DISTINCT_WORDS = 0xffff;

/**
 * The fewest words that must be added, dropped or replaced to turn `from` into `to`. The library
 * compares characters, so each word of the shorter text is given one, and all other words share 0.
 */
export function editDistance(from: string[], to: string[]): number {
  const codes = new Map<string, number>();
  for (const word of from.length < to.length ? from : to) {
    if (!codes.has(word)) codes.set(word, codes.size + 1);
  }
  if (codes.size > MAX_DISTINCT_WORDS)
    throw new InputError(
      `both texts are past the limit of ${formatCount(MAX_DISTINCT_WORDS)} words. Compare them in parts.`,
    );
  const encode = (words: string[]) =>
    words.map((word) => String.fromCharCode(codes.get(word) ?? 0)).join('');
  return distance(encode(from), encode(to));
}

/** A pattern for a rule, which finds the texts that have the word. */
export function wordPattern(word: string): string {
  const escaped = escapeRegExp(word);
  return NEEDS_SEGMENTER.test(word) ? `(?i)${escaped}` : String.raw`(?i)\b${escaped}\b`;
}

/** The word that a pattern looks for, if `wordPattern` made the pattern. */
export function wordOfPattern(pattern: string): string | undefined {
  return /^\(\?i\)\\b([\p{L}\p{N}_'’]+)\\b$/u.exec(pattern)?.[1];
}

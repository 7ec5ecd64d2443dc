/** The words of prose, to count and to look for. */
import { escapeRegExp } from './text.ts';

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

/** The fewest words that must be added, dropped or replaced to turn `from` into `to`. */
export function editDistance(from: string[], to: string[]): number {
  // One row of Levenshtein's table: the cost of reaching the first `i` words of `to`.
  const costs = Array.from({ length: to.length + 1 }, (_, i) => i);
  for (const word of from) {
    let diagonal = costs[0];
    costs[0]++;
    for (let i = 1; i <= to.length; i++) {
      const cost = Math.min(costs[i] + 1, costs[i - 1] + 1, diagonal + Number(word !== to[i - 1]));
      diagonal = costs[i];
      costs[i] = cost;
    }
  }
  return costs[to.length];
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

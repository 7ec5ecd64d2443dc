/** Tells which column of a table without a header holds the text. */
import { holdsForMost, isMajority } from '../evidence.ts';

function mostly(values: string[], pattern: RegExp): boolean {
  return holdsForMost(values, (value) => pattern.test(value));
}

const SENTENCE =
  /\p{L}\S*\s+\S+\s+\S*\p{L}|\p{L}[.!?。！？]|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Thai}]{5}/u;
const PHRASE = /\p{L}\S*\s+\S*\p{L}|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]{2}/u;

/**
 * Returns the index of the first column that reads as sentences, or else as phrases, or -1. Phrases
 * must vary, since a speaker's name repeats.
 */
export function findProseColumn(columns: string[][]): number {
  const isFileName = (value: string) => /\S\.\w{2,5}$/.test(value);
  const prose = columns.map((values) => values.filter((value) => value && !isFileName(value)));
  const isVaried = (values: string[]) => isMajority(new Set(values).size, values.length);
  const sentences = prose.findIndex((values) => mostly(values, SENTENCE));
  return sentences >= 0
    ? sentences
    : prose.findIndex((values) => mostly(values, PHRASE) && isVaried(values));
}

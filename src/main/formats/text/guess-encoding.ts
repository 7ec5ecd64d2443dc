/**
 * Tells legacy code pages apart by how ordinary the text looks in each. Statistical detectors need
 * more text than a short metadata file has, and never admit that they cannot tell.
 * Other Latin code pages, such as Windows-1250, look like Windows-1252 here and are taken for it.
 */

/** A guess is sure if it scores this much, out of 1, and beats the next best by the margin. */
const MIN_SURE_SCORE = 0.6;
const MIN_SURE_MARGIN = 0.2;

/** Whether a byte is an ASCII letter. Setting the bit 0x20 makes a capital small. */
function isLetter(byte: number | undefined): boolean {
  return byte !== undefined && (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}

function isBetween(byte: number, low: number, high: number): boolean {
  return byte >= low && byte <= high;
}

/** Windows-1252 bytes that are unassigned, and signs that Western text hardly uses. */
const UNASSIGNED = new Set([0x81, 0x8d, 0x8f, 0x90, 0x9d]);
const RARE = new Set([
  0x82, 0x83, 0x86, 0x87, 0x88, 0x89, 0x8b, 0x98, 0x9b, 0xa4, 0xa6, 0xa8, 0xac, 0xaf, 0xb8,
]);

/**
 * The share of the bytes past ASCII that look like Windows-1252. Western text has its accents
 * singly or in twos and threes, inside words of plain letters.
 */
function westernScore(bytes: Uint8Array): number {
  let score = 0;
  let total = 0;
  for (let start = 0, end = 0; start < bytes.length; start = Math.max(end, start + 1)) {
    end = start;
    while (bytes[end] >= 0x80) end++;
    const run = [...bytes.subarray(start, end)];
    if (run.some((byte) => UNASSIGNED.has(byte))) return 0;
    const inWord = isLetter(bytes[start - 1]) || isLetter(bytes[end]);
    const isSpaced = run.length === 2 && run.includes(0xa0);
    const isOrdinary = run.length === 1 || isSpaced || (run.length <= 3 && inWord);
    if (isOrdinary && !run.some((byte) => RARE.has(byte))) score += run.length;
    total += run.length;
  }
  return score / total;
}

/**
 * Says how common the character is that starts with these two bytes, from 0 to 1, and how many
 * bytes it has. It gives undefined if they start no character.
 */
type WeighCharacter = (
  lead: number,
  trail: number,
) => { weight: number; width: number } | undefined;

/** GB 2312's symbols (rows A1 to A5) and its first level of hanzi (B0 to D7) are the common ones. */
const weighGbk: WeighCharacter = (lead, trail) => {
  if (lead === 0x80) return { weight: 0.5, width: 1 };
  if (lead === 0xff || !isBetween(trail, 0x40, 0xfe) || trail === 0x7f) return undefined;
  if (trail < 0xa1 || lead < 0xa1) return { weight: 0.25, width: 2 };
  if (isBetween(lead, 0xb0, 0xd7) || isBetween(lead, 0xa1, 0xa5)) return { weight: 1, width: 2 };
  const isLessCommon = isBetween(lead, 0xd8, 0xf7) || lead === 0xa8;
  return { weight: isLessCommon ? 0.7 : 0.2, width: 2 };
};

/** Symbols and kana (81 to 83) and the first level of kanji (88 to 98) are the common ones. */
const weighShiftJis: WeighCharacter = (lead, trail) => {
  if (isBetween(lead, 0xa1, 0xdf)) return { weight: 0.2, width: 1 };
  const isLead = isBetween(lead, 0x81, 0x9f) || isBetween(lead, 0xe0, 0xfc);
  if (!isLead || !isBetween(trail, 0x40, 0xfc) || trail === 0x7f) return undefined;
  const isCommon = isBetween(lead, 0x81, 0x83) || isBetween(lead, 0x88, 0x98);
  return { weight: isCommon ? 1 : 0.4, width: 2 };
};

/** The mean weight of the characters past ASCII, or 0 if any is not valid in the encoding. */
function easternScore(bytes: Uint8Array, weigh: WeighCharacter): number {
  let score = 0;
  let total = 0;
  let previousEnd = -1;
  for (let at = 0; at < bytes.length - 1; at++) {
    if (bytes[at] < 0x80) continue;
    const character = weigh(bytes[at], bytes[at + 1]);
    if (!character) return 0;
    const { weight, width } = character;
    // A lone character inside a Latin word is far more likely an accent and the next letter.
    const isAlone = previousEnd !== at && !(bytes[at + width] >= 0x80);
    const inWord = isLetter(bytes[at - 1]) || isLetter(bytes[at + width]);
    // GBK's own accented letters and apostrophes, in its rows A8 and A1, belong there.
    const isLatin = bytes[at] === 0xa8 || bytes[at] === 0xa1;
    score += isAlone && inWord && !isLatin ? weight * 0.3 : weight;
    total++;
    previousEnd = at + width;
    at = previousEnd - 1;
  }
  return score / Math.max(1, total);
}

/**
 * Whether the `runs` of bytes past ASCII look like Windows-1251, which has its words wholly past
 * ASCII, and small letters after the first.
 */
function looksCyrillic(runs: string[]): boolean {
  const words = runs.filter((run) => /^[\xa8\xc0-\xff][\xb8\xe0-\xff]{3,}$/.test(run));
  return words.join('').length > runs.join('').length / 2;
}

/**
 * Whether `text` looks like Hangul in CP949. That is valid GBK too, but keeps to rows that hold
 * about half of common Chinese, and has spaces between words.
 */
function looksKorean(text: string): boolean {
  const pairs = (text.match(/[\x81-\xfe][^]/g) ?? []).filter((pair) => pair[0] !== '\xa1');
  const hangul = pairs.filter((pair) => pair[0] <= '\xc8' && !/^[\xa2-\xaf][\xa1-\xfe]/.test(pair));
  const needed = /[\x81-\xfe] [\x81-\xfe]/.test(text) ? 5 : 16;
  return hangul.length >= Math.max(needed, pairs.length * 0.95);
}

/** The code pages that are never guessed, but that this sample looks like. Both can pass for GBK. */
function lookalikesOf(sample: Uint8Array): string[] {
  const text = Buffer.from(sample).toString('latin1');
  if (looksCyrillic(text.match(/[\x80-\xff]+/g) ?? [])) return ['windows-1251'];
  return looksKorean(text) ? ['cp949'] : [];
}

/** The encodings that `sample` may be in: one if it is clear, else all that are possible. */
export function guessEncoding(sample: Uint8Array): { sure: boolean; candidates: string[] } {
  const scores = [
    { name: 'windows-1252', score: westernScore(sample) },
    { name: 'gbk', score: easternScore(sample, weighGbk) },
    { name: 'shift_jis', score: easternScore(sample, weighShiftJis) },
  ];
  const [best, second] = scores.sort((a, b) => b.score - a.score);
  const sure = best.score >= MIN_SURE_SCORE && best.score - second.score >= MIN_SURE_MARGIN;
  const lookalikes = best.name === 'gbk' || !sure ? lookalikesOf(sample) : [];
  if (lookalikes.length > 0) return { sure: false, candidates: [...lookalikes, best.name] };
  return { sure, candidates: (sure ? [best] : scores).map(({ name }) => name) };
}

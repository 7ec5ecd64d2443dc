/**
 * Tells legacy code pages apart by how ordinary the text looks in each. Statistical detectors need
 * more text than a short metadata file has, and never admit that they cannot tell.
 */

const SURE = 0.6;
const LEAD = 0.2;

function isLetter(byte: number | undefined): boolean {
  return byte !== undefined && (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}

function within(byte: number, low: number, high: number): boolean {
  return byte >= low && byte <= high;
}

/** Windows-1252 bytes that are unassigned, and signs that Western text hardly uses. */
const UNASSIGNED = new Set([0x81, 0x8d, 0x8f, 0x90, 0x9d]);
const RARE = new Set([
  0x82, 0x83, 0x86, 0x87, 0x88, 0x89, 0x8b, 0x98, 0x9b, 0xa4, 0xa6, 0xa8, 0xac, 0xaf, 0xb8,
]);

/** Western text has its accents singly or in twos and threes, inside words of plain letters. */
function westernScore(bytes: Uint8Array): number {
  let score = 0;
  let total = 0;
  for (let start = 0, end = 0; start < bytes.length; start = Math.max(end, start + 1)) {
    for (end = start; bytes[end] >= 0x80;) end++;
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

/** How common a character is, from 0 to 1, and its width; undefined if the bytes are none. */
type Weigh = (lead: number, trail: number) => [weight: number, width: number] | undefined;

const weighGbk: Weigh = (lead, trail) => {
  if (lead === 0x80) return [0.5, 1];
  if (lead === 0xff || !within(trail, 0x40, 0xfe) || trail === 0x7f) return undefined;
  if (trail < 0xa1 || lead < 0xa1) return [0.25, 2];
  if (within(lead, 0xb0, 0xd7) || within(lead, 0xa1, 0xa5)) return [1, 2];
  return [within(lead, 0xd8, 0xf7) || lead === 0xa8 ? 0.7 : 0.2, 2];
};

const weighShiftJis: Weigh = (lead, trail) => {
  if (within(lead, 0xa1, 0xdf)) return [0.2, 1];
  const isLead = within(lead, 0x81, 0x9f) || within(lead, 0xe0, 0xfc);
  if (!isLead || !within(trail, 0x40, 0xfc) || trail === 0x7f) return undefined;
  return [within(lead, 0x81, 0x83) || within(lead, 0x88, 0x98) ? 1 : 0.4, 2];
};

function easternScore(bytes: Uint8Array, weigh: Weigh): number {
  let score = 0;
  let total = 0;
  let previousEnd = -1;
  for (let at = 0; at < bytes.length - 1; at++) {
    if (bytes[at] < 0x80) continue;
    const character = weigh(bytes[at], bytes[at + 1]);
    if (!character) return 0;
    const [weight, width] = character;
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

/** Windows-1251 has its words wholly past ASCII, and small letters after the first. */
function looksCyrillic(runs: string[]): boolean {
  const words = runs.filter((run) => /^[\xa8\xc0-\xff][\xb8\xe0-\xff]{3,}$/.test(run));
  return words.join('').length > runs.join('').length / 2;
}

/** Hangul is valid GBK too, but keeps to rows that hold about half of common Chinese, and has spaces. */
function looksKorean(text: string): boolean {
  const pairs = (text.match(/[\x81-\xfe][^]/g) ?? []).filter((pair) => pair[0] !== '\xa1');
  const hangul = pairs.filter((pair) => pair[0] <= '\xc8' && !/^[\xa2-\xaf][\xa1-\xfe]/.test(pair));
  const needed = /[\x81-\xfe] [\x81-\xfe]/.test(text) ? 5 : 16;
  return hangul.length >= Math.max(needed, pairs.length * 0.95);
}

/** Code pages that are not guessed, but whose text would pass for GBK. */
function lookalikesOf(sample: Uint8Array): string[] {
  const text = Buffer.from(sample).toString('latin1');
  if (looksCyrillic(text.match(/[\x80-\xff]+/g) ?? [])) return ['windows-1251'];
  return looksKorean(text) ? ['cp949'] : [];
}

/** The encodings that `sample` may be in: one if it is clear, else all that are possible. */
export function guessEncoding(sample: Uint8Array): { sure: boolean; candidates: string[] } {
  const scores: [string, number][] = [
    ['windows-1252', westernScore(sample)],
    ['gbk', easternScore(sample, weighGbk)],
    ['shift_jis', easternScore(sample, weighShiftJis)],
  ];
  const [best, second] = scores.sort((a, b) => b[1] - a[1]);
  const sure = best[1] >= SURE && best[1] - second[1] >= LEAD;
  const lookalikes = best[0] === 'gbk' ? lookalikesOf(sample) : [];
  if (lookalikes.length > 0) return { sure: false, candidates: [...lookalikes, 'gbk'] };
  return { sure, candidates: (sure ? [best] : scores).map(([name]) => name) };
}

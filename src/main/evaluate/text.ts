/** Metrics of text: SQuAD 1.1 and 2.0 answers, BLEU as sacrebleu's default, and WER as jiwer's. */
import { InputError } from '../../shared/errors.ts';
import { editDistance } from '../../shared/words.ts';
import type { MetricDefinition, Value } from '../public.d.ts';

/** What Python counts as white space, which is not quite `\s`. */
const SPACE =
  '[\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000]';
const SPACES = new RegExp(`${SPACE}+`, 'g');
const SEVERAL_SPACES = new RegExp(`${SPACE}{2,}`, 'g');
const SPACE_AT_AN_END = new RegExp(`^${SPACE}|${SPACE}$`, 'g');

function textOf(value: Value): string {
  if (typeof value === 'string') return value;
  throw new InputError('this metric compares texts. Choose other columns.');
}

/** Reads one text, a list of them, or the `answers` of SQuAD, as a list of texts. */
function textsOf(value: Value): string[] {
  if (Array.isArray(value)) return value.flatMap(textsOf);
  return typeof value === 'object' && value !== null && 'text' in value
    ? textsOf(value.text)
    : [textOf(value)];
}

const wordsOf = (text: string) => text.split(SPACES).filter(Boolean);

/** How often each run of `size` words occurs. */
function countNgrams(words: string[], size: number): Map<string, number> {
  const counts = new Map<string, number>();
  for (let i = size; i <= words.length; i++) {
    const gram = words.slice(i - size, i).join(' ');
    counts.set(gram, (counts.get(gram) ?? 0) + 1);
  }
  return counts;
}

/** How many n-grams of `words` the references have. Each counts at most as often as one has it. */
function overlap(words: string[], references: string[][], size: number): number {
  const referenceCounts = references.map((reference) => countNgrams(reference, size));
  let matches = 0;
  for (const [gram, count] of countNgrams(words, size)) {
    const allowed = Math.max(...referenceCounts.map((counts) => counts.get(gram) ?? 0));
    matches += Math.min(count, allowed);
  }
  return matches;
}

/**
 * The words of an answer as SQuAD compares them: in lower case, without punctuation or articles.
 */
function answerWords(text: string): string[] {
  return wordsOf(
    text
      .toLowerCase()
      .replace(/[!-/:-@[-`{-~]/g, '')
      .replace(/(?<![\p{L}\p{N}])(a|an|the)(?![\p{L}\p{N}])/gu, ' '),
  );
}

export const squad: MetricDefinition = {
  count(prediction, reference) {
    const words = answerWords(textOf(prediction));
    const given = textsOf(reference).map(answerWords);
    // A question without an answer is answered by saying nothing.
    const answers = given.length > 0 ? given : [[]];
    const score = (answer: string[]) =>
      words.length + answer.length === 0
        ? 1
        : (2 * overlap(words, [answer], 1)) / (words.length + answer.length);
    return {
      rows: 1,
      exact: Number(answers.some((answer) => answer.join(' ') === words.join(' '))),
      f1: Math.max(...answers.map(score)),
    };
  },
  compute: ({ rows, exact, f1 }) => ({ exact_match: (100 * exact) / rows, f1: (100 * f1) / rows }),
};

/** The `13a` rules of WMT: punctuation stands alone, except within numbers. */
const BLEU_REPLACEMENTS = [
  ['<skipped>', ''],
  ['-\n', ''],
  ['\n', ' '],
  ['&quot;', '"'],
  ['&amp;', '&'],
  ['&lt;', '<'],
  ['&gt;', '>'],
];

/** Splits a text by the `13a` rules of WMT: punctuation stands alone, except within numbers. */
function bleuWords(text: string): string[] {
  let line = text.replace(SPACES, (spaces, at: number) => {
    const isTrailing = at + spaces.length === text.length;
    return isTrailing ? '' : spaces;
  });
  for (const [from, to] of BLEU_REPLACEMENTS) line = line.replaceAll(from, to);
  const spaced = ` ${line} `
    .replace(/[ -&(-+/:-@[-`{-~]/g, ' $& ')
    .replace(/(\D)([.,])/gu, '$1 $2 ')
    .replace(/([.,])(\D)/gu, ' $1 $2')
    .replace(/(\d)-/g, '$1 - ');
  return wordsOf(spaced);
}

/** The lengths of the n-grams that BLEU compares. */
const ORDERS = [1, 2, 3, 4];

/**
 * The totals `all2` and `right2` count the predictions' 2-grams and those that match, and so on.
 * `closest` adds up the lengths of the references that are nearest to their predictions' lengths.
 */
export const bleu: MetricDefinition = {
  count(prediction, reference) {
    const words = bleuWords(textOf(prediction));
    const references = textsOf(reference).map(bleuWords);
    if (references.length === 0)
      throw new InputError('BLEU needs at least one reference. Filter out rows that have none.');
    const gap = (length: number) => Math.abs(length - words.length);
    const [closest] = references
      .map(({ length }) => length)
      .sort((a, b) => gap(a) - gap(b) || a - b);
    const grams = ORDERS.flatMap((n): [string, number][] => [
      [`right${n}`, overlap(words, references, n)],
      [`all${n}`, Math.max(0, words.length - n + 1)],
    ]);
    return { closest, ...Object.fromEntries(grams) };
  },
  compute(totals) {
    if (totals.right1 === 0 || totals.all4 === 0) return { bleu: 0 };
    // An order without a match counts as half a match, the next such as a quarter, and so on.
    let standIn = 1;
    let sumOfLogs = 0;
    for (const n of ORDERS) {
      const matches = totals[`right${n}`];
      if (!matches) standIn /= 2;
      const precision = (matches || standIn) / totals[`all${n}`];
      sumOfLogs += Math.log(precision);
    }
    const logBrevityPenalty = Math.min(0, 1 - totals.closest / totals.all1);
    return { bleu: 100 * Math.exp(logBrevityPenalty + sumOfLogs / ORDERS.length) };
  },
};

/** Splits a transcript as jiwer does. A lone tab or line break does not part two words. */
function spokenWords(value: Value): string[] {
  const text = textOf(value).replace(SEVERAL_SPACES, ' ').replace(SPACE_AT_AN_END, '');
  return text.split(' ').filter(Boolean);
}

export const wer: MetricDefinition = {
  count(prediction, reference) {
    const actual = spokenWords(reference);
    return { words: actual.length, errors: editDistance(actual, spokenWords(prediction)) };
  },
  compute: ({ words, errors }) => ({ wer: errors / Math.max(1, words) }),
};

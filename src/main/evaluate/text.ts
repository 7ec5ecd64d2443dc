/** Metrics of text: SQuAD 1.1 and 2.0 answers, BLEU as sacrebleu's default, and WER as jiwer's. */
import { InputError } from '../../shared/errors.ts';
import { editDistance } from '../../shared/words.ts';
import type { MetricDefinition, Value } from '../public.d.ts';

/** What Python counts as white space, which is not quite `\s`. */
const SPACE =
  '[\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000]';
const [SPACES, SPACE_RUNS, LAST_SPACES] = [`${SPACE}+`, `${SPACE}{2,}`, `${SPACE}$`].map(
  (source) => new RegExp(source, 'g'),
);

function textOf(value: Value): string {
  if (typeof value === 'string') return value;
  throw new InputError('this metric compares texts. Choose other columns.');
}

/** One text, a list of them, or the `answers` of SQuAD. */
function textsOf(value: Value): string[] {
  if (Array.isArray(value)) return value.flatMap(textsOf);
  return typeof value === 'object' && value !== null && 'text' in value
    ? textsOf(value.text)
    : [textOf(value)];
}

const wordsOf = (text: string) => text.split(SPACES).filter(Boolean);

function gramsOf(words: string[], size: number): Map<string, number> {
  const counts = new Map<string, number>();
  for (let i = size; i <= words.length; i++) {
    const gram = words.slice(i - size, i).join(' ');
    counts.set(gram, (counts.get(gram) ?? 0) + 1);
  }
  return counts;
}

/** Each gram counts at most as often as one reference has it. */
function overlap(words: string[], references: string[][], size: number): number {
  const allowed = references.map((reference) => gramsOf(reference, size));
  return [...gramsOf(words, size)].reduce(
    (sum, [gram, count]) =>
      sum + Math.min(count, Math.max(...allowed.map((grams) => grams.get(gram) ?? 0))),
    0,
  );
}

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
function bleuWords(text: string): string[] {
  const trimmed = text.replace(SPACES, (spaces, at: number) =>
    at + spaces.length === text.length ? '' : spaces,
  );
  const swaps = [
    ['<skipped>', ''],
    ['-\n', ''],
    ['\n', ' '],
    ['&quot;', '"'],
    ['&amp;', '&'],
    ['&lt;', '<'],
    ['&gt;', '>'],
  ];
  return wordsOf(
    ` ${swaps.reduce((line, [from, to]) => line.replaceAll(from, to), trimmed)} `
      .replace(/[ -&(-+/:-@[-`{-~]/g, ' $& ')
      .replace(/(\D)([.,])/gu, '$1 $2 ')
      .replace(/([.,])(\D)/gu, ' $1 $2')
      .replace(/(\d)-/g, '$1 - '),
  );
}

const ORDERS = [1, 2, 3, 4];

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
    const logs = ORDERS.map((n) =>
      Math.log((totals[`right${n}`] || (standIn /= 2)) / totals[`all${n}`]),
    );
    const brevity = Math.min(0, 1 - totals.closest / totals.all1);
    return { bleu: 100 * Math.exp(brevity + logs.reduce((sum, log) => sum + log) / ORDERS.length) };
  },
};

function spokenWords(value: Value): string[] {
  const single = textOf(value).replace(SPACE_RUNS, ' ').replace(LAST_SPACES, '');
  return single
    .slice(Number(single.search(SPACES) === 0))
    .split(' ')
    .filter(Boolean);
}

export const wer: MetricDefinition = {
  count(prediction, reference) {
    const truth = spokenWords(reference);
    return { words: truth.length, errors: editDistance(truth, spokenWords(prediction)) };
  },
  compute: ({ words, errors }) => ({ wer: errors / Math.max(1, words) }),
};

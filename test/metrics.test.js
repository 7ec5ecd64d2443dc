import { createMetric } from 'quiver';
import { expect, test } from 'vitest';
import { seededRandom } from '../src/shared/random.ts';
import { editDistance } from '../src/shared/words.ts';
import { lacksPython } from './support/needs.js';
import { python, quiver, scratch } from './support/run.js';
import { errorOf } from './support/stderr.js';

const random = seededRandom(11);
const pick = (items) => items[Math.floor(random() * items.length)];
const some = (most, make) => Array.from({ length: 1 + Math.floor(random() * most) }, make);
const WORDS = [
  'the',
  'The',
  'cat',
  'sat',
  'on',
  'a',
  'mat',
  '3.5',
  '1,000',
  '2-3',
  'end.',
  '(x)',
  "it's",
  '&amp;',
  '猫',
  '😀,',
  'é',
  '-\n',
  '\t',
  '\u00a0',
  '',
];
const sentence = () => some(14, () => pick(WORDS)).join(' ');
const garbled = (text) =>
  text
    .split(' ')
    .flatMap((word) => pick([[word], [word], [word], [word], [], [word, pick(WORDS)]]))
    .join(' ');

/** Through three workers, each given its rows one by one. */
function scored(name, config, predictions, references) {
  const parts = [0, 1, 2].map(() => createMetric(name, config));
  predictions.forEach((prediction, i) => pick(parts).add([prediction], [references[i]]));
  const whole = createMetric(name, config);
  const merged = createMetric(name, config);
  whole.add(predictions, references);
  parts.forEach((part) => merged.merge(JSON.parse(JSON.stringify(part.state()))));
  expect(merged.compute()).toEqual(whole.compute());
  return Object.values(merged.compute());
}

test.skipIf(lacksPython())('metrics equal those of scikit-learn, sacrebleu and jiwer', async () => {
  const cases = Array.from({ length: 60 }, () => {
    const truth = some(25, () => pick([0, 1, 1, 2, 4]));
    const texts = some(12, sentence);
    return {
      truth,
      said: truth.map((label) => pick([label, label, 0, 3])),
      texts,
      others: texts.map(garbled),
      guesses: texts.map(garbled),
    };
  });
  const theirs = await python(
    scratch(),
    `
import jiwer, sacrebleu
from sklearn.metrics import accuracy_score, precision_recall_fscore_support as prf
odd = lambda labels: [label % 2 for label in labels]
print(json.dumps([[accuracy_score(c["truth"], c["said"]),
    *[x for average in ["macro", "micro", "weighted"] for x in prf(c["truth"], c["said"], average=average, zero_division=0)[:3]],
    *prf(odd(c["truth"]), odd(c["said"]), average="binary", zero_division=0)[:3],
    sacrebleu.corpus_bleu(c["guesses"], [c["texts"]]).score, sacrebleu.corpus_bleu(c["guesses"], [c["texts"], c["others"]]).score,
    jiwer.wer(c["texts"], c["guesses"])] for c in data]))`,
    cases,
  );
  const odd = (labels) => labels.map((label) => label % 2);
  const ours = cases.map(({ truth, said, texts, others, guesses }) => [
    ...scored('accuracy', undefined, said, truth),
    ...['macro', 'micro', 'weighted'].flatMap((average) => scored('f1', average, said, truth)),
    ...scored('f1', 'binary', odd(said), odd(truth)),
    ...scored('bleu', undefined, guesses, texts),
    ...scored(
      'bleu',
      undefined,
      guesses,
      texts.map((text, i) => [text, others[i]]),
    ),
    ...scored('wer', undefined, guesses, texts),
  ]);
  expect(ours).toEqual(theirs.map((line) => line.map((value) => expect.closeTo(value, 9))));
});

test('SQuAD ignores case, articles and punctuation, and takes the best answer', () => {
  const references = [
    { text: ['x', 'the Eiffel Tower'] },
    'red green blue',
    { text: [] },
    ['theatre'],
  ];
  const [exact, f1] = scored(
    'squad',
    undefined,
    ['Eiffel tower!', 'red red', '', 'atre'],
    references,
  );
  expect([exact, f1]).toEqual([50, expect.closeTo(((1 + 0.4 + 1 + 0) / 4) * 100, 9)]);
});

test('states of different metrics do not merge', () => {
  expect(() => createMetric('f1').merge(createMetric('f1', 'micro').state())).toThrow(
    'The state is of f1/micro, and this is f1/macro.',
  );
});

test('evaluate matches labels by name, counts nulls, and runs no script untrusted', async () => {
  const work = scratch({
    't.csv': 'label,said\ncat,cat\ndog,cat\ndog,dog\ndog,owl\n,dog\n',
    'f.json': '{"label": {"_type": "ClassLabel", "names": ["dog", "cat"]}}',
    'm.js': 'throw new Error("ran")',
  });
  await quiver(work, 'import', 't.csv', '-t', 'set', '--features', 'f.json', '--shard-size', '20');
  const command = ['evaluate', 'set', '--predictions', 'said', '--references', 'label'];
  expect(JSON.parse((await quiver(work, ...command, '--json')).stdout)).toEqual({
    scores: { accuracy: 0.5 },
    num_rows: 4,
    skipped: 1,
  });
  expect(await errorOf(work, ...command, '--metric', 'm.js')).toBe(
    'm.js is a program, which can do anything that you can. Read it, and then run it with --trust.',
  );
  expect(await errorOf(work, ...command, '--metric', 'm.js', '--trust')).toBe('m.js:1: ran');
});

test('a word error rate is exact up to its limit of different words, and refused past it', () => {
  const words = (count) => Array.from({ length: count }, (_, i) => `w${i}`);
  expect(editDistance(words(70_000), ['w5', 'other', 'w69999'])).toBe(69_998);
  expect(() => editDistance(words(65_536), words(65_536))).toThrow(
    'both texts are past the limit of 65,535 words. Compare them in parts.',
  );
});

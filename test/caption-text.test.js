// Counting a caption's tokens and replacing within it, with Python as the judge of both.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { excerptsOf } from '../src/main/workspace/excerpts.ts';
import { CLIP_MERGES_FILE, ClipCounter } from '../src/shared/clip-tokens.ts';
import { substitution } from '../src/shared/pattern/substitute.ts';
import { textChanger } from '../src/shared/text-change.ts';
import { lacksPython } from './support/needs.js';
import { python, ROOT, scratch } from './support/run.js';

const MERGES = join(ROOT, 'dist', 'window', CLIP_MERGES_FILE);
const joined = (parts, most, least = 0) =>
  fc
    .array(fc.constantFrom(...parts), { minLength: least, maxLength: most })
    .map((each) => each.join(''));

test('the merges are those of OpenAI’s bpe_simple_vocab_16e6.txt that CLIP uses', () => {
  const merges = readFileSync(MERGES, 'utf8');
  expect(merges.split('\n')).toHaveLength(48_894 + 1);
  expect(createHash('sha256').update(merges).digest('hex')).toBe(
    'd308b7377a8ceaa9707a21614fe8c831b9196e197b7aeb69833359362907af02',
  );
});

describe.skipIf(lacksPython())('as in Python', () => {
  test('CLIP tokens are counted as transformers counts them', async () => {
    const pieces = `a photograph of|1girl|long_hair|(masterpiece:1.2)|, |. | |\n|\t|it's|THEY'LL|’s|2024|½|café|cafe\u0301|ΟΔΟΣ|İstanbul|straße|青花瓷|ひらがな|한국어|кошка|قطة|🐢|👩‍👩‍👧|\u00a0|\u3000|\u200b|&amp;|!!!|antidisestablishmentarianism`;
    const texts = [
      'a photo of a cat',
      'ab'.repeat(1500),
      ...fc.sample(joined(pieces.split('|'), 30), 1500),
      ...fc.sample(fc.string({ unit: 'grapheme', maxLength: 20 }), 500),
    ];
    const counts = await python(
      scratch(),
      `
from transformers import CLIPTokenizer
from tokenizers.pre_tokenizers import ByteLevel
merges = [tuple(line.split(" ")) for line in open(data["merges"], encoding="utf-8").read().split("\\n")[:-1]]
letters = sorted(ByteLevel.alphabet())
tokens = letters + [each + "</w>" for each in letters] + ["".join(pair) for pair in merges]
vocab = {token: i for i, token in enumerate(tokens + ["<|startoftext|>", "<|endoftext|>"])}
tokenizer = CLIPTokenizer(vocab=vocab, merges=merges)
assert tokenizer("a photo of a cat").input_ids == [49406, 320, 1125, 539, 320, 2368, 49407]
print(json.dumps([len(ids) - 2 for ids in tokenizer(data["texts"]).input_ids]))`,
      { merges: MERGES, texts },
    );
    const counter = new ClipCounter(readFileSync(MERGES, 'utf8'));
    expect(texts.filter((text, i) => counter.count(text) !== counts[i])).toEqual([]);
    expect(counts[0]).toBe(5);
  });

  test('a pattern replaces what re.sub does, and is refused where that is', async () => {
    const terms = String.raw`a b é 🐢 . \w+ \s* (a) (\w) (b)? (?P<n>[ab]+) (a|b) (?:ab)+ ^ $ \b ,\s`;
    const cases = fc.sample(
      fc.tuple(
        joined(terms.split(' '), 3, 1),
        joined(String.raw`x $1 $& \1 \2 \g<0> \g<1> \g<n> \n \\ \. \q -`.split(' '), 3),
        joined([...'ab é🐢,\n'], 8),
      ),
      3000,
    );
    const wanted = await python(
      scratch(),
      `
import re
def replaced(pattern, replacement, text):
    try: return re.sub(pattern, replacement, text)
    except (re.error, IndexError): return None
print(json.dumps([replaced(*case) for case in data]))`,
      cases,
    );
    function replaced([pattern, replacement, text]) {
      try {
        return substitution(pattern, replacement)(text);
      } catch (error) {
        if (error instanceof SyntaxError) return null;
        throw error;
      }
    }
    expect(cases.map((each) => [each, replaced(each)])).toEqual(
      cases.map((each, i) => [each, wanted[i]]),
    );
    expect(cases.filter(([, , text], i) => wanted[i] && wanted[i] !== text).length).toBeGreaterThan(
      300,
    );
  });
});

test.for([
  [{ find: '.', text: '$&\\1' }, 'a.b', 'a$&\\1b'],
  [{ find: 'CAT', text: '\\dog', ignoresCase: true }, 'Cat, cats', '\\dog, \\dogs'],
  [{ find: 'cat', text: 'dog', isWholeWord: true }, 'cat, cats, écat', 'dog, cats, écat'],
  [{ find: '(1)', text: '2', isWholeWord: true }, 'a (1) b', 'a 2 b'],
  [{ find: '(?i)a|b', text: 'x', isPattern: true, isWholeWord: true }, 'A ab b', 'x ab x'],
  [{ find: '(\\w+) hair', text: 'hair of \\1', isPattern: true }, 'red hair', 'hair of red'],
])('replacing %j', ([change, before, after]) => {
  expect(textChanger({ kind: 'replace', ...change })(before)).toBe(after);
});

test('a bad pattern says what is wrong with it', () => {
  expect(() => textChanger({ kind: 'replace', find: 'a', text: '\\1', isPattern: true })).toThrow(
    'The pattern cannot be used: the replacement has \\1, and the pattern has no such group.',
  );
});

test('a preview of a long text shows the change, with the same text around it', () => {
  const around = (word) => `${'x'.repeat(500)}${word}${'y'.repeat(500)}`;
  const shown = (word) => `…${'x'.repeat(60)}${word}${'y'.repeat(60)}…`;
  expect(excerptsOf(around('cat'), around('kitten'))).toEqual({
    before: shown('cat'),
    after: shown('kitten'),
  });
});

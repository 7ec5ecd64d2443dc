// Where Quiver must read text as Python does, Python is the judge.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { textChunk } from '../src/main/formats/values.ts';
import { glob } from '../src/main/indexing/glob.ts';
import { Automaton } from '../src/main/indexing/rules/automaton.ts';
import { searchFor } from '../src/main/indexing/rules/search.ts';
import { spellFlow } from '../src/shared/config/spell.ts';
import { resolvePlain } from '../src/shared/config/yaml-tree.ts';
import { graphOf } from '../src/shared/pattern/graph.ts';
import { translatePattern } from '../src/shared/pattern/translate.ts';
import { parsePythonFloat, pythonRepr, pythonText } from '../src/shared/python.ts';
import { lacksPython } from './support/needs.js';
import { python, scratch } from './support/run.js';

const joined = (parts, most) =>
  fc.array(fc.constantFrom(...parts), { maxLength: most }).map((each) => each.join(''));

function search(pattern, texts) {
  const found = new Uint8Array(texts.length);
  try {
    searchFor(pattern)(textChunk(texts), found);
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
  return [...found];
}

test('a match never runs from one row into the next', () => {
  expect(search('logo', ['lo', 'go', '', 'a logo', 'log', 'ologo'])).toEqual([0, 0, 0, 1, 0, 1]);
  expect(search('(?i)abc|b', ['ab', 'c', 'A', 'BC'])).toEqual([1, 0, 0, 1]);
});

test('repeats within repeats take no longer than the text', () => {
  expect(search('^(a+)+$', [`${'a'.repeat(5000)}!`, 'a'.repeat(5000)])).toEqual([0, 1]);
});

describe('the automaton agrees with a RegExp', () => {
  const agree = (pattern, texts) => {
    const regex = translatePattern(pattern);
    expect(search(pattern, texts), pattern).toEqual(texts.map((text) => +regex.test(text)));
  };

  test('on any pattern', () => {
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(
          ...String.raw`a b ab é 🐢 . \w \W \s \n [^a] \0 ^ $ \b \B \Z \1`.split(' '),
        ),
        fc.tuple(tie('term'), tie('term')).map((both) => both.join('')),
        fc
          .tuple(
            fc.constantFrom('', '?:', '?:', '?m:', '?a:', '?i:', '?=', '?!', '?<=', '?<!', '?>'),
            fc.array(tie('term'), { maxLength: 2 }),
            fc.constantFrom('', '*', '+', '?', '{2}', '{1,2}', '*?', '*+'),
          )
          .map(([opener, branches, count]) => `(?:(${opener}${branches.join('|')}))${count}`),
      ),
    }));
    const texts = fc.sample(joined([...'aabAé茶🐢 \n\0'], 7), 150);
    const patterns = fc
      .sample(fc.array(term, { maxLength: 3 }), 1500)
      .map((terms) => terms.join(''));
    const valid = patterns.filter((pattern) => search(pattern, []));
    expect(valid.length).toBeGreaterThan(1000);
    valid.forEach((pattern) => agree(pattern, texts));
  });

  test('on a long list of words', () => {
    const word = fc.string({ unit: fc.constantFrom(...'abcdeÉ茶'), minLength: 4, maxLength: 6 });
    const texts = fc.sample(joined([...'abcdeAéÉ茶 '], 30), 200);
    for (const count of [300, 4500]) {
      const words = fc.sample(word, count).join('|');
      for (const pattern of [words, `(?i)${words}`, `\\b(?:${words})\\b`]) agree(pattern, texts);
    }
  });

  test('where it runs out of states, of kinds of character, or of nodes', () => {
    const texts = fc.sample(fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 40 }), 400);
    const givesUp = (pattern, rows) =>
      !new Automaton(graphOf(pattern)).narrow(textChunk(rows), new Uint8Array(rows.length).fill(1));
    expect(givesUp('a.{14}$', texts)).toBe(true);
    agree('a.{14}$', texts);
    const letters = Array.from({ length: 128 }, (_, i) => String.fromCodePoint(0x4e00 + i));
    const sets = [1, 2, 4, 8, 16, 32, 64].map(
      (bit) => `[${letters.filter((_, i) => i & bit).join('')}]`,
    );
    const words = fc.sample(fc.string({ unit: fc.constantFrom(...letters), minLength: 40 }), 100);
    expect(givesUp(sets.join(''), words)).toBe(true);
    agree(sets.join(''), words);
    expect(graphOf('(?:[ab]{1,300}){300}')).toBeUndefined();
    agree('^[ab]{41,50000}$', texts);
  });
});

describe.skipIf(lacksPython())('as Python does', () => {
  test('regular expressions', async () => {
    const pieces =
      String.raw`a b K ab é 茶 🐢 . ^ $ | ( ) (?: (?i: (?P<n> (?= (?! (?<=a) (?<!\w) (?!\B) * + ? *? {2} {,2} { [ab] [^a\W] []é] [a-k] \d \w \W \s \b \A \Z \. \n \- (a|b) ++ (?>`.split(
        ' ',
      );
    const pattern = fc
      .tuple(fc.constantFrom('', '', '(?i)', '(?m)', '(?s)', '(?a)'), joined(pieces, 5))
      .map((parts) => parts.join(''));
    const patterns = fc.sample(pattern, 4000).filter((each) => !/<n>.*<n>/.test(each));
    const texts = fc.sample(joined([...'aabbAkKéÉ茶🐢٣1 _.\n\r-{'], 6), 80);
    const expected = await python(
      scratch(),
      `
import re, warnings
warnings.simplefilter("ignore")
def search(pattern):
    try: return [int(re.search(pattern, text) is not None) for text in data["texts"]]
    except re.error: return None
print(json.dumps([search(pattern) for pattern in data["patterns"]]))`,
      { patterns, texts },
    );
    expect(expected.filter(Boolean).length).toBeGreaterThan(1000);
    patterns.forEach((each, i) => expect(search(each, texts), each).toEqual(expected[i]));
  });

  test('float() and repr()', async () => {
    const texts = fc.sample(joined([...'0112_.eE+- \t٣x', 'nan', 'inf', 'Infinity'], 6), 3000);
    const words = fc.sample(
      fc.string({ unit: fc.constantFrom(...`a '"\\\n\t\0\x7f\xa0é茶🐢\u200b`) }),
      300,
    );
    const expected = await python(
      scratch(),
      `
def parse(text):
    try: return repr(float(text))
    except ValueError: return None
print(json.dumps([[parse(text) for text in data["texts"]], [repr(word) for word in data["words"]]]))`,
      { texts, words },
    );
    const parsed = texts
      .map(parsePythonFloat)
      .map((value) => (value === undefined ? null : pythonText(value)));
    expect([parsed, words.map(pythonRepr)]).toEqual(expected);
  });

  test('YAML 1.1 scalars, read and written', async () => {
    const plain = fc
      .sample(joined([...'00178_.:e+x', 'yes', 'y', 'No', 'off', '~', '.inf'], 4), 2000)
      .filter((text) => !/:$|^:|^0x_*$/.test(text));
    const values = fc.sample(
      fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom(...plain), fc.double(), fc.bigInt()),
      1000,
    );
    const expected = await python(
      scratch(),
      `
import yaml
print(json.dumps([[ascii(yaml.safe_load("k: " + text)["k"]) for text in data["plain"]],
                  [[type(v).__name__, str(v)] for v in (yaml.safe_load(f"[{text}]")[0] for text in data["spelt"])]]))`,
      { plain, spelt: values.map(spellFlow) },
    );
    const typeOf = (value) => ({ string: 'str', number: 'float', bigint: 'int' })[typeof value];
    expect(plain.map((text) => pythonRepr(resolvePlain(text)))).toEqual(expected[0]);
    expect(values.map((value) => [typeOf(value), pythonText(value)])).toEqual(expected[1]);
  });

  test('glob', async () => {
    const names = ['a/1.x', 'a/12.x', 'a/.h.x', 'b/[1].x', 'b/c/é.x', '.d/1.x', 'ab/a-b.x', '1.x'];
    const folder = scratch(Object.fromEntries(names.map((name) => [name, ''])));
    const segment = joined([...'ab1.*?', '[!a]', '[a-c]', '[[]', '[', '.x', '*.x'], 3).filter(
      (text) => text && !/\*\*|^\.\.$/.test(text),
    );
    const patterns = fc
      .sample(fc.array(segment, { minLength: 1, maxLength: 3 }), 3000)
      .map((parts) => `${folder}/${parts.join('/')}`);
    const expected = await python(
      folder,
      'import glob, os\nprint(json.dumps([sorted(filter(os.path.isfile, glob.glob(p))) for p in data]))',
      patterns,
    );
    expect(expected.flat().length).toBeGreaterThan(50);
    patterns.forEach((pattern, i) => expect(glob(pattern).sort(), pattern).toEqual(expected[i]));
  });
});

// Where Quiver must read text as Python does, Python is the judge.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { textChunk } from '../src/main/formats/columns.ts';
import { glob } from '../src/main/indexing/glob.ts';
import { searchFor } from '../src/main/indexing/rules/search.ts';
import { spellFlow } from '../src/shared/config/spell.ts';
import { resolvePlain } from '../src/shared/config/yaml-tree.ts';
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

describe.skipIf(lacksPython())('as Python does', () => {
  test('regular expressions', async () => {
    const pieces =
      String.raw`a b K ab é 茶 🐢 . ^ $ | ( ) (?: (?i: (?P<n> (?= (?! * + ? *? {2} {,2} { [ab] [^a\W] []é] [a-k] \d \w \W \s \b \A \Z \. \n \- (a|b) ++ (?>`.split(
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

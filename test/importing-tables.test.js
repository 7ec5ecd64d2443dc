// `quiver import` of tables, and of lines of text.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { pngs, scratch, writeFiles } from './support/run.js';
import { imported } from './support/imported.js';
import { errorOf } from './support/stderr.js';

const column = (rows, name) => rows.map((row) => row[name]);

test.for([
  ['t.csv', 'a,b\n1,x\n2,\n'],
  ['t.tsv.gz', gzipSync('a\tb\r\n1\tx\r\n2\t\r\n')],
  ['t.json', '[{"a": 1, "b": "x"}, {"a": 2}]'],
  ['columns.json', '{"a": [1, 2], "b": ["x", null]}'],
  ['lines.json', '{"a": 1, "b": "x"}\n\n{"a": 2, "b": null}'],
  ['titled.csv', 'My table;;\n;;\na;b;\n1;x;\n2;;\n;;\n'],
])('the table %s gives its rows', async ([name, contents]) => {
  expect((await imported(scratch({ [name]: contents }), name)).rows).toEqual([
    { a: 1, b: 'x' },
    { a: 2, b: null },
  ]);
});

test('text is a row per line, and file names make splits', async () => {
  const { rows, splits } = await imported(
    scratch({ 's/train.txt': 'one\r\n\r\ntwo', 's/test.txt': 'three\n' }),
    's',
  );
  expect([column(rows, 'text'), Object.keys(splits)]).toEqual([
    ['one', '', 'two', 'three'],
    ['train', 'test'],
  ]);
});

test('img_path may be absolute, or relative to the table or the working directory', async () => {
  const work = scratch(await pngs('a.png', 't/b.png', 'far/c.png'));
  writeFiles(work, {
    't/pack.csv': `img_path,text_zh\na.png,茶\nb.png,杯\n${join(work, 'far/c.png')},花\ngone.png,x\n`,
  });
  const { rows, problems } = await imported(work, 't/pack.csv');
  expect(rows.map((row) => [row.text_zh, row.image.md5 === row.md5, row.width])).toEqual([
    ['茶', true, 8],
    ['杯', true, 8],
    ['花', true, 8],
  ]);
  expect(problems).toMatchObject([{ reason: 'no-file', line: 5 }]);
});

test('--features gives types that cannot be inferred, and names a value that does not fit', async () => {
  const features = {
    label: { _type: 'ClassLabel', names: ['no', 'yes'] },
    when: { _type: 'Value', dtype: 'timestamp[ms]' },
    price: { _type: 'Value', dtype: 'decimal128(5, 2)' },
    grid: { _type: 'Array2D', shape: [null, 2], dtype: 'uint8' },
    spans: { _type: 'Sequence', feature: { at: { _type: 'Value', dtype: 'int32' } } },
    words: { _type: 'TranslationVariableLanguages', languages: ['de', 'fr'] },
    big: { _type: 'LargeList', feature: { _type: 'Value', dtype: 'float16' } },
  };
  const row = {
    label: 'yes',
    when: '2020-01-02T03:04:05.006',
    price: '-1.5',
    grid: [[1, 2]],
    spans: [{ at: 1 }, { at: 2 }],
    words: { fr: ['a', 'b'], de: 'c' },
    big: [0.5],
  };
  const work = scratch({
    'f.json': JSON.stringify(features),
    't.jsonl': JSON.stringify(row),
    'bad.jsonl': JSON.stringify({ ...row, grid: [[1, 256]] }),
  });
  expect((await imported(work, 't.jsonl', '--features', 'f.json')).rows).toEqual([
    {
      ...row,
      label: 1,
      price: '-1.50',
      spans: { at: [1, 2] },
      words: { language: ['de', 'fr', 'fr'], translation: ['c', 'a', 'b'] },
    },
  ]);
  expect(await errorOf(work, 'import', 'bad.jsonl', '-t', 'o2', '--features', 'f.json')).toBe(
    'bad.jsonl, line 1: in the column grid, 256 does not fit the type uint8. Mend the value, or choose another type.',
  );
});

test('a Hub-style folder has configs', async () => {
  const card =
    '---\nconfigs:\n- config_name: en\n  data_files:\n  - {split: extra, path: en/*.csv}\n- {config_name: fr, data_files: fr.csv}\n---\n';
  const work = scratch({ 's/README.md': card, 's/en/a.csv': 'w\ncat', 's/fr.csv': 'w\nchat' });
  expect(await errorOf(work, 'import', 's', '-t', 'out')).toBe(
    `${join(work, 's/README.md')} has several configs and no default. Choose with --config: en, fr.`,
  );
  expect(await imported(work, 's', '--config', 'en')).toMatchObject({
    rows: [{ w: 'cat' }],
    splits: { extra: {} },
    problems: [],
  });
  expect((await imported(work, 's', '--config', 'fr')).rows).toEqual([{ w: 'chat' }]);
});

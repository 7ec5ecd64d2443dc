// Writing over a folder or a file replaces only what Quiver wrote there, or an index.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { lacksPython } from './support/needs.js';
import { pngs, python, quiver, refusal, rowsOf, scratch, writeFiles } from './support/run.js';
import { errorOf } from './support/stderr.js';

const contentsOf = (folder) =>
  Object.fromEntries(filesUnder(folder).map((path) => [path, readFileSync(join(folder, path))]));

async function imported(files = {}) {
  const work = scratch({ ...(await pngs('photos/train/a.png', 'photos/train/b.png')), ...files });
  await quiver(work, 'import', 'photos', '-t', 'set', '-w', '1');
  return work;
}

describe("a file of the user's is refused, and the folder stays as it was", () => {
  const EXPORT = ['export', 'set', '--format'];
  test.for([
    ['their originals', 'photos', {}, [...EXPORT, 'folder'], 'train/a.png, train/b.png'],
    ['a table', 'own', { 'own/train.csv': 'mine' }, [...EXPORT, 'csv'], 'train.csv'],
    ['a file where a folder goes', 'own', { 'own/train': 'mine' }, [...EXPORT, 'hf-disk'], 'train'],
    [
      'shards that another program wrote',
      'own',
      { 'own/data/train-00000-of-00002.parquet': 'PAR1' },
      [...EXPORT, 'parquet'],
      'data/train-00000-of-00002.parquet',
    ],
    ['a dataset.json', 'own', { 'own/dataset.json': '{}' }, ['import', 'photos'], 'dataset.json'],
    [
      'an Arrow file',
      'own',
      { 'own/train/00000.arrow': 'mine' },
      ['import', 'photos'],
      'train/00000.arrow',
    ],
  ])('%s', async ([, target, files, command, named]) => {
    const work = await imported(files);
    const before = contentsOf(work);
    expect(await refusal(work, ...command, '-t', target, '--overwrite')).toContain(
      `holds ${named}, which Quiver did not write`,
    );
    expect(contentsOf(work)).toEqual(before);
  });
});

test('a damaged dataset can be imported over', async () => {
  const work = await imported();
  writeFiles(work, { 'set/dataset.json': '{"format_version": 1, "spl' });
  await quiver(work, 'import', 'photos', '-t', 'set', '--overwrite');
  expect(await rowsOf(work, 'set')).toHaveLength(2);
});

test("the user's words in a card outlive every change of format", async () => {
  const card = '---\n# a comment\ntags: [mine]\n---\nMy own wörds.\n';
  const work = await imported({ 'out/README.md': Buffer.from(`\ufeff${card}`, 'utf16le') });
  for (const format of ['csv', 'parquet', 'jsonl', 'hf-disk']) {
    await quiver(work, 'export', 'set', '-t', 'out', '--format', format, '--overwrite');
    const text = readFileSync(join(work, 'out/README.md'), 'utf8');
    expect(text, format).toMatch(/^---\n# a comment\ntags: \[ ?mine ?\]\n[^]*My own wörds\.\n$/);
    expect([text.includes('configs:'), text.includes('dataset_info:')], format).toEqual([
      format !== 'hf-disk',
      format === 'parquet',
    ]);
  }
  expect(existsSync(join(work, 'out/train.jsonl'))).toBe(false);
});

describe('an index', () => {
  const withConfig = (files) => imported({ 'c.yaml': 'source: [set/train/*.arrow]', ...files });

  test.for([
    ['base', '-c', 'c.yaml'],
    ['multireso', '-s', 'i.json', '--base-size', '64', '--reso-step', '16'],
  ])('from %s does not replace a manifest', async (command) => {
    const work = await withConfig();
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i.json');
    const before = contentsOf(work);
    expect(await errorOf(work, ...command, '-t', 'set/dataset.json')).toBe(
      'set/dataset.json exists and is not an index, so Quiver will not replace it. Choose another target, or move it away.',
    );
    expect(contentsOf(work)).toEqual(before);
  });

  test('replaces an index or an empty file, and leaves notes that are named like its stats', async () => {
    const work = await withConfig({ 'i.json': '', 'i_stats.txt': 'my notes' });
    for (let turn = 0; turn < 2; turn++) await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i');
    expect(await rowsOf(work, 'i.json')).toHaveLength(2);
    const rule = '{name: width, type: int, action: ge, target: 1, default: 0}';
    writeFiles(work, { 'c.yaml': `source: [set/train/*.arrow]\nfilter: {column: [${rule}]}` });
    expect(await errorOf(work, 'base', '-c', 'c.yaml', '-t', 'i')).toBe(
      "i_stats.txt exists and is not an index's stats, so Quiver will not replace it. Choose another target, or move it away.",
    );
    expect(readFileSync(join(work, 'i_stats.txt'), 'utf8')).toBe('my notes');
  });
});

describe.skipIf(lacksPython())('a config that is added to a card without any', () => {
  test.for([
    ['Hub shards', 'data/%s-00000-of-00001.parquet', '---\nlicense: mit\n---\nText.'],
    ['plain files, and no card', '%s.parquet', undefined],
  ])('leaves the data loading as the default: %s', async ([, pattern, card]) => {
    const work = await imported({ 'out/data/.keep': '', ...(card && { 'out/README.md': card }) });
    await python(
      work,
      `
import pyarrow as pa, pyarrow.parquet as pq
for split, values in [("train", [1, 2, 3]), ("test", [4])]:
    pq.write_table(pa.table({"n": values}), "out/" + data % split)`,
      pattern,
    );
    await quiver(work, 'export', 'set', '-t', 'out', '--config', 'extra');
    const found = await python(
      work,
      `
from datasets import load_dataset
print(json.dumps([{split: list(rows["n"]) for split, rows in load_dataset("out").items()}, len(load_dataset("out", "extra")["train"])]))`,
    );
    expect(found).toEqual([{ train: [1, 2, 3], test: [4] }, 2]);
  });

  test('is refused beside data that datasets could not load with it', async () => {
    const work = await imported({ 'out/train.csv': 'a\n1' });
    expect(
      await refusal(work, 'export', 'set', '-t', 'out', '--config', 'extra', '--overwrite'),
    ).toContain('holds data such as train.csv');
  });
});

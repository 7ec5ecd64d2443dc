// Every way of writing output runs twice, on different pictures, and must replace what it wrote.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { before, test } from 'node:test';
import { loadDataset } from 'quiver';
import { captionsIn, captionsOf, Work } from './support.js';

const ROUNDS = [
  ['square', 'tall one', '宽'],
  ['copy', '宽'],
];

const BUILDER = `
  import { readdirSync, readFileSync } from 'node:fs';
  export default {
    configs: { all: { folder: '' } },
    features: () => ({ text: 'string' }),
    splits: ({ folder }) => ({
      *train() {
        for (const name of readdirSync(folder).filter((each) => each.endsWith('.txt')))
          yield [name, { text: readFileSync(folder + '/' + name, 'utf8').trim() }];
      },
    }),
  };`;

function writeBase({ work, set }, target) {
  const config = work.write('base.yaml', `source: '${set}\\train\\*.arrow'`);
  work.quiver('base', '-c', config, '-t', target);
}

function exportAs(format) {
  return {
    write: ({ work, set, target }) =>
      work.quiver('export', set, '-t', target, '--format', format, '--overwrite'),
    read({ work, target }) {
      const copy = new Work();
      copy.quiver('import', target, '-t', 'again');
      return work.rows(copy.path('again'));
    },
  };
}

/**
 * To add a case, add an entry. Both functions are given `{ work, photos, set, target }`: a folder to
 * work in, the round's pictures as files and as a dataset, and the path to write.
 * - `write` writes the target.
 * - `read` gives its rows, each with the caption as `text`. By default that is `quiver rows`.
 * - `file` is the target's name, where it is a file and not a folder.
 */
const CASES = {
  import: {
    write: ({ work, photos, target }) => work.quiver('import', photos, '-t', target, '--overwrite'),
  },
  'import of a builder': {
    write({ work, photos, target }) {
      const script = work.write('my builder.mjs', BUILDER);
      const flags = ['--param', `folder=${photos}`, '--trust', '--rerecord', '--overwrite'];
      work.quiver('import', script, '-t', target, ...flags);
    },
  },
  run: {
    write({ work, set, target }) {
      const recipe = `{version: 1, source: '${set}', steps: [{step: resize, max_side: 64}]}`;
      work.quiver('run', work.write('recipe.yaml', recipe), '-t', target, '--overwrite');
    },
    read({ work, target }) {
      const rows = work.rows(target);
      for (const { width, height } of rows) assert.equal(Math.max(width, height), 64);
      return rows;
    },
  },
  'export as parquet': exportAs('parquet'),
  'export as hf-disk': exportAs('hf-disk'),
  'export as folder': exportAs('folder'),
  'export as webdataset': exportAs('webdataset'),
  'export as jsonl': exportAs('jsonl'),
  'export as csv': exportAs('csv'),
  base: {
    file: 'ïndex.json',
    write: (given) => writeBase(given, given.target),
  },
  'export for HunyuanDiT': {
    write: ({ work, set, target }) =>
      work.quiver('export', set, '-t', target, '--for', 'hunyuandit', '--set', 'resolution=256'),
    read: ({ work, target }) =>
      work.rows(`${target}\\index_multireso.json`).map((row) => ({ ...row, text: row.text_zh })),
  },
  'export for sd-scripts': {
    write({ work, photos, target }) {
      work.quiver('export', photos, '-t', target, '--for', 'sd-scripts');
      const folder = `${target}\\images\\my photos`.replaceAll('\\', '/');
      assert.ok(fs.readFileSync(`${target}\\dataset.toml`, 'utf8').includes(`"${folder}"`));
    },
  },
  multireso: {
    file: 'bückets.json',
    write(given) {
      const { work, target } = given;
      writeBase(given, 'base.json');
      work.write('buckets.yaml', '{src: [base.json], base_size: 256, reso_step: 32}');
      work.quiver('multireso', '-c', 'buckets.yaml', '-t', target);
    },
  },
  "the library's save": {
    async write({ set, target }) {
      const marked = await (await loadDataset(set)).map(() => ({ seen: true }));
      await marked.save(target, { overwrite: true });
    },
    // In this process, which then replaces what it has read.
    async read({ target }) {
      const saved = await loadDataset(target);
      return Promise.all(Array.from({ length: saved.length }, (_, row) => saved.get(row)));
    },
  },
};

const rounds = [];
before(async () => {
  for (const names of ROUNDS) {
    const source = new Work();
    rounds.push({ names, set: await source.dataset(names), photos: source.path('my photos') });
  }
});

const readRows = ({ work, target }) => work.rows(target);

for (const [name, { write, read = readRows, file }] of Object.entries(CASES)) {
  test(`${name} replaces its output`, async () => {
    const work = new Work();
    const target = work.path(file ?? 'öut 输出');
    for (const { names, photos, set } of rounds) {
      const given = { work, photos, set, target };
      await write(given);
      assert.deepEqual(captionsIn(await read(given)), captionsOf(names));
      assert.deepEqual(work.leftovers(), []);
    }
  });
}

test("replacing a dataset keeps the user's own files in it", async () => {
  const work = new Work();
  await work.dataset(ROUNDS[0]);
  work.write('my set\\notes\\mine.txt', 'keep me');
  await work.dataset(ROUNDS[1]);
  assert.equal(work.read('my set\\notes\\mine.txt'), 'keep me');
  assert.deepEqual(fs.readdirSync(work.path('my set', 'train')), ['00000.arrow']);
});

// Rows that must stay apart: another index's from an export, and held-out ones from training.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { keywordsFor } from '../src/main/indexing/keywords.ts';
import { startHub, TOKEN } from './support/hub.js';
import { infoOf, pngs, quiver, rowsOf, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((stop) => stop())));

test.for(['train', 'private'])(
  'the rows and columns of a compared index, in a folder %s, are never written',
  async (folder) => {
    const work = scratch({
      ...(await pngs('mine/a.png', 'mine/b.png', 'theirs/secret.png')),
      'theirs/metadata.csv': 'file_name,patient\nsecret.png,a name',
      'c.yaml': `source: [other/${folder}/*.arrow]`,
    });
    await quiver(work, 'import', 'mine', '-t', 'set');
    await quiver(work, 'import', 'theirs', '-t', 'other');
    if (folder !== 'train') renameSync(join(work, 'other/train'), join(work, 'other', folder));
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'other.json');
    const hub = await startHub();
    const server = await serve(work, scratch(), { HF_ENDPOINT: hub.url, HF_TOKEN: TOKEN });
    running.push(server.stop, hub.close);
    const opened = await server.open('set');
    await opened.evaluate();
    await opened.call('compare', { path: 'other.json' });
    const removed = await opened.ids({ focus: { kind: 'diff', change: 'removed' } });
    expect([removed.length, (await opened.ids()).length]).toEqual([1, 2]);

    const own = { features: (await infoOf(work, 'set')).features, rows: await rowsOf(work, 'set') };
    const contentsOf = async (path) => ({
      features: (await infoOf(work, path)).features,
      rows: await rowsOf(work, path),
    });
    for (const keptOnly of [true, false]) {
      const common = { keptOnly, overwrite: true, about: {} };
      await opened.call('exportDataset', { ...common, target: 'out', format: 'parquet' });
      await opened.call('transform', { ...common, target: 'made', steps: [{ step: 'flatten' }] });
      expect([await contentsOf('out'), await contentsOf('made')]).toEqual([own, own]);
    }
    const publication = { repo: 'me/set', isPublic: true, keptOnly: true, remember: false };
    await opened.call('publish', { ...publication, about: {} });
    writeFiles(join(work, 'published'), Object.fromEntries(hub.repos.get('me/set').files));
    expect(await contentsOf('published')).toEqual(own);
  },
);

test('identical rows of a table without captions are leaks, and are never split apart', async () => {
  const pairs = (from, to) =>
    Array.from(
      { length: to - from },
      (_, i) => `${from + i},s${(from + i) % 20},t${(from + i) % 20}`,
    );
  const work = scratch({
    'two/train.csv': ['id,src,tgt', ...pairs(0, 20), '99,s1,another'].join('\n'),
    'two/test.csv': ['id,src,tgt', ...pairs(20, 23)].join('\n'),
    'one.csv': ['id,src,tgt', ...pairs(0, 60)].join('\n'),
    'r.yaml': 'source: one\nsteps: [{step: split, test: 0.25}]',
  });
  await quiver(work, 'import', 'two', '-t', 'both');
  const { findings } = JSON.parse((await quiver(work, 'check', 'both', '--json')).stdout);
  expect(findings.leaks.groups.map((group) => group.map(({ split, row }) => split + row))).toEqual(
    [0, 1, 2].map((row) => [`train${row}`, `test${row}`]),
  );
  await quiver(work, 'import', 'one.csv', '-t', 'one');
  await quiver(work, 'run', 'r.yaml', '-t', 'out');
  const held = await rowsOf(work, 'out', '--split', 'test');
  expect([held.length, new Set(held.map(({ src }) => src)).size]).toEqual([15, 5]);
});

test.for([
  [['/d/set/train/0.arrow', '/d/set/train/1.arrow'], ['/d/set/test/0.arrow'], ['train/']],
  [['/d/data/train-00000.parquet'], ['/d/data/test-00000.parquet'], ['train-']],
  [['/train/set/train/0.arrow'], ['/train/set/test/0.arrow'], ['set/train/']],
  [['/d/1.arrow'], ['/d/11.arrow'], ['d/1.arrow']],
])('the keywords for %j, and not %j', ([wanted, others, keywords]) => {
  expect(keywordsFor(wanted, others)).toEqual(keywords);
});

// The shards that `quiver import` writes: always the same, resumed after a stop, and checked by MD5.
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planImport } from '../src/main/import/plan.ts';
import { runImport } from '../src/main/import/run.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { inline } from '../src/main/workers/pool.ts';
import { png, pngs, quiver, refusal, rowsOf, scratch, writeFiles } from './support/run.js';
import { errorOf, notesIn } from './support/stderr.js';

const names = Array.from({ length: 12 }, (_, i) => `s/${i}.png`);
const shardBytes = (folder) =>
  readdirSync(join(folder, 'train')).map((name) => readFileSync(join(folder, 'train', name)));

test('the same input gives the same bytes, and unchanged sources no work', async () => {
  const work = scratch(await pngs(...names));
  for (const workers of ['1', '3'])
    await quiver(work, 'import', 's', '-t', workers, '-w', workers, '--shard-size', '300');
  expect(shardBytes(join(work, '1')).length).toBeGreaterThan(3);
  expect(shardBytes(join(work, '3'))).toEqual(shardBytes(join(work, '1')));
  const before = statSync(join(work, '1/train/00000.arrow')).mtimeMs;
  expect((await quiver(work, 'import', 's', '-t', '1', '--shard-size', '300')).stdout).toContain(
    '\n1 is up to date: the sources are unchanged.\n',
  );
  expect(statSync(join(work, '1/train/00000.arrow')).mtimeMs).toBe(before);

  writeFiles(work, { 's/new.png': await png(), '1/indexes/mine.json': '{}' });
  expect(await errorOf(work, 'import', 's', '-t', '1')).toBe(
    '1 holds another dataset. Choose another target, or replace it with --overwrite.',
  );
  await quiver(work, 'import', 's', '-t', '1', '--overwrite');
  expect(readdirSync(join(work, '1'), { recursive: true }).sort()).toEqual([
    'dataset.json',
    'indexes',
    'indexes/mine.json',
    'problems.jsonl',
    'train',
    'train/00000.arrow',
  ]);
  expect(await errorOf(work, 'import', 's', '-t', '.', '--overwrite')).toBe(
    '. holds the source s. Choose a target outside it.',
  );
});

test('an interrupted import resumes from its finished shards', async () => {
  const work = scratch(await pngs(...names));
  const sources = [join(work, 's')];
  const target = join(work, 'out');
  const plan = await planImport(sources, { shardSize: 300 }, quietJob());
  const controller = new AbortController();
  const job = {
    ...quietJob(controller.signal),
    progress: ({ done, total }) => done > total * 0.6 && controller.abort(),
  };
  await expect(runImport(plan, { sources, target }, inline, job)).rejects.toThrow('aborted');
  expect(existsSync(target)).toBe(false);
  expect((await quiver(work, 'import', 's', '-t', 'out', '--shard-size', '300')).stderr).toMatch(
    /Resumed, reusing \d+ finished shard/,
  );
  await quiver(work, 'import', 's', '-t', 'fresh', '--shard-size', '300');
  expect(shardBytes(target)).toEqual(shardBytes(join(work, 'fresh')));
  expect(readdirSync(work)).toEqual(['fresh', 'out', 's']);
});

test('an interrupted table resumes, unless it has changed', async () => {
  const table = (word) => ({ 't.csv': `text\n${`${word}\n`.repeat(200)}` });
  const work = scratch(table('old'));
  const sources = [join(work, 't.csv')];
  const target = join(work, 'out');
  async function interrupt() {
    const controller = new AbortController();
    const plan = await planImport(sources, { shardSize: 200 }, quietJob());
    const progress = ({ label, done }) => label === 'Importing' && done > 50 && controller.abort();
    const job = { ...quietJob(controller.signal), progress };
    await expect(runImport(plan, { sources, target }, inline, job)).rejects.toThrow('aborted');
  }
  const finish = () => quiver(work, 'import', 't.csv', '-t', 'out', '--shard-size', '200');
  await interrupt();
  expect(notesIn((await finish()).stderr)).toEqual([
    expect.stringMatching(/^Resumed, reusing \d+ finished shards?\.$/),
  ]);
  rmSync(target, { recursive: true });
  await interrupt();
  writeFiles(work, table('new'));
  expect(notesIn((await finish()).stderr)).toEqual([]);
  expect(await rowsOf(work, 'out')).toEqual(Array(200).fill({ text: 'new' }));
});

test('each row has the MD5 of its own file, among captions and files that are left out', async () => {
  const files = {};
  for (let i = 0; i < 40; i++) {
    files[`s/${i}.png`] = i % 7 === 3 ? 'no picture' : await png(10 + i, 10);
    if (i % 3 === 0) files[`s/${i}.txt`] = `caption ${i}`;
  }
  const work = scratch(files);
  await quiver(work, 'import', 's', '-t', 'out');
  const rows = await rowsOf(work, 'out');
  expect(rows).toHaveLength(34);
  for (const row of rows) expect(row.md5).toBe(md5(files[`s/${row.file_name}`]));
});

test('verify finds changed media and a cut-off shard', async () => {
  const work = scratch(await pngs(...names));
  await quiver(work, 'import', 's', '-t', 'out', '--shard-size', '600');
  expect((await quiver(work, 'verify', 'out')).stdout).toMatch(
    /^out is sound: \d shards, 12 rows, and 12 media files checked against md5\.\n$/,
  );
  const shard = readFileSync(join(work, 'out/train/00000.arrow'));
  shard[shard.indexOf('IDAT') + 6] ^= 1;
  writeFileSync(join(work, 'out/train/00000.arrow'), shard);
  truncateSync(join(work, 'out/train/00001.arrow'), 500);
  expect(await refusal(work, 'verify', 'out')).toMatch(
    /00000.arrow, row 0: the media does not match[^]*00001.arrow is not a readable Arrow file: it is cut off/,
  );
});

// Folders, archives and tables that are read where they lie.
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadDataset } from '../dist/library.js';
import { planImport } from '../src/main/import/plan.ts';
import { runImport } from '../src/main/import/run.ts';
import { walk } from '../src/main/import/walk.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { inline, withWorkers } from '../src/main/workers/pool.ts';
import { noise } from './support/pictures.js';
import { CASES, png, pngs, quiver, readJson, rowsOf, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { errorOf } from './support/stderr.js';

const home = (process.env.QUIVER_HOME = scratch());
let server;
beforeAll(async () => void (server = await serve(scratch(), home)));
afterAll(() => server.stop());

async function contentsOf(dataset) {
  const rows = [];
  for await (const row of dataset) rows.push(row);
  return {
    rows,
    features: dataset.features,
    splits: dataset.splits.map((name) => [name, dataset.split(name).length]),
  };
}

describe('a folder in place has the rows that importing it gives', () => {
  const cases = join(CASES, 'folders', 'data');
  test.for(fs.readdirSync(cases))('%s', async (name) => {
    const sources = [join(cases, name)];
    const target = join(scratch(), 'set');
    await runImport(
      await planImport(sources, {}, quietJob()),
      { sources, target },
      inline,
      quietJob(),
    );
    const inPlace = await loadDataset(sources, { onWarning() {}, workers: 1 });
    expect(await contentsOf(inPlace)).toEqual(await contentsOf(await loadDataset(target)));
  });
});

test('every command takes a folder, and none writes into it', async () => {
  const files = { 'home/x': '' };
  for (let i = 0; i < 6; i++) {
    files[`photos/${i}.png`] = await noise(i, 400).png().toBuffer();
    files[`photos/${i}.txt`] = `caption ${i}`;
  }
  const work = scratch({ ...files, 'c.yaml': 'source: [{photos: {repeat: 2, exclude: [5.png]}}]' });
  expect((await quiver(work, 'info', 'photos')).stdout).toMatch(
    /^Splits\n {2}train {2}6 rows {2}1 shard /,
  );
  expect((await quiver(work, 'verify', 'photos')).stdout).toBe(
    'photos is sound: 1 shard, 6 rows, and 6 media files checked against md5.\n',
  );
  expect((await quiver(work, 'check', 'photos')).stdout).toMatch(
    /^Checked 6 rows\. --json names every sample\.\n/,
  );
  expect(await rowsOf(work, 'c.yaml')).toHaveLength(10);
  await quiver(work, 'export', 'c.yaml', '-t', 'parquet');
  await quiver(work, 'import', 'c.yaml', '-t', 'packed');
  for (const written of ['parquet', 'packed'])
    expect(await rowsOf(work, written)).toEqual(await rowsOf(work, 'c.yaml'));
  expect(await errorOf(work, 'base', '-c', 'c.yaml', '-t', 'i.json')).toBe(
    'c.yaml:1:10: photos is a folder. Write photos/*.arrow for its shards. For its pictures, run `quiver export --for hunyuandit`, which writes shards and their index.',
  );
  for (const how of [[], ['--for', 'hunyuandit']])
    expect(await errorOf(work, 'export', 'photos', '-t', 'photos/out', ...how)).toBe(
      `photos/out lies in the source ${join(work, 'photos')}, which Quiver only reads. Choose a folder outside it.`,
    );
  expect(filesUnder(join(work, 'photos'))).toHaveLength(12);
});

test('rows are there before their files are read, and keep their ids when they have been', async () => {
  const work = scratch({
    ...(await pngs('a.png', 'c.png')),
    'a.txt': 'first',
    'b.png': 'no picture',
  });
  const { workspace } = await server.call('open', { paths: [work], inPlace: true });
  const call = (name, input) => server.call(name, { workspace: workspace.id, ...input });
  const query = { show: 'all', filters: [], search: '' };
  const shown = async () =>
    (await call('page', { query, offset: 0, limit: 9 })).rows.map(({ id, cells }) => [
      id,
      cells[1],
      cells[4],
    ]);
  expect(workspace.project.unread).toBe(3);
  expect(await shown()).toEqual([
    [0, 'first', null],
    [1, null, null],
    [2, null, null],
  ]);
  const { path } = await call('writeList', { rows: { ids: [2] }, name: 'early' });
  await call('edit', {
    rows: { ids: [2] },
    column: 'text',
    change: { kind: 'set', text: 'early' },
    apply: true,
  });
  await call('readFiles');
  expect(await shown()).toEqual([
    [0, 'first', 8],
    [2, 'early', 8],
  ]);
  expect(fs.readFileSync(path, 'utf8').trim()).toBe((await call('row', { id: 2 })).cells[3]);
  expect(await call('problems')).toMatchObject([
    { reason: 'not-media', count: 1, problems: [{ file: 'b.png' }] },
  ]);
});

test('a refresh names what is new, changed and gone, and reads only that', async () => {
  const work = scratch({
    ...(await pngs('a.png', 'b.png', 'c.png', 'd.png', 'e.png')),
    'b.txt': 'old',
  });
  fs.utimesSync(join(work, 'e.png'), 1000, 1000);
  const window = await server.openInPlace(work);
  const before = await window.rows();
  // Only reading it again would show that this one is no picture any more.
  fs.writeFileSync(join(work, 'e.png'), Buffer.alloc(before[4].image.bytes));
  fs.utimesSync(join(work, 'e.png'), 1000, 1000);
  writeFiles(work, { 'aa.png': await png(), 'b.txt': 'rewritten', 'c.png': await png(30, 20) });
  fs.rmSync(join(work, 'd.png'));
  expect((await window.refresh()).table.project.disk).toEqual({ new: 1, changed: 2, gone: 1 });
  const names = async (change) =>
    (await window.rows({ focus: { kind: 'disk', change } })).map((row) => row.file_name);
  expect([await names('new'), await names('changed')]).toEqual([['aa.png'], ['b.png', 'c.png']]);
  expect(await window.rows()).toMatchObject([
    { number: 0 },
    { file_name: 'aa.png' },
    { text: 'rewritten' },
    { width: 30 },
    { md5: before[4].md5, number: 4 },
  ]);

  // An id from before the refresh still means the row that the user saw.
  await window.call('edit', {
    rows: { ids: [before[1].id] },
    column: 'text',
    change: { kind: 'set', text: 'mine' },
    apply: true,
  });
  expect((await window.rows({ search: 'mine' })).map((row) => row.file_name)).toEqual(['b.png']);
  expect(await window.call('diskChanges', { dismiss: true })).toEqual({
    gone: [join(work, 'd.png')],
  });
  expect((await window.refresh()).table.project.disk).toEqual({ new: 0, changed: 0, gone: 0 });
});

test('a folder that changed while it was not in use is never added or written as last seen', async () => {
  const work = scratch(await pngs('one/a.png', 'two/b.png'));
  const [one, two] = ['one', 'two'].map((name) => join(work, name));
  await server.openInPlace([one, two]);
  await server.openInPlace(one);
  writeFiles(work, await pngs('one/c.png', 'two/d.png'));
  const opened = await server.openInPlace(one);
  await opened.setConfig(JSON.stringify({ source: [one, two] }));
  const names = (rows) => rows.map(({ file_name }) => file_name);
  expect(names(await opened.rows({ source: two }))).toEqual(['b.png', 'd.png']);
  await opened.call('pack', { target: join(work, 'out'), keptOnly: true, overwrite: false });
  expect(names(await rowsOf(work, 'out'))).toEqual(['a.png', 'c.png', 'b.png', 'd.png']);
});

test('a folder of very many files, some of them folders, is listed alike on threads', async () => {
  const work = scratch(await pngs('in/v1.0/a.png', 'in/b.png'));
  fs.symlinkSync('nowhere', join(work, 'in/broken.png'), 'junction');
  for (let i = 0; i < 20_000; i++) fs.writeFileSync(join(work, `in/${i}.png`), 'x');
  const list = (runner) => walk([join(work, 'in')], { archives: false, runner }, quietJob());
  const shared = await withWorkers(2, 'stat', list);
  expect([shared.files.length, shared.problems]).toMatchObject([20_002, [{ file: 'broken.png' }]]);
  expect(shared.stamp).toBe((await list()).stamp);
});

test('a file that could not be read is tried again, though nothing about it has changed', async () => {
  const work = scratch(await pngs('in/a.png', 'in/b.png'));
  const { workspace } = await server.call('open', { paths: [join(work, 'in')], inPlace: true });
  fs.renameSync(join(work, 'in/b.png'), join(work, 'b.png'));
  await server.call('readFiles', { workspace: workspace.id });
  expect(await server.call('problems', { workspace: workspace.id })).toMatchObject([
    { reason: 'unreadable' },
  ]);
  fs.renameSync(join(work, 'b.png'), join(work, 'in/b.png'));
  expect(await (await server.openInPlace(join(work, 'in'))).rows()).toMatchObject([
    { width: 8 },
    { width: 8 },
  ]);
});

test('a source that is misread opens all the same, and can be read another way', async () => {
  const work = scratch({ ...(await pngs('a.png')), 'metadata.csv': 'name,text\nz.gif,one' });
  const window = await server.openInPlace(work);
  expect((await window.project()).sources).toMatchObject([
    {
      failure:
        'metadata.csv has no file_name column, nor another that names the files; its columns are name, text. Choose the column of paths with --media-column, or use --drop-metadata.',
      isMissing: false,
    },
  ]);
  await window.call('setReading', { path: work, reading: { dropMetadata: true } });
  await window.settle();
  expect(await window.rows()).toMatchObject([{ file_name: 'a.png', copies: 1 }]);
});

test('exporting again writes only the shards whose rows have changed', async () => {
  const picture = await png();
  const files = {};
  for (let i = 0; i < 9000; i++) files[`in/${String(i).padStart(5, '0')}.png`] = picture;
  const work = scratch({ ...files, 'in/00000.txt': 'a caption' });
  const window = await server.openInPlace(join(work, 'in'));
  const folder = join(work, 'out');
  async function written() {
    await window.call('exportIndex', {
      folder,
      name: 'index',
      withBuckets: true,
      prepare: { trainer: 'hunyuandit' },
    });
    return readJson(folder, 'index.json').arrow_files.map((file) => {
      const { ino, mtimeMs } = fs.statSync(file);
      return `${ino} ${mtimeMs}`;
    });
  }
  let before = await written();
  async function rewritten() {
    const after = await written();
    const fresh = after.filter((shard) => !before.includes(shard));
    before = after;
    return fresh.length;
  }
  expect(before.length).toBeGreaterThan(1);
  await window.edit('00007.png', 'text', 'edited');
  expect(await rewritten()).toBe(1);
  fs.utimesSync(join(work, 'in/00003.png'), 5, 5);
  await window.refresh();
  expect(await rewritten()).toBe(0);
  fs.cpSync(join(folder), join(work, 'earlier'), { recursive: true });
  fs.writeFileSync(
    join(work, 'earlier/index.json'),
    fs.readFileSync(join(folder, 'index.json'), 'utf8').replaceAll(folder, join(work, 'earlier')),
  );
  writeFiles(work, { 'in/00001a.png': await png() });
  await window.refresh();
  expect(await rewritten()).toBe(1);
  expect((await quiver(work, 'diff', 'earlier/index.json', 'out/index.json')).stdout).toMatch(
    /added +1\n +removed +0\n.*\n +unchanged +9,000/,
  );
  // A source in front shifts every shard's number.
  writeFiles(work, { 'first/a.png': await png(), 'first/a.txt': 'another' });
  await window.setConfig(JSON.stringify({ source: [join(work, 'first'), join(work, 'in')] }));
  expect(await rewritten()).toBe(1);
  expect(fs.readdirSync(join(folder, 'index_shards'))).toHaveLength(before.length);
});

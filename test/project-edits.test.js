// Edits follow their rows, whatever happens to the sources and however the data is opened again.
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { twoCaptionedPictures, valuesOf } from './support/projects.js';
import {
  jsonLines,
  pngs,
  QUIVER,
  quiver,
  readJson,
  rowsOf,
  run,
  scratch,
  writeFiles,
} from './support/run.js';
import { serve } from './support/server.js';
import { writeShard } from './support/shards.js';
import { errorOf, warningsIn } from './support/stderr.js';

const home = scratch();
let server;
beforeAll(async () => void (server = await serve(scratch(), home)));
afterAll(() => server.stop());

describe('edits', () => {
  test('show both texts where the file has changed too, and either can be kept', async () => {
    const work = await twoCaptionedPictures();
    const window = await server.openInPlace(join(work, 'in'));
    await window.edit('a.png', 'text', 'mine a');
    await window.edit('b.png', 'text', 'mine b');
    writeFiles(work, { 'in/a.txt': 'theirs a', 'in/b.txt': 'theirs b' });
    await window.refresh();
    const [a, b] = await window.rows({ focus: { kind: 'conflicts' } });
    expect((await window.call('row', { id: a.id })).edits).toEqual([
      { column: 'text', conflict: { theirs: 'theirs a' } },
    ]);
    expect(
      warningsIn((await quiver(work, 'rows', (await window.project()).folder)).stderr),
    ).toEqual([
      '2 edited cells have changed in the source too. The edits are used; the window shows both.',
    ]);
    await window.call('settle', { rows: { ids: [a.id] }, column: 'text', keep: 'edit' });
    await window.call('settle', { rows: { ids: [b.id] }, column: 'text', keep: 'source' });
    expect((await window.rows()).map(({ text }) => text)).toEqual(['mine a', 'theirs b']);
    expect((await window.project()).edits).toEqual({
      cells: 1,
      modelWritten: 0,
      conflicts: 0,
      orphans: 0,
    });
  });

  test('outlast an unplugged drive, during which nothing is exported', async () => {
    const work = await twoCaptionedPictures();
    const window = await server.openInPlace(join(work, 'in'));
    await window.edit('a.png', 'text', 'mine');
    const { folder } = await window.project();
    const exporting = () =>
      window.call('exportDataset', {
        target: join(work, 'out'),
        format: 'csv',
        about: {},
        keptOnly: true,
      });
    const away = join(scratch(), 'away');
    fs.renameSync(join(work, 'in'), away);
    expect((await window.refresh()).table.project).toMatchObject({
      sources: [{ isMissing: true, rows: 2 }],
      disk: { gone: 0 },
    });
    const unplugged = `The source ${join(work, 'in')} is not there. Plug its drive in, say where it has moved to, or remove it. Its edits are kept.`;
    await expect(exporting()).rejects.toThrow(unplugged);
    expect(await errorOf(work, 'rows', folder)).toBe(unplugged);
    // A drive that is not mounted may leave an empty folder.
    fs.mkdirSync(join(work, 'in'));
    await window.refresh();
    await expect(exporting()).rejects.toThrow(
      `Nothing in ${join(work, 'in')} can be imported: found no files.`,
    );
    fs.rmdirSync(join(work, 'in'));
    fs.renameSync(away, join(work, 'in'));
    await window.refresh();
    await exporting();
    expect(await valuesOf(work, 'out', 'text')).toEqual(['mine', 'two']);
  });

  test('are offered when their data is opened through a config, or under another name', async () => {
    const work = await twoCaptionedPictures();
    await quiver(work, 'import', 'in', '-t', 'set', '-w', '1');
    writeFiles(work, { 'c.yaml': 'source: [set/train/*.arrow]' });
    const window = await server.openInPlace(join(work, 'set'));
    await window.edit('b.png', 'text', 'mine');
    const { folder } = await window.project();
    expect((await server.openInPlace(join(work, 'set'))).info).toMatchObject({
      isRestored: true,
      project: { folder },
    });
    expect(
      (await server.openInPlace(join(work, 'set'), { afresh: true })).info.project.edits.cells,
    ).toBe(0);
    expect((await server.openInPlace(join(work, 'c.yaml'))).info.offers).toEqual([{ folder }]);
    const { stderr } = await run(process.execPath, [QUIVER, 'rows', 'c.yaml'], work, {
      QUIVER_HOME: home,
    });
    expect(warningsIn(stderr)).toEqual([
      `The project ${folder} has changes to this data, which are left out here. Name it in place of the data to use them.`,
    ]);

    fs.cpSync(join(work, 'set'), join(work, 'renamed'), { recursive: true });
    fs.rmSync(join(work, 'set'), { recursive: true });
    const [{ relocation }] = (await server.openInPlace(join(work, 'renamed'))).info.offers;
    expect(await (await server.openInPlace(folder, { relocation })).rows()).toMatchObject([
      { text: 'one', copies: 1 },
      { text: 'mine', copies: 1 },
    ]);
    expect(await valuesOf(work, folder, 'text')).toEqual(['one', 'mine']);
  });

  test('follow their rows into a dataset that is imported again, a renamed column and an enclosing folder', async () => {
    const work = await twoCaptionedPictures();
    await quiver(work, 'import', 'in', '-t', 'set', '-w', '1');
    const packed = await server.openInPlace(join(work, 'set'));
    await packed.edit('b.png', 'text', 'mine');
    writeFiles(work, await pngs('in/0.png'));
    await quiver(work, 'import', 'in', '-t', 'set', '-w', '1', '--overwrite');
    await packed.refresh();
    expect((await packed.rows()).map(({ text }) => text)).toEqual([null, 'one', 'mine']);

    const outer = scratch({ ...(await pngs('inner/a.png', 'a.png')), 'inner/a.txt': 'old' });
    const window = await server.openInPlace(join(outer, 'inner'));
    await window.edit('a.png', 'text', 'mine');
    await window.call('setReading', {
      path: join(outer, 'inner'),
      reading: { rename: [['text', 'text_zh']] },
    });
    expect(await window.rows()).toMatchObject([{ text_zh: 'mine' }]);
    await window.call('travel', { direction: 'undo' });
    await window.setConfig(JSON.stringify({ source: [outer] }));
    expect(await window.rows()).toMatchObject([
      { text: null },
      { file_name: 'inner/a.png', text: 'mine' },
    ]);
  });

  test('in a table without names stay with the contents, and wait if those change', async () => {
    const work = scratch();
    const write = (...texts) =>
      writeShard(
        join(work, 'set/0.arrow'),
        { text: 'string' },
        texts.map((text) => [text]),
      );
    write('a', 'b');
    const window = await server.openInPlace(join(work, 'set'));
    await window.call('edit', {
      rows: { ids: [1] },
      column: 'text',
      change: { kind: 'set', text: 'mine' },
      apply: true,
    });
    const after = async (...texts) => {
      write(...texts);
      const { orphans } = (await window.refresh()).table.project.edits;
      return [orphans, ...(await window.rows()).map(({ text }) => text)];
    };
    expect(await after('b', 'a')).toEqual([1, 'b', 'a']);
    expect(await after('a', 'b')).toEqual([0, 'a', 'mine']);
  });

  test('fill new columns and classes, which rules, metrics and checks see at once', async () => {
    const work = await twoCaptionedPictures();
    const window = await server.openInPlace(join(work, 'in'));
    const found = async (start) =>
      (await window.call('check', { start, thresholds: {} })).find(
        ({ check }) => check === 'repeated-caption',
      ).count;
    expect(await found(true)).toBe(0);
    await window.edit('b.png', 'text', 'one');
    expect(await found(false)).toBe(2);
    await window.call('addColumn', { name: 'guess', holds: 'classes' });
    await expect(window.call('addColumn', { name: 'aspect', holds: 'text' })).rejects.toThrow(
      'The name aspect is taken. Choose another for the new column.',
    );
    await window.call('addClass', { column: 'guess', name: 'none' });
    await window.edit('a.png', 'guess', 'one');
    await window.edit('b.png', 'guess', 'none');
    const { scores } = await window.call('score', {
      predictions: 'guess',
      references: 'text',
      metric: 'accuracy',
    });
    expect(scores.accuracy).toBe(0.5);
    const column = [{ name: 'guess', type: 'str', action: 'eq', target: 'one', default: '' }];
    const { table } = await window.setConfig(
      JSON.stringify({ source: [join(work, 'in')], filter: { column } }),
    );
    expect((await window.call('row', { id: 1 })).verdict).toEqual([
      'dropped: guess “none” is not “one”',
    ]);
    expect(await rowsOf(work, table.project.folder)).toMatchObject([
      { file_name: 'a.png', guess: 1 },
    ]);
  });

  test('all survive a line of the history that a crash cut short', async () => {
    const work = await twoCaptionedPictures();
    const window = await server.openInPlace(join(work, 'in'));
    await window.edit('a.png', 'text', 'first');
    const { folder } = await window.project();
    fs.appendFileSync(join(folder, 'layers/history.jsonl'), '{"version":1,"step":{"ki');
    await window.edit('b.png', 'text', 'second');
    const { stdout, stderr } = await quiver(work, 'rows', folder);
    expect(jsonLines(stdout).map(({ text }) => text)).toEqual(['first', 'second']);
    expect(warningsIn(stderr)).toEqual([
      `1 step in ${join(folder, 'layers/history.jsonl')} cannot be read, being damaged or from a newer Quiver. The others apply.`,
    ]);
  });

  test('of one shard leave the others where they lie, in an export that is not prepared too', async () => {
    const work = scratch();
    for (const name of ['a', 'b'])
      writeShard(join(work, `set/${name}.arrow`), { text: 'string' }, [[name], [name]]);
    const window = await server.openInPlace(join(work, 'set'));
    await window.call('edit', {
      rows: { ids: [3] },
      column: 'text',
      change: { kind: 'set', text: 'mine' },
      apply: true,
    });
    await window.call('exportIndex', {
      folder: join(work, 'x'),
      name: 'index',
      withBuckets: false,
    });
    expect(readJson(work, 'x/index.json').arrow_files).toEqual([
      join(work, 'set/a.arrow'),
      expect.stringContaining(join(work, 'x/index_shards')),
    ]);
    await quiver(work, 'base', '-c', 'x/index.yaml', '-t', 'again.json');
    expect(await valuesOf(work, 'again.json', 'text')).toEqual(['a', 'a', 'b', 'mine']);
  });
});

test('excluding a row that is excluded already leaves its list as it is', async () => {
  const opened = await server.openInPlace(join(await twoCaptionedPictures(), 'in'));
  const exclude = async (extend) =>
    (await opened.call('writeList', { rows: { ids: [0] }, name: 'excluded', extend })).path;
  const path = await exclude();
  const { ino, mtimeMs } = fs.statSync(path);
  expect(fs.statSync(await exclude(path))).toMatchObject({ ino, mtimeMs });
});

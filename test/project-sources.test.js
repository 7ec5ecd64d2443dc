// Making a project, adding sources to it, and merging their rows.
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lacksIndexKits, lacksPython } from './support/needs.js';
import { twoCaptionedPictures, valuesOf } from './support/projects.js';
import {
  infoOf,
  jsonLines,
  png,
  pngs,
  quiver,
  rowsOf,
  scratch,
  writeFiles,
} from './support/run.js';
import { serve } from './support/server.js';
import { errorOf, warningsIn } from './support/stderr.js';
import { expectRebuilt } from './support/trainer.js';

let server;
beforeAll(async () => void (server = await serve(scratch())));
afterAll(() => server.stop());

describe('new and add', () => {
  test('write nothing unless every source can be read', async () => {
    const work = scratch({
      ...(await pngs('in/a.png')),
      'junk/x.pdf': '%PDF',
      'c.yaml': 'source: [in]',
    });
    const onlyJunk = `Nothing in ${join(work, 'junk')} can be imported: found 1 .pdf. Quiver reads images, audio, CSV, JSON, text, Excel, Parquet, Arrow and archives of them.`;
    expect(await errorOf(work, 'new', 'p', 'in', 'junk')).toBe(onlyJunk);
    expect(await errorOf(work, 'new', 'p', 'nowhere')).toBe(
      'nowhere does not exist. Check the path.',
    );
    expect(await errorOf(work, 'new', 'p', 'c.yaml')).toBe(
      'c.yaml is a project, a config, an index or a script, and no source. Name folders, archives, tables or shards.',
    );
    expect(await errorOf(work, 'new', 'in', 'in')).toBe(
      'in cannot be its own project, since a source is only read. Choose another folder for the project.',
    );
    expect(await errorOf(work, 'add', 'p', 'in')).toBe(
      'p is not a project. Make one with `quiver new`.',
    );
    expect(fs.readdirSync(work).sort()).toEqual(['c.yaml', 'in', 'junk']);
    await quiver(work, 'new', 'p', 'in');
    expect(await errorOf(work, 'new', 'p', 'in')).toBe(
      'p is a project already. Add sources to it with `quiver add`.',
    );
    expect(await errorOf(work, 'add', 'p', 'junk')).toBe(onlyJunk);
    expect(await rowsOf(work, 'p')).toHaveLength(1);
  });

  test('keep comments, repeats and readings, and take names that look like patterns', async () => {
    const work = scratch(
      await pngs('a [1]/cat/1.png', 'a [1]/dog/2.png', 'b/x/3.png', 'b/y/4.png'),
    );
    await quiver(work, 'new', 'b/p', 'a [1]');
    fs.appendFileSync(join(work, 'b/p/base.yaml'), '# mine\n');
    await quiver(work, 'add', 'b/p', 'b', '--repeat', '2', '--drop-labels');
    await quiver(work, 'add', 'b/p', 'a [1]/dog', '--repeat', '3');
    expect(fs.readFileSync(join(work, 'b/p/base.yaml'), 'utf8')).toMatch(/^# mine$/m);
    const { stdout, stderr } = await quiver(work, 'rows', 'b/p');
    expect(jsonLines(stdout).map(({ label }) => label)).toEqual([
      0,
      1,
      1,
      1,
      null,
      null,
      null,
      null,
    ]);
    expect(warningsIn(stderr)).toEqual([]);
    writeFiles(work, await pngs('b/p/5.png'));
    expect(warningsIn((await quiver(work, 'rows', 'b/p')).stderr)).toEqual([
      'p/5.png is left out: it lies in the folder of a project, which is not read; move it out of there.',
    ]);
  });

  test('a project that moves with its sources finds them, and one from a newer Quiver is refused', async () => {
    const work = await twoCaptionedPictures();
    await quiver(work, 'new', 'p', 'in');
    const moved = join(scratch(), 'moved');
    fs.renameSync(work, moved);
    expect(await valuesOf(moved, 'p', 'text')).toEqual(['one', 'two']);
    writeFiles(moved, { 'p/project.json': '{"version": 2}' });
    expect(await errorOf(moved, 'rows', 'p')).toBe(
      `${join(moved, 'p/project.json')}: it has version 2, and this Quiver reads 1. Update Quiver.`,
    );
  });
});

describe('merging', () => {
  test('classes merge by name, and a config has the same splits in the window and on the command line', async () => {
    const work = scratch({
      ...(await pngs(
        'f/train/apple/1.png',
        'f/train/pear/2.png',
        'f/test/pear/3.png',
        'a/cat/4.png',
        'a/dog/5.png',
      )),
      'both.yaml': 'source: [fruit/*/*.arrow, pets/train/*.arrow]',
    });
    await quiver(work, 'import', 'f', '-t', 'fruit', '-w', '1');
    await quiver(work, 'import', 'a', '-t', 'pets', '-w', '1');
    const window = await server.openInPlace(join(work, 'both.yaml'));
    expect((await window.rows()).map(({ label }) => label)).toEqual([
      'apple',
      'pear',
      'cat',
      'dog',
      'pear',
    ]);
    await window.call('exportDataset', {
      target: join(work, 'w'),
      format: 'parquet',
      about: {},
      keptOnly: true,
    });
    await quiver(work, 'export', 'both.yaml', '-t', 'c');
    const info = await infoOf(work, 'c');
    expect(info).toMatchObject({
      features: { label: { names: ['apple', 'pear', 'cat', 'dog'] } },
      splits: { train: { num_rows: 4 }, test: { num_rows: 1 } },
    });
    expect([await infoOf(work, 'w'), await rowsOf(work, 'w')]).toEqual([
      info,
      await rowsOf(work, 'c'),
    ]);
    expect(await valuesOf(work, 'c', 'label')).toEqual([0, 1, 2, 3, 1]);
  });

  test('numbers widen, and a clash of types names both sources', async () => {
    const work = scratch({ 'a.csv': 'n,id\n1,5\n', 'b.csv': 'n,id,more\n2.5,x7,1\n' });
    await quiver(work, 'new', 'p', 'a.csv', 'b.csv');
    const { stdout, stderr } = await quiver(work, 'rows', 'p');
    expect(jsonLines(stdout)).toEqual([
      { n: 1, id: '5', more: null },
      { n: 2.5, id: 'x7', more: 1 },
    ]);
    expect(warningsIn(stderr)).toEqual([
      `${join(work, 'p/base.yaml')}:2:3: The column id is int64 in ${join(work, 'a.csv')} and string in ${join(work, 'b.csv')}, so it is read as text. Give it one type, or rename it in one.`,
    ]);
    writeFiles(work, { 'a.csv': 'n,id\n9007199254740993,5\n' });
    expect(await errorOf(work, 'rows', 'p')).toContain(
      `${join(work, 'a.csv')}, column n: 9007199254740993 would be rounded as float64, which the column is in another source.`,
    );
  });

  test.skipIf(lacksPython())(
    'held-out rows are filtered, but neither repeated nor trained on',
    async () => {
      const twin = await png(20, 20);
      const work = scratch({
        'in/train/a.png': twin,
        'in/train/b.png': await png(30, 20),
        'in/test/a.png': twin,
        'in/test/small.png': await png(4, 4),
      });
      const config = (rest) =>
        writeFiles(work, {
          'c.yaml': `source: [{in: {repeat: 3}}]\nfilter: {column: [{name: width, type: int, action: gt, target: 9, default: 0}]}\n${rest}`,
        });
      config('');
      expect((await infoOf(work, 'c.yaml')).splits).toMatchObject({
        train: { num_rows: 6 },
        test: { num_rows: 1 },
      });
      await quiver(work, 'export', 'c.yaml', '-t', 'out', '--for', 'hunyuandit');
      expect(new Set(await valuesOf(work, 'out/index.json', 'file_name'))).toEqual(
        new Set(['train/a.png', 'train/b.png']),
      );
      await expectRebuilt(expect, join(work, 'out'), work, !lacksIndexKits());
      await quiver(
        work,
        'export',
        'c.yaml',
        '-t',
        'held',
        '--for',
        'hunyuandit',
        '--split',
        'test',
      );
      expect(await valuesOf(work, 'held/index.json', 'file_name')).toEqual(['test/a.png']);
      config('remove_md5_dup: true');
      expect((await infoOf(work, 'c.yaml')).splits).toMatchObject({
        train: { num_rows: 2 },
        test: { num_rows: 1 },
      });
    },
  );
});

test('what the command line or an editor changes reaches the window, as steps to undo', async () => {
  const work = scratch(await pngs('a/1.png', 'b/2.png'));
  await quiver(work, 'new', 'p', 'a');
  const window = await server.openInPlace(join(work, 'p'));
  await quiver(work, 'add', 'p', 'b');
  expect((await window.refresh()).funnel.kept).toBe(2);
  fs.writeFileSync(
    join(work, 'p/base.yaml'),
    JSON.stringify({ source: [{ [join(work, 'b')]: { repeat: 5 } }] }),
  );
  expect((await window.refresh()).funnel.indices).toBe(5);
  for (const rows of [2, 1]) {
    await window.call('travel', { direction: 'undo' });
    expect(await rowsOf(work, 'p')).toHaveLength(rows);
  }
});

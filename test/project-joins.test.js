// Joining the columns of a table to a project's rows.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { valuesOf } from './support/projects.js';
import { pngs, quiver, rowsOf, scratch } from './support/run.js';
import { errorOf } from './support/stderr.js';

/** Joins `table` to three pictures by its column `on`. It is a function of their MD5s. */
async function joined(table, on) {
  const pictures = await pngs('in/cats/007.png', 'in/dogs/007.png', 'in/dogs/12.png');
  const work = scratch({ ...pictures, 't.csv': table(Object.values(pictures).map(md5)) });
  await quiver(work, 'new', 'p', 'in');
  const { stdout } = await quiver(work, 'add', 'p', 't.csv', '--on', on);
  return { work, stdout, scores: await valuesOf(work, 'p', 'score') };
}

test.for([
  ['paths in the source', 'file_name,score\ndogs/007.png,2\ncats/007.png,1', [1, 2, null]],
  [
    'paths from another machine',
    'file_name,score\nC:\\data\\in\\dogs\\007.png,2\n/mnt/in/dogs/12.png,3',
    [null, 2, 3],
  ],
  ['names without extensions', 'file_name,score\n12,3\n99,9', [null, null, 3]],
  ['a column of paths that would be packed', 'image_path,score\nin/dogs/12.png,3', [null, null, 3]],
])('a table is joined by %s', async ([, table, scores]) => {
  expect((await joined(() => table, table.split(',')[0])).scores).toEqual(scores);
});

test('a name that fits two files goes to neither, and every row without a partner is counted', async () => {
  const { stdout, scores } = await joined(
    () => 'name,score\n007.png,1\n12.png,3\nother.png,4',
    'name',
  );
  expect(scores).toEqual([null, null, 3]);
  expect(stdout).toContain(
    '1 row found a partner in t.csv, and 2 found none, 2 of them since a name fits several files. 2 rows of the table went unused.',
  );
});

test('a line of the table that cannot be read is named', async () => {
  const work = scratch({
    ...(await pngs('in/a.png', 'in/b.png')),
    's.csv': 'file,score\na.png,1\nb.png,2,3\nc.png,4',
  });
  await quiver(work, 'new', 'p', 'in');
  const named = expect.stringContaining('s.csv, line 3');
  expect((await quiver(work, 'add', 'p', 's.csv', '--on', 'file')).stderr).toEqual(named);
  expect((await quiver(work, 'rows', 'p')).stderr).toEqual(named);
});

test('a table joined by MD5 serves rules, is followed as it changes, and replaces no column', async () => {
  const table = ([a, , c]) => `hash,score,width\n${a.toUpperCase()},7,1\n${c},3,1`;
  const { work, scores } = await joined(table, 'hash');
  expect(scores).toEqual([7, null, 3]);
  fs.appendFileSync(
    join(work, 'p/base.yaml'),
    'filter: {column: [{name: score, type: float, action: gt, target: 5, default: 0}]}\n',
  );
  expect(await rowsOf(work, 'p')).toMatchObject([
    { file_name: 'cats/007.png', width: 8, width_t: 1 },
  ]);
  fs.writeFileSync(
    join(work, 't.csv'),
    fs.readFileSync(join(work, 't.csv'), 'utf8').replace(',3,', ',30,'),
  );
  expect(await valuesOf(work, 'p', 'score')).toEqual([7, 30]);
  expect(await errorOf(work, 'add', 'p', 't.csv', '--on', 'score')).toBe(
    "0 rows found a partner in t.csv, and 3 found none. 2 rows of the table went unused. Check that score holds the files' names or MD5s.",
  );
  expect(await errorOf(work, 'add', 'p', 't.csv', '--on', 'nope')).toBe(
    `${join(work, 't.csv')}: There is no column nope. The columns are hash, score, width.`,
  );
  fs.rmSync(join(work, 't.csv'));
  expect(await errorOf(work, 'rows', 'p')).toBe(
    `The source ${join(work, 't.csv')} is not there. Plug its drive in, say where it has moved to, or remove it. Its edits are kept.`,
  );
});

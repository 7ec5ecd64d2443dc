// The commands that read an index: show, rows, diff, multireso and verify.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  CASES,
  copyOf,
  jsonLines,
  quiver,
  readJson,
  refusal,
  rowsOf,
  scratch,
  tryQuiver,
} from './support/run.js';
import { writeShard } from './support/shards.js';
import { errorOf, warningsIn } from './support/stderr.js';

const copyOfRecordedData = () => copyOf(join(CASES, 'index', 'data'));

test('show, rows and diff read what base wrote', async () => {
  const work = copyOfRecordedData();
  for (const name of ['int-ge', 'source-repeat'])
    await quiver(work, 'base', '-c', `configs/${name}.yaml`, '-t', name);
  expect((await quiver(work, 'show', 'int-ge.json')).stdout).toContain(
    '\n  Rules    height>=512 (default=1024)\n',
  );
  expect((await quiver(work, 'show', 'source-repeat.json', '--arrow-files')).stdout).toBe(
    'arrows/瓷器\narrows/human\n',
  );
  const all = await rowsOf(work, 'source-repeat.json');
  expect(all).toHaveLength(readJson(work, 'source-repeat.json').indices.length);
  expect(
    await rowsOf(work, 'configs/source-repeat.yaml', '--offset', '40', '--limit', '5'),
  ).toEqual(all.slice(40, 45));

  const changes = jsonLines(
    (await quiver(work, 'diff', 'int-ge.json', 'source-repeat.json', '--json')).stdout,
  );
  const growth = changes.reduce((sum, { before, after }) => sum + after - before, 0);
  expect(growth).toBe(all.length - readJson(work, 'int-ge.json').indices.length);
  expect((await quiver(work, 'diff', 'int-ge.json', 'int-ge.json')).stdout).toBe(
    '  added                   0\n  removed                 0\n  repeated differently    0\n  unchanged             108\n',
  );
});

test('multireso drops and reports a row without a size', async () => {
  const work = scratch({ 'c.yaml': 'source: [s.arrow]' });
  writeShard(join(work, 's.arrow'), { height: 'string', width: 'float64' }, [
    [' 600 ', 600.9],
    ['600.5', 600],
    ['600', 0],
  ]);
  await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i');
  const { stderr } = await quiver(
    work,
    'multireso',
    '-s',
    'i.json',
    '--base-size',
    '512',
    '--reso-step',
    '64',
    '-t',
    'm.json',
  );
  expect(warningsIn(stderr)).toEqual([
    'Dropped 2 rows with no readable size, such as s.arrow row 1, s.arrow row 2.',
  ]);
  expect(readJson(work, 'm.json').group_length).toEqual({ '512x512': [1] });

  writeShard(join(work, 's.arrow'), { height: 'int32' }, [[1]]);
  expect(await refusal(work, 'verify', 'm.json')).toContain('has 1 row, where 3 were recorded');
  expect(
    await errorOf(
      work,
      'multireso',
      '-s',
      'i.json',
      '--base-size',
      '512',
      '--reso-step',
      '64',
      '-t',
      'm.json',
    ),
  ).toBe(
    `${join(work, 'i.json')} points at other rows than it was built for, which have changed in ${join(work, 's.arrow')}. Build it again from its config. If each row has kept its place, delete ${join(work, '.i.json.shards')} instead.`,
  );
});

test.for([
  [['base']],
  [['bsae']],
  [['rows', 'x', '--limit', 'many']],
  [['multireso', '-t', 'x']],
  [['import', 'x']],
])('%j is wrong usage', async ([args]) => {
  expect((await tryQuiver(scratch(), ...args)).code).toBe(2);
});

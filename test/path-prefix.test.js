import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { rewritePath } from '../src/main/indexing/target.ts';
import { pretendPlatform, restorePlatform } from './support/platform.js';
import { pngs, quiver, readJson, rowsOf, scratch } from './support/run.js';

const raw = String.raw;

afterEach(restorePlatform);

/** The path, the old prefix, the new one, and the result. */
const ON_ANY_SYSTEM = [
  ['D:/work/set/0.arrow', raw`D:\work`, '/mnt/data', '/mnt/data/set/0.arrow'],
  [raw`D:\work\set\0.arrow`, 'D:/work/', '/mnt/data/', '/mnt/data/set/0.arrow'],
  [raw`D:/work/set\0.arrow`, raw`D:\\work`, '/mnt', '/mnt/set/0.arrow'],
  [raw`d:\WORK\Été\Set\0.arrow`, raw`D:\work\été`, '/mnt', '/mnt/Set/0.arrow'],
  [raw`D:\set\0.arrow`, 'D:\\', '/', '/set/0.arrow'],
  ['//NAS/share/0.arrow', raw`\\nas\share`, '/mnt', '/mnt/0.arrow'],
  ['/mnt/data/set/0.arrow', '/mnt/data', raw`D:\work`, raw`D:\work\set\0.arrow`],
  ['/mnt/data/set/0.arrow', '/mnt/data', raw`D:\my/work`, raw`D:\my\work\set\0.arrow`],
  ['/mnt/data/set/0.arrow', '/mnt/data', 'D:/work', 'D:/work/set/0.arrow'],
  ['/mnt/set/0.arrow', '/mnt', 'D:\\', raw`D:\set\0.arrow`],
  ['/mnt/set/0.arrow', '/mnt', raw`\\nas\share`, raw`\\nas\share\set\0.arrow`],
  ['/mnt/0.arrow', '/', 's3://bucket', 's3://bucket/mnt/0.arrow'],
  [raw`set\train\0.arrow`, 'set', 'data', 'data/train/0.arrow'],
  [raw`D:\work\set\0.arrow`, raw`D:\work`, '', 'set/0.arrow'],
  ['0.arrow', '0.arrow', '/mnt/0.arrow', '/mnt/0.arrow'],
  ['/mnt', '/mnt', '/', '/'],
  [raw`D:\workshop\0.arrow`, raw`D:\work`, '/mnt', undefined],
  [raw`E:\work\0.arrow`, raw`D:\work`, '/mnt', undefined],
  ['data/0.arrow', '/data', '/mnt', undefined],
  ['/data', '/data/set', '/mnt', undefined],
];

test.each(ON_ANY_SYSTEM)('%s with %s=%s is %s', (path, from, to, expected) => {
  for (const platform of ['linux', 'win32']) {
    pretendPlatform(platform);
    expect(rewritePath(path, { from, to }), platform).toBe(expected);
  }
});

test.each([
  ['linux', undefined],
  ['win32', '/mnt/0.arrow'],
])('letter case in a path with no drive, on %s', (platform, expected) => {
  pretendPlatform(platform);
  expect(rewritePath('Set/0.arrow', { from: 'set', to: '/mnt' })).toBe(expected);
});

test('an index that holds Windows paths is written, and read again', async () => {
  const work = scratch({ ...(await pngs('in/a.png', 'in/b.png')), 'c.yaml': 'source: set/*/*' });
  await quiver(work, 'import', 'in', '-t', 'set');
  await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i.json', '--path-prefix', raw`set=D:\My set`);
  expect(readJson(work, 'i.json').arrow_files).toEqual([raw`D:\My set\train\00000.arrow`]);
  const rows = await rowsOf(work, 'i.json', '--path-prefix', `d:/my set=${join(work, 'set')}`);
  expect(rows.map((row) => row.file_name)).toEqual(['a.png', 'b.png']);
});

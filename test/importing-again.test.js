// Importing what Quiver wrote, or over it.
import { cpSync, mkdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { infoOf, png, pngs, quiver, refusal, rowsOf, scratch, writeFiles } from './support/run.js';
import { writeShard } from './support/shards.js';
import { errorOf, warningsIn } from './support/stderr.js';

const IMPORT = ['import', 'photos', '-t', 'set', '-w', '1'];

async function imported() {
  const work = scratch(await pngs('photos/a.png', 'photos/b.png', 'photos/c.png'));
  await quiver(work, ...IMPORT);
  return work;
}

describe('an index over a dataset that is imported again', () => {
  const BUCKETS = ['--base-size', '64', '--reso-step', '16'];

  async function indexed() {
    const work = await imported();
    writeFiles(work, { 'c.yaml': 'source: [set/train/*.arrow]' });
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'set/indexes/i.json');
    await quiver(work, 'multireso', '-s', 'set/indexes/i.json', '-t', 'm.json', ...BUCKETS);
    return work;
  }
  const reorder = (work) => renameSync(join(work, 'photos/a.png'), join(work, 'photos/z.png'));
  const CHANGED =
    /points at other rows than it was built for, which have changed in \S*00000\.arrow/;

  test('is named before, and refused everywhere after', async () => {
    const work = await indexed();
    const indexes = `${join(work, 'set/indexes/i.json')}, ${join(work, 'm.json')}`;
    reorder(work);
    expect(await errorOf(work, ...IMPORT)).toBe(
      `set holds another dataset. Choose another target, or replace it with --overwrite. Its rows are listed by number in ${indexes}, which must then be built again.`,
    );
    const { stderr } = await quiver(work, ...IMPORT, '--overwrite');
    expect(warningsIn(stderr)).toEqual([
      `The rows have changed, so ${indexes} would now train on other ones. Build them again.`,
    ]);
    for (const command of [
      ['verify', 'set/indexes/i.json'],
      ['verify', 'm.json'],
      ['rows', 'set/indexes/i.json'],
      ['diff', 'm.json', 'm.json'],
      ['multireso', '-s', 'set/indexes/i.json', '-t', 'n.json', ...BUCKETS],
    ])
      expect(await refusal(work, ...command), command[0]).toMatch(CHANGED);
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'set/indexes/i.json');
    expect((await quiver(work, 'verify', 'set/indexes/i.json')).stdout).toBe(
      'set/indexes/i.json is sound: 1 shard, 3 rows, and 3 media files checked against md5.\n',
    );
  });

  test('stays sound where every row keeps its place, and in a copy', async () => {
    const work = await indexed();
    writeFiles(work, { 'photos/a.txt': 'a new caption' });
    expect((await quiver(work, ...IMPORT, '--overwrite')).stderr).not.toContain('warning');
    const copy = scratch();
    cpSync(work, copy, { recursive: true });
    for (const folder of [work, copy])
      expect((await quiver(folder, 'verify', 'm.json')).stdout).toBe(
        'm.json is sound: 1 shard, 3 rows, and 3 media files checked against md5.\n',
      );
  });

  test('is noticed without stamps of its own, as one from idk is', async () => {
    const work = await indexed();
    rmSync(join(work, '.m.json.shards'));
    const far = join(work, 'far/away/from/it');
    mkdirSync(far, { recursive: true });
    for (const name of ['m.json', 'm.index.npz']) cpSync(join(work, name), join(far, name));
    reorder(work);
    await quiver(work, ...IMPORT, '--overwrite');
    expect(await refusal(work, 'verify', 'm.json')).toMatch(CHANGED);

    utimesSync(join(far, 'm.json'), 1, 1);
    const { stdout, stderr } = await quiver(work, 'verify', join(far, 'm.json'));
    expect(stdout).toContain('may not hold the rows that it meant');
    const older = `${join(far, 'm.json')} is older than ${join(work, 'set/train/00000.arrow')}, and has no record of its rows. If those were written again, and not only copied, it points at other rows: build it again.`;
    expect(warningsIn(stderr)).toEqual([older]);
    expect(warningsIn((await quiver(work, 'info', join(far, 'm.json'))).stderr)).toEqual([older]);
  });

  test('is noticed in a table without MD5s', async () => {
    const work = scratch({ 'c.yaml': 'source: [t.arrow]' });
    const write = (...words) =>
      writeShard(
        join(work, 't.arrow'),
        { word: 'string' },
        words.map((word) => [word]),
      );
    write('one', 'two');
    await quiver(work, 'base', '-c', 'c.yaml', '-t', 'i.json');
    write('two', 'one');
    expect(await refusal(work, 'verify', 'i.json')).toContain(
      `i.json points at other rows than it was built for, which have changed in ${join(work, 't.arrow')}.\n`,
    );
  });

  test('says so when a relative path is found from two places', async () => {
    const work = await indexed();
    const other = scratch();
    cpSync(join(work, 'set'), join(other, 'set'), { recursive: true });
    expect((await quiver(other, 'info', join(work, 'm.json'))).stderr).toContain(
      `both ${join(other, 'set/train/00000.arrow')}, from the working directory, and ${join(work, 'set/train/00000.arrow')}, from the index`,
    );
    expect((await quiver(other, 'info', join(work, 'c.yaml'))).stderr).toContain(
      "though it matches from the config's folder too",
    );
    expect((await quiver(work, 'info', 'm.json')).stderr).toBe('');
  });
});

test.for([
  ['folder', 'test/new.png'],
  ['folder', 'new.png'],
  ['csv', 'media/train/new.png'],
  ['jsonl', 'more.jsonl'],
  ['webdataset', 'new.png'],
  ['hf-disk', 'train/new.png'],
  ['parquet', 'data/new.parquet'],
])('in a %s export, the added file %s is a problem', async ([format, added]) => {
  const work = await imported();
  await quiver(work, 'export', 'set', '-t', 'out', '--format', format);
  writeFiles(work, { [`out/${added}`]: await png() });
  const again = ['import', 'out', '-t', 'back', '-w', '1'];
  expect(await refusal(work, ...again, '--strict')).toMatch(
    new RegExp(`1 problem found.*\\n  ${added}: .* does not name it`),
  );
  expect((await quiver(work, ...again)).stderr).toContain(
    'Files that the dataset does not list (1)',
  );
});

test('--features casts the columns that Quiver added, and adds none again', async () => {
  const work = await imported();
  writeFiles(work, { 'f.json': '{"width": {"_type": "Value", "dtype": "int64"}}' });
  const { features } = await infoOf(work, 'set');
  const expected = { ...features, width: { _type: 'Value', dtype: 'int64' } };
  await quiver(work, 'import', 'set', '-t', 'from-set', '--features', 'f.json');
  await quiver(work, 'import', 'photos', '-t', 'from-photos', '--features', 'f.json');
  await quiver(work, 'import', 'from-set', '-t', 'once-more');
  for (const name of ['from-set', 'from-photos', 'once-more']) {
    expect((await infoOf(work, name)).features, name).toEqual(expected);
    expect(await rowsOf(work, name), name).toEqual(await rowsOf(work, 'set'));
  }
});

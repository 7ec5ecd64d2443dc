// `quiver import` of folders of media.
import { chmodSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assignSplits } from '../src/main/import/splits.ts';
import { CLIPART, lacks, lacksClipart, lacksSpeech, SPEECH } from './support/needs.js';
import { infoOf, pngs, QUIVER, quiver, refusal, rowsOf, run, scratch } from './support/run.js';
import { imported } from './support/imported.js';
import { errorOf, notesIn } from './support/stderr.js';

const column = (rows, name) => rows.map((row) => row[name]);

describe('the splits that paths name', () => {
  test.for([
    [
      ['train2017/a', 'val2017/b', 'Testing/c', 'retrain/d'],
      ['train', 'validation', 'test', 'train'],
    ],
    [
      ['train_data/train/a', 'test_data/train/b'],
      ['train', 'test'],
    ],
    [
      ['my_dev_set/train/a', 'my_dev_set/test/b'],
      ['train', 'test'],
    ],
    [
      ['train/cat/a', 'train/test_tubes/b'],
      ['train', 'train'],
    ],
    [
      ['train_test/a', 'x/test.png'],
      ['train', 'train'],
    ],
    [
      ['a/test_1.png', 'a/2dev.png'],
      ['test', 'validation'],
    ],
  ])('%j', ([names, splits]) => expect(names.map(assignSplits(names).splitOf)).toEqual(splits));
});

describe('folders', () => {
  test("keeps a user's own column of a reserved name, and renames on request", async () => {
    const work = scratch({
      ...(await pngs('s/a.png')),
      's/metadata.csv': 'file_name,width,text,2020\na.png,wide,hi,1\n',
    });
    const { rows, stderr } = await imported(work, 's', '--rename', 'text=text_zh');
    expect(rows[0]).toMatchObject({
      width: 8,
      width_original: 'wide',
      text_zh: 'hi',
      2020: 1,
      file_name: 'a.png',
    });
    expect(notesIn(stderr)).toContain("The source's own column width is kept as width_original.");
    expect(await errorOf(work, 'import', 's', '-t', 'o2', '--rename', 'txt=a')).toMatch(
      /^--rename names the column txt, which does not exist\. The columns are image, /,
    );
  });

  test('matches paths across NFC and NFD, and types a column by its last row too', async () => {
    const lines = [
      '{"file_name": "caf\u00e9.png", "n": 1, "id": 9007199254740993}',
      '{"file_name": "./b.png", "n": 2.0, "id": 1}',
      '{oops',
    ];
    const work = scratch({
      ...(await pngs('s/cafe\u0301.png', 's/b.png')),
      's/metadata.jsonl': lines.join('\n'),
    });
    const { features, problems } = await imported(work, 's');
    expect([features.n.dtype, features.id.dtype]).toEqual(['float64', 'int64']);
    expect((await quiver(work, 'rows', 'out')).stdout).toContain('"n":1.0,"id":9007199254740993');
    expect(problems).toMatchObject([{ reason: 'bad-row', file: 'metadata.jsonl', line: 3 }]);
  });

  test('follows links, names a loop, and carries on', async () => {
    const work = scratch(await pngs('s/a/1.png', 'elsewhere/2.png'));
    symlinkSync(join(work, 'elsewhere'), join(work, 's/b'), 'junction');
    symlinkSync(join(work, 's'), join(work, 's/a/loop'), 'junction');
    const { rows, problems, stderr } = await imported(work, 's');
    expect(column(rows, 'file_name')).toEqual(['a/1.png', 'b/2.png']);
    expect(problems).toMatchObject([{ reason: 'link-loop', file: 'a/loop' }]);
    expect(stderr).toContain(
      'Left out. Loops of links (1):\n  a/loop: it links to a folder that contains it, so it is not followed\n',
    );
    expect(await refusal(work, 'import', 's', '-t', 'strict', '--strict')).toContain(
      '--strict: 1 problem found, so nothing was written.\n  a/loop: it links to a folder that contains it, so it is not followed',
    );
    expect(readdirSync(work)).toEqual(['elsewhere', 'out', 's']);
  });

  test.skipIf(lacks(process.platform === 'linux', 'Linux, for file permissions'))(
    'names an unreadable folder and file',
    async () => {
      const work = scratch(await pngs('s/a.png', 's/shut/b.png', 's/c.png'));
      ['s/shut', 's/c.png'].forEach((path) => chmodSync(join(work, path), 0));
      // Root may read anything, unless it gives up the capabilities for that.
      const asUser =
        process.getuid() === 0
          ? ['setpriv', '--bounding-set', '-dac_override,-dac_read_search']
          : [];
      const [program, ...args] = [...asUser, process.execPath, QUIVER, 'import', 's', '-t', 'out'];
      const { code, stderr } = await run(program, args, work);
      chmodSync(join(work, 's/shut'), 0o755);
      expect(code).toBe(0);
      expect(stderr.slice(stderr.indexOf('Left out.')).split('\n')).toEqual([
        'Left out. Files and folders that cannot be read (2):',
        '  shut: it may not be accessed. Check its permissions',
        '  c.png: it may not be accessed. Check its permissions',
        '',
      ]);
      expect(await rowsOf(work, 'out')).toHaveLength(1);
    },
  );

  test.for([
    [
      {
        'train/metadata.csv': 'file_name,text\nz.gif,x',
        'test/metadata.csv': 'file_name,caption\na.png,x',
      },
      'test/metadata.csv and train/metadata.csv disagree on their columns: only one has caption, text. Give both the same columns; cells may be empty.',
    ],
    [
      { 'train/metadata.csv': 'name,text\nz.gif,x' },
      'train/metadata.csv has no file_name column, nor another that names the files; its columns are name, text. Choose the column of paths with --media-column, or use --drop-metadata.',
    ],
    [
      { 'train/metadata.csv': 'file_name,text\nz.gif,x\na.png,"open\nend' },
      'train/metadata.csv, line 3: a quote opens here and never closes. Close it, or write it as "".',
    ],
  ])('refuses %j and writes nothing', async ([files, message]) => {
    const source = scratch({ ...(await pngs('train/a.png', 'test/a.png')), ...files });
    const work = scratch();
    expect(await errorOf(work, 'import', source, '-t', 'out')).toBe(message);
    expect(readdirSync(work)).toEqual([]);
  });

  test('says what it found when nothing is usable', async () => {
    expect(
      await errorOf(
        scratch({ 's/a.svg': '<svg/>', 's/b.svg': '<svg/>' }),
        'import',
        's',
        '-t',
        'out',
      ),
    ).toBe(
      'Nothing in s can be imported: found 2 .svg. Quiver reads images, audio, CSV, JSON, text, Excel, Parquet, Arrow and archives of them.',
    );
    const work = scratch({ 's/a.png': 'text' });
    expect(await refusal(work, 'import', 's', '-t', 'out')).toContain(
      'Nothing in s can be imported: found only 1 problem. Quiver reads images, audio, CSV, JSON, text, Excel, Parquet, Arrow and archives of them.\n  a.png: its bytes are not an image of a known format',
    );
    expect(readdirSync(work)).toEqual(['s']);
  });
});

test.skipIf(lacksClipart())(
  'openclipart imports whole, and 1,943 of it are 512 or more on both sides',
  async () => {
    const side = (name) => `{name: ${name}, type: int, action: ge, target: 512, default: 0}`;
    const work = scratch({
      'c.yaml': `source: [out/train/*.arrow]\nfilter: {column: [${side('height')}, ${side('width')}]}`,
    });
    await quiver(work, 'import', CLIPART, '-t', 'out', '--strict');
    expect((await infoOf(work, 'out')).splits).toEqual({
      train: expect.objectContaining({ num_rows: 8121 }),
    });
    expect((await infoOf(work, 'c.yaml')).splits.train.num_rows).toBe(1943);
  },
);

test.skipIf(lacksSpeech())('the speech prompts import as 568 rows of 1,528.7 s', async () => {
  const { rows } = await imported(scratch(), SPEECH);
  expect([
    rows.length,
    column(rows, 'duration')
      .reduce((a, b) => a + b)
      .toFixed(1),
  ]).toEqual([568, '1528.7']);
});

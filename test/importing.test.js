import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { planImport } from '../src/main/import/plan.ts';
import { runImport } from '../src/main/import/run.ts';
import { assignSplits } from '../src/main/import/splits.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { inline } from '../src/main/workers/pool.ts';
import { CLIPART, lacks, lacksClipart, lacksPython, lacksSpeech, SPEECH } from './support/needs.js';
import {
  infoOf,
  jsonLines,
  png,
  pngs,
  python,
  QUIVER,
  quiver,
  readJson,
  refusal,
  rowsOf,
  run,
  scratch,
  writeFiles,
} from './support/run.js';

async function imported(work, source, ...flags) {
  const { stderr } = await quiver(work, 'import', source, '-t', 'out', '--overwrite', ...flags);
  const problems = jsonLines(readFileSync(join(work, 'out/problems.jsonl'), 'utf8'));
  return {
    stderr,
    problems,
    rows: await rowsOf(work, 'out'),
    ...readJson(work, 'out/dataset.json'),
  };
}

const column = (rows, name) => rows.map((row) => row[name]);

describe('splits', () => {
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
    expect(stderr).toContain('kept as width_original');
    expect(await refusal(work, 'import', 's', '-t', 'o2', '--rename', 'txt=a')).toContain(
      'txt, which does not exist',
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
    expect(stderr).toContain('a/loop');
    expect(await refusal(work, 'import', 's', '-t', 'strict', '--strict')).toContain('a/loop');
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
      expect(stderr).toMatch(/shut: it may not be accessed[^]*c.png: it may not be accessed/);
      expect(await rowsOf(work, 'out')).toHaveLength(1);
    },
  );

  test.for([
    [
      {
        'train/metadata.csv': 'file_name,text\nz.gif,x',
        'test/metadata.csv': 'file_name,caption\na.png,x',
      },
      /disagree on their columns: only one has caption, text/,
    ],
    [{ 'train/metadata.csv': 'name,text\nz.gif,x' }, /has no file_name column/],
    [
      { 'train/metadata.csv': 'file_name,text\nz.gif,x\na.png,"open\nend' },
      /train\/metadata.csv, line 3: a quote opens/,
    ],
  ])('refuses %j and writes nothing', async ([files, message]) => {
    const source = scratch({ ...(await pngs('train/a.png', 'test/a.png')), ...files });
    const work = scratch();
    expect(await refusal(work, 'import', source, '-t', 'out')).toMatch(message);
    expect(readdirSync(work)).toEqual([]);
  });

  test('says what it found when nothing is usable', async () => {
    expect(
      await refusal(
        scratch({ 's/a.svg': '<svg/>', 's/b.svg': '<svg/>' }),
        'import',
        's',
        '-t',
        'out',
      ),
    ).toContain('found 2 .svg');
    const work = scratch({ 's/a.png': 'text' });
    expect(await refusal(work, 'import', 's', '-t', 'out')).toContain(
      'a.png: its bytes are not an image',
    );
    expect(readdirSync(work)).toEqual(['s']);
  });
});

describe('running again', () => {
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
      'up to date',
    );
    expect(statSync(join(work, '1/train/00000.arrow')).mtimeMs).toBe(before);

    writeFiles(work, { 's/new.png': await png(), '1/indexes/mine.json': '{}' });
    expect(await refusal(work, 'import', 's', '-t', '1')).toContain('--overwrite');
    await quiver(work, 'import', 's', '-t', '1', '--overwrite');
    expect(readdirSync(join(work, '1'), { recursive: true }).sort()).toEqual([
      'dataset.json',
      'indexes',
      'indexes/mine.json',
      'problems.jsonl',
      'train',
      'train/00000.arrow',
    ]);
    expect(await refusal(work, 'import', 's', '-t', '.', '--overwrite')).toContain(
      'holds the source',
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
      const progress = ({ label, done }) =>
        label === 'Importing' && done > 50 && controller.abort();
      const job = { ...quietJob(controller.signal), progress };
      await expect(runImport(plan, { sources, target }, inline, job)).rejects.toThrow('aborted');
    }
    const finish = () => quiver(work, 'import', 't.csv', '-t', 'out', '--shard-size', '200');
    await interrupt();
    expect((await finish()).stderr).toContain('Resumed');
    rmSync(target, { recursive: true });
    await interrupt();
    writeFiles(work, table('new'));
    expect((await finish()).stderr).not.toContain('Resumed');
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
    expect((await quiver(work, 'verify', 'out')).stdout).toContain('12 media files checked');
    const shard = readFileSync(join(work, 'out/train/00000.arrow'));
    shard[shard.indexOf('IDAT') + 6] ^= 1;
    writeFileSync(join(work, 'out/train/00000.arrow'), shard);
    truncateSync(join(work, 'out/train/00001.arrow'), 500);
    expect(await refusal(work, 'verify', 'out')).toMatch(
      /00000.arrow, row 0: the media does not match[^]*00001.arrow is not a readable Arrow file: it is cut off/,
    );
  });
});

describe('tables', () => {
  test.for([
    ['t.csv', 'a,b\n1,x\n2,\n'],
    ['t.tsv.gz', gzipSync('a\tb\r\n1\tx\r\n2\t\r\n')],
    ['t.json', '[{"a": 1, "b": "x"}, {"a": 2}]'],
    ['columns.json', '{"a": [1, 2], "b": ["x", null]}'],
    ['lines.json', '{"a": 1, "b": "x"}\n\n{"a": 2, "b": null}'],
    ['titled.csv', 'My table;;\n;;\na;b;\n1;x;\n2;;\n;;\n'],
  ])('%s', async ([name, contents]) => {
    expect((await imported(scratch({ [name]: contents }), name)).rows).toEqual([
      { a: 1, b: 'x' },
      { a: 2, b: null },
    ]);
  });

  test('text is a row per line, and file names make splits', async () => {
    const { rows, splits } = await imported(
      scratch({ 's/train.txt': 'one\r\n\r\ntwo', 's/test.txt': 'three\n' }),
      's',
    );
    expect([column(rows, 'text'), Object.keys(splits)]).toEqual([
      ['one', '', 'two', 'three'],
      ['train', 'test'],
    ]);
  });

  test('img_path may be absolute, or relative to the table or the working directory', async () => {
    const work = scratch(await pngs('a.png', 't/b.png', 'far/c.png'));
    writeFiles(work, {
      't/pack.csv': `img_path,text_zh\na.png,茶\nb.png,杯\n${join(work, 'far/c.png')},花\ngone.png,x\n`,
    });
    const { rows, problems } = await imported(work, 't/pack.csv');
    expect(rows.map((row) => [row.text_zh, row.image.md5 === row.md5, row.width])).toEqual([
      ['茶', true, 8],
      ['杯', true, 8],
      ['花', true, 8],
    ]);
    expect(problems).toMatchObject([{ reason: 'no-file', line: 5 }]);
  });

  test('--features gives types that cannot be inferred, and names a value that does not fit', async () => {
    const features = {
      label: { _type: 'ClassLabel', names: ['no', 'yes'] },
      when: { _type: 'Value', dtype: 'timestamp[ms]' },
      price: { _type: 'Value', dtype: 'decimal128(5, 2)' },
      grid: { _type: 'Array2D', shape: [null, 2], dtype: 'uint8' },
      spans: { _type: 'Sequence', feature: { at: { _type: 'Value', dtype: 'int32' } } },
      words: { _type: 'TranslationVariableLanguages', languages: ['de', 'fr'] },
      big: { _type: 'LargeList', feature: { _type: 'Value', dtype: 'float16' } },
    };
    const row = {
      label: 'yes',
      when: '2020-01-02T03:04:05.006',
      price: '-1.5',
      grid: [[1, 2]],
      spans: [{ at: 1 }, { at: 2 }],
      words: { fr: ['a', 'b'], de: 'c' },
      big: [0.5],
    };
    const work = scratch({
      'f.json': JSON.stringify(features),
      't.jsonl': JSON.stringify(row),
      'bad.jsonl': JSON.stringify({ ...row, grid: [[1, 256]] }),
    });
    expect((await imported(work, 't.jsonl', '--features', 'f.json')).rows).toEqual([
      {
        ...row,
        label: 1,
        price: '-1.50',
        spans: { at: [1, 2] },
        words: { language: ['de', 'fr', 'fr'], translation: ['c', 'a', 'b'] },
      },
    ]);
    expect(
      await refusal(work, 'import', 'bad.jsonl', '-t', 'o2', '--features', 'f.json'),
    ).toContain('bad.jsonl, line 1: in the column grid, 256 does not fit the type uint8');
  });

  test('a Hub-style folder has configs', async () => {
    const card =
      '---\nconfigs:\n- config_name: en\n  data_files:\n  - {split: extra, path: en/*.csv}\n- {config_name: fr, data_files: fr.csv}\n---\n';
    const work = scratch({ 's/README.md': card, 's/en/a.csv': 'w\ncat', 's/fr.csv': 'w\nchat' });
    expect(await refusal(work, 'import', 's', '-t', 'out')).toContain(
      'Choose with --config: en, fr',
    );
    expect(await imported(work, 's', '--config', 'en')).toMatchObject({
      rows: [{ w: 'cat' }],
      splits: { extra: {} },
      problems: [],
    });
    expect((await imported(work, 's', '--config', 'fr')).rows).toEqual([{ w: 'chat' }]);
  });
});

describe.skipIf(lacksPython())('what Python writes', () => {
  const PACK = `
import io, tarfile, zipfile
def tar(name, members, mode="w", format=tarfile.PAX_FORMAT):
    with tarfile.open(name, mode, format=format) as out:
        for member, contents in members:
            info = tarfile.TarInfo(member)
            info.size = len(contents)
            out.addfile(info, io.BytesIO(contents))
a, b = open("a.png", "rb").read(), open("b.png", "rb").read()
`;

  test('archives of every kind give the rows of the folder', async () => {
    const work = scratch(await pngs('a.png', 'b.png'));
    await python(
      work,
      `${PACK}
long = "é" * 80 + ".png"
members = [("z/" + long, a), ("./b.png", b), ("../up.png", a), ("/abs.png", a), ("metadata.csv", f"file_name,n\\nb.png,1\\nz/{long},2".encode())]
tar("pax.tar", members); tar("gnu.tar.gz", members, "w:gz", tarfile.GNU_FORMAT)
with zipfile.ZipFile("wide.zip", "w", zipfile.ZIP_DEFLATED) as out:
    for name, contents in members:
        with out.open(name, "w", force_zip64=True) as member: member.write(contents)`,
    );
    for (const archive of ['pax.tar', 'gnu.tar.gz', 'wide.zip']) {
      const { rows, problems } = await imported(work, archive, '--shard-size', '1');
      expect(rows.map(({ n, image }) => [n, image.size])).toEqual([
        [1, statSync(join(work, 'b.png')).size],
        [2, statSync(join(work, 'a.png')).size],
      ]);
      expect(problems.map(({ reason, file }) => [reason, file])).toEqual([
        ['outside', `${archive}/../up.png`],
        ['outside', `${archive}//abs.png`],
      ]);

      truncateSync(
        join(work, archive),
        archive === 'pax.tar' ? 2048 : statSync(join(work, archive)).size - 30,
      );
      expect(await refusal(work, 'import', archive, '-t', 'cut')).toContain(
        `${archive} is cut off`,
      );
    }
    expect(readdirSync(work).filter((name) => name.includes('cut'))).toEqual([]);
  });

  test('WebDataset gives a row per key and a column per extension', async () => {
    const work = scratch(await pngs('a.png', 'b.png'));
    mkdirSync(join(work, 's'));
    await python(
      work,
      `${PACK}
tar("s/train-000.tar", [("x/1.png", a), ("x/1.cls", b"3"), ("x/1.json", b'{"w": 1}'), ("2.png", b), ("2.cls", b"4"), ("2.json", b'{"w": 2.5}')])
tar("s/test-000.tar", [("3.png", b), ("3.txt", b"hello\\n")])`,
    );
    const { rows, splits } = await imported(work, 's');
    expect(Object.keys(splits)).toEqual(['train', 'test']);
    expect(rows).toMatchObject([
      { __key__: 'x/1', cls: 3, json: { w: 1 }, width: 8 },
      { __key__: '2', json: { w: 2.5 }, txt: null },
      { txt: 'hello\n', cls: null },
    ]);
  });

  test('.npy columns become lists and arrays', async () => {
    const work = scratch({
      ...(await pngs('a.png', 'b.png')),
      'metadata.csv': 'file_name,v,m\na.png,v0.npy,m0.npy\nb.png,v1.npy,m1.npy',
    });
    await python(
      work,
      `
import numpy as np
np.save("v0", np.array([1, 2], ">f4")); np.save("v1", np.array([3, 4], "<f4"))
np.save("m0", np.asfortranarray(np.arange(6, dtype="i2").reshape(2, 3))); np.save("m1", np.ones((1, 3), "i2"))`,
    );
    const { rows, features, problems } = await imported(work, '.');
    expect(features).toMatchObject({
      v: { _type: 'List', length: 2 },
      m: { _type: 'Array2D', shape: [null, 3], dtype: 'int16' },
    });
    expect(rows).toMatchObject([
      {
        v: [1, 2],
        m: [
          [0, 1, 2],
          [3, 4, 5],
        ],
      },
      { v: [3, 4], m: [[1, 1, 1]] },
    ]);
    expect(problems).toEqual([]);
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

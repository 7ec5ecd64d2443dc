// What the names of folders say, and archives and shards that hold such folders.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { planImport } from '../src/main/import/plan.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { lacksPython } from './support/needs.js';
import { folderOf, read, readBothWays, readOwn } from './support/read.js';
import { CASES, infoOf, python, quiver, readJson, scratch } from './support/run.js';
import { errorOf } from './support/stderr.js';

const labelsOf = ({ splits, columns }) =>
  Object.entries(splits)
    .map(
      ([split, rows]) =>
        `${split}: ${rows.map((row) => row[columns.indexOf('label')] ?? '-').join(' ')}`,
    )
    .join('; ');

test.for([
  ['train/n1/images/a.png, train/n2/images/b.png, val/images/c.png', 'train: n1 n2; validation: -'],
  ['cat/train/a.png, dog/train/b.png, cat/test/c.png', 'train: cat dog; test: cat'],
  ['set/train/cat/a.png, set/train/dog/b.png, set/val/c.png', 'train: cat dog; validation: -'],
  ['train/cat/a.png, train/dog/b.png, unsorted/c.png', 'train: cat dog -'],
  ['train/bus/a.png, train/train/b.png, test/train/c.png', 'train: bus train; test: train'],
  ['0/a.png, 1/b.png', 'train: 0 1'],
  ['00000/0_0.png, 00001/0_0.png', 'train: 00000 00001'],
  ['class_1/a.png, class_2/b.png', 'train: class_1 class_2'],
  ['00000/a.png, 00001/b.png', 'train: - -'],
  ['fold1/a.png, fold2/b.png', 'train: - -'],
  ['0a/0a3f41.png, 7c/7c0912.png', 'train: - -'],
  ['bus/a.png, train_station/b.png, test_tube/c.png', 'train: bus test_tube train_station'],
  ['train_images/a.png, test_images/b.png, extra/c.png', 'train: - -; test: -'],
  ['train2017/a.png, val2017/b.png, unlabeled2017/c.png', 'train: - -; validation: -'],
  [
    'train-clean/a.png, dev-clean/b.png, dev-other/c.png, noise/d.png',
    'train: - -; validation: - -',
  ],
])('%s gives %s', async ([media, labels]) => {
  expect(labelsOf(await read(media))).toBe(labels);
});

describe('repeats', () => {
  test.for([
    ['10_zq/a.png', [10]],
    ['5_a/a.png, 5_b/b.png, more/c.png', [5, 5, 1]],
    ['img/1_a/a.png, img/2_b/b.png, reg/1_a/c.png', [1, 2, 1]],
    ['1_cat/a.png, 2_dog/b.png', undefined],
    ['0_real/a.png, 5_fake/b.png', undefined],
    ['01_cat/a.png, 07_dog/b.png', undefined],
    ['2019_trip/a.png, 12_days/b.png', undefined],
    ['100_CANON/a.png, 101_CANON/b.png', undefined],
    ['12_05/a.png, 3_11/b.png', undefined],
  ])('in %s are %j', async ([media, repeats]) => {
    const { columns, rows } = await read(media);
    const at = columns.indexOf('repeats');
    expect(at < 0 ? undefined : rows.map((row) => row[at])).toEqual(repeats);
  });

  test('are in the config that a project, a folder and a packed dataset start with', async () => {
    const { path } = await folderOf(
      'in/img/10_zq [x]/a.png, in/img/3_b/b.png, in/img/3_b/c.png, in/reg/1_b/d.png',
      {
        'in/img/3_b/b.txt': 'one',
      },
    );
    await quiver(path, 'new', 'p', 'in');
    expect((await infoOf(path, 'p')).splits.train.num_rows).toBe(17);
    await quiver(path, 'import', 'in', '-t', 'set');
    for (const source of ['in', 'set']) {
      await quiver(path, 'export', source, '-t', `${source}-out`, '--for', 'hunyuandit');
      expect(readJson(path, `${source}-out`, 'index.json').indices, source).toHaveLength(17);
    }
    await quiver(path, 'new', 'off', 'in', '--without', 'repeats');
    expect(readFileSync(join(path, 'off/base.yaml'), 'utf8')).toBe(
      `source:\n  - ${join(path, 'in')}\n`,
    );
  });
});

describe.skipIf(lacksPython())('archives and shards', () => {
  /** Makes every input in one Python process, when the first test asks. */
  let made;
  async function make() {
    const folder = await folderOf('1.png, 2.png, 3.png, 1.wav');
    await python(
      folder.path,
      `
import io, os, tarfile, zipfile, pyarrow as pa, pyarrow.parquet as pq
one, two, three, sound = (open(name, "rb").read() for name in ["1.png", "2.png", "3.png", "1.wav"])
def place(name):
    os.makedirs(os.path.dirname(name), exist_ok=True)
    return name
class Legacy(zipfile.ZipInfo):
    def _encodeFilenameFlags(self): return self.filename.encode(self.page), 0
def zipped(name, page, members):
    Legacy.page = page
    with zipfile.ZipFile(place(name), "w") as out:
        for member, contents in members.items(): out.writestr(Legacy(member), contents)
def tarred(name, members):
    with tarfile.open(place(name), "w") as out:
        for member, contents in members.items():
            info = tarfile.TarInfo(member); info.size = len(contents)
            out.addfile(info, io.BytesIO(contents))
zipped("sjis/a.zip", "shift_jis", {"ソファの表/1.png": one, "ねこの写真/2.png": two})
zipped("western/a.zip", "cp850", {"Bäume/1.png": one, "café/2.png": two})
zipped("russian/a.zip", "cp866", {"кошки/1.png": one, "собаки/2.png": two})
zipped("named/a.zip", "big5", {"貓.png": one, "狗.png": two})
open("named/t.csv", "w", encoding="utf-8").write("file,text\\n貓.png,cat\\n狗.png,dog")
tarred("classes/cat.tar", {"1.png": one}); tarred("classes/dog.tar", {"2.png": two})
tarred("packed/a.tar", {"train/1.png": one, "train/1.txt": b"a", "val/2.png": two, "val/2.txt": b"b"})
tarred("sorted/a.tar", {"cat/1.png": one, "cat/1.txt": b"a", "dog/2.png": two, "dog/2.txt": b"b"})
tarred("pairs/a.tar", {"1.png": one, "1.jpg": two, "2.left.png": one, "2.png": three, "3.left.png": one, "3.png": three})
for name, text in [("year=2024/kind=test_tube", "a"), ("year=7/kind=a%2Fb", "b"), ("year=7/kind=__HIVE_DEFAULT_PARTITION__", "c")]:
    pq.write_table(pa.table({"text": [text]}), place(f"hive/{name}/0.parquet"))
pq.write_table(pa.table({"clip": [None, sound], "blob": [b"abc", one]}), place("bytes/0.parquet"))
pq.write_table(pa.table({"text": [os.urandom(40).hex() for _ in range(9)]}), place("log/0.parquet"))
pq.write_table(pq.read_table("log/0.parquet"), place("banner/0.parquet"))
for name, contents in [("log/1.png", one), ("log/2.png", two), ("banner/assets/1.png", one)]: open(place(name), "wb").write(contents)`,
    );
    return folder;
  }
  async function readMade(name, options) {
    const { path, nameOf } = await (made ??= make());
    return readOwn({ path: join(path, name), nameOf }, options);
  }

  test("a zip's names are decoded before they are split, by their look or by a table", async () => {
    expect(labelsOf(await readMade('sjis'))).toBe('train: ねこの写真 ソファの表');
    expect(labelsOf(await readMade('western'))).toBe('train: Bäume café');
    const named = await readMade('named');
    expect(named.rows).toEqual([
      ['1.png', 'cat'],
      ['2.png', 'dog'],
    ]);
    expect(named.notes).toContain(
      'The names in a.zip are not UTF-8; read them as big5, in which t.csv has them: 貓.png.',
    );
    await expect(readMade('russian')).rejects.toThrow(
      'a.zip: the names of its folders are not UTF-8, and could be windows-1252, gbk, shift_jis, cp866 or another. Say which with --encoding windows-1252.',
    );
    expect(labelsOf(await readMade('russian', { encoding: 'cp866' }))).toBe('train: кошки собаки');
  });

  test('a tar reads as its folder would', async () => {
    expect(labelsOf(await readMade('classes'))).toBe('train: - -');
    expect(labelsOf(await readMade('classes', { labels: 'keep' }))).toBe('train: cat dog');
    expect((await readMade('packed')).splits).toEqual({
      train: [['1.png', 'a']],
      validation: [['2.png', 'b']],
    });
    expect((await readMade('sorted')).rows[1]).toEqual(['2.png', 'b', 'dog/2', 'dog']);
    expect((await readMade('pairs')).columns).toEqual(['png', 'jpg', 'left.png', '__key__']);
  });

  test('partitions are columns, also for rules and exports in place', async () => {
    const rows = [
      ['a', 2024, 'test_tube'],
      ['c', 7, null],
      ['b', 7, 'a/b'],
    ];
    expect((await readMade('hive')).splits).toEqual({ train: rows });
    expect((await readMade('hive', { without: ['partitions'] })).columns).toEqual(['text']);
    const source = JSON.stringify(join((await made).path, 'hive'));
    const work = scratch({
      'c.yaml': `source: [${source}]\nfilter: {column: [{name: year, type: int, action: gt, target: 9, default: 0}]}`,
    });
    await quiver(work, 'export', 'c.yaml', '-t', 'out', '--format', 'jsonl');
    expect((await readBothWays(join(work, 'out'))).splits).toEqual({
      train: [{ text: 'a', year: 2024, kind: 'test_tube' }],
    });
  });

  test('bytes are media only if they mostly are, and a log is not the dataset', async () => {
    const { plan } = await readMade('bytes');
    expect(plan.fields.slice(0, 2).map(({ feature }) => feature.kind)).toEqual(['audio', 'value']);
    expect((await readMade('log')).rows).toEqual([['1.png'], ['2.png']]);
    expect((await readMade('banner')).rows).toHaveLength(9);
  });
});

test.each([1, 2])(
  'a dataset of import version %i is up to date, unless its source is now read otherwise',
  async (version) => {
    const { path } = await folderOf('tidy/a.png, masked/a.png, masked/a-masklabel.png');
    for (const [name, asThen] of [
      ['tidy', []],
      ['masked', ['--without', 'masks']],
    ]) {
      await quiver(path, 'import', name, '-t', `${name}-set`, ...asThen);
      const file = join(path, `${name}-set`, 'dataset.json');
      const plan = await planImport([join(path, name)], {}, quietJob());
      writeFileSync(
        file,
        readFileSync(file, 'utf8').replace(readJson(file).fingerprint, plan.fingerprint(version)),
      );
    }
    expect((await quiver(path, 'import', 'tidy', '-t', 'tidy-set')).stdout).toContain(
      '\ntidy-set is up to date: the sources are unchanged.\n',
    );
    expect(await errorOf(path, 'import', 'masked', '-t', 'masked-set')).toBe(
      'masked-set holds another dataset. Choose another target, or replace it with --overwrite.',
    );
  },
);

test('a workbook beside other tables is not the data, and choices for a folder are refused there', async () => {
  const book = readFileSync(join(CASES, 'layouts/data/xlsx-metadata/metadata.xlsx'));
  const folder = await folderOf('', { 'a.csv': 'n\n1', 'report.xlsx': book });
  expect((await readOwn(folder)).rows).toEqual([[1]]);
  expect((await readOwn(folder, { kind: 'xlsx' })).rows).toHaveLength(2);
  await expect(readOwn(folder, { tables: ['a.csv'] })).rejects.toThrow(
    'A table to join and an extension of captions are for a folder of pictures or sounds, and this source is read as csv. Leave them out, or choose another kind.',
  );
});

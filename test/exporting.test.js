import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { beforeAll, describe, expect, test } from 'vitest';
import { memorySource } from '../src/main/formats/bytes.ts';
import { EXPORT_FORMATS, isSpeechFormat, loadingLines } from '../src/shared/loading-lines.ts';
import { lacksPython } from './support/needs.js';
import {
  CASES,
  copyOf,
  infoOf,
  png,
  python,
  quiver,
  readJson,
  ROOT,
  rowsOf,
  scratch,
  writeFiles,
} from './support/run.js';
import { writeShard } from './support/shards.js';
import { errorOf, warningsIn } from './support/stderr.js';

/** Those for speech hold only clips and transcripts, and have tests of their own. */
const TABLE_FORMATS = EXPORT_FORMATS.filter((format) => !isSpeechFormat(format));

const HUB = join(CASES, 'hub');
const work = scratch();
const ABOUT = [
  '--license',
  'mit',
  '--creator',
  'A lab',
  '--homepage',
  'https://example.org/set',
  '--description',
  'Two: splits',
  '--citation',
  '@misc{x}',
];
const SOURCES = {
  hub: join(HUB, 'save_to_disk'),
  words: join(HUB, 'translation.parquet'),
  labelled: join(CASES, 'folders/data/labels-and-splits'),
  frames: join(CASES, 'folders/data/list-of-images'),
  speech: join(CASES, 'folders/data/audio-metadata'),
};
beforeAll(() =>
  Promise.all(
    Object.entries(SOURCES).map(([name, path]) =>
      quiver(work, 'import', path, '-t', name, '-w', '1'),
    ),
  ),
);

async function exported(source, format, ...flags) {
  const target = join(scratch(), 'out');
  await quiver(work, 'export', source, '-t', target, '--format', format, ...flags);
  return target;
}

async function contentsOf(path) {
  const { features, splits } = await infoOf(work, path);
  return [features, Object.keys(splits), (await quiver(work, 'rows', path)).stdout];
}

describe.for(Object.keys(SOURCES))('export and import of %s loses nothing', (source) => {
  let original;
  beforeAll(async () => void (original = await contentsOf(source)));
  test.for(TABLE_FORMATS.filter((format) => format !== 'folder' || source !== 'words'))(
    '%s',
    async (format) => {
      const target = await exported(source, format);
      await quiver(work, 'import', target, '-t', `${target}-back`, '--strict', '-w', '1');
      expect(await contentsOf(`${target}-back`)).toEqual(original);
    },
  );
});

test('only the rows that a config keeps are written', async () => {
  const data = copyOf(join(CASES, 'index', 'data'));
  await quiver(data, 'export', 'configs/dedup.yaml', '-t', 'out');
  expect((await rowsOf(data, 'out')).map(({ md5 }) => md5)).toEqual(
    (await rowsOf(data, 'configs/dedup.yaml')).map(({ md5 }) => md5),
  );
});

test('row groups of media close at 100 rows or 100 MB', async () => {
  const small = memorySource(await png());
  const large = memorySource(Buffer.alloc(40e6));
  writeShard(join(work, 'groups.arrow'), { image: { kind: 'image' } }, [
    ...Array(150).fill([small]),
    ...Array(3).fill([large]),
  ]);
  const bytes = readFileSync(
    join(await exported('groups.arrow', 'parquet'), 'data/train-00000-of-00001.parquet'),
  );
  expect(
    parquetMetadata(new Uint8Array(bytes).buffer).row_groups.map((group) => Number(group.num_rows)),
  ).toEqual([100, 52, 1]);
});

test('CSV is exact, unless it is for a spreadsheet', async () => {
  writeShard(join(work, 'formulas.arrow'), { '=a': 'string', n: 'int32' }, [
    ['=1+1', -5],
    ['@x,"y"', null],
  ]);
  const text = async (...flags) =>
    readFileSync(join(await exported('formulas.arrow', 'csv', ...flags), 'train.csv'), 'utf8');
  expect(await text()).toBe('=a,n\n=1+1,-5\n"@x,""y""",\n');
  expect(await text('--spreadsheet')).toBe(`\ufeff'=a,n\n'=1+1,-5\n"'@x,""y""",\n`);
});

test('file names from the data stay inside the folder, and apart on any system', async () => {
  const image = memorySource(await png());
  writeShard(
    join(work, 'names.arrow'),
    { image: { kind: 'image' }, file_name: 'string' },
    ['../../up.png', 'A.png', 'a.png', '.hidden', 'con.png'].map((name) => [image, name]),
  );
  const target = await exported('names.arrow', 'folder');
  expect(readdirSync(join(target, 'train')).sort()).toEqual([
    'A.png',
    'a_2.png',
    'metadata.jsonl',
    'up.png',
    'x.hidden.png',
    'xcon.png',
  ]);
});

test('configs share a folder, and replacing one is asked for', async () => {
  const target = await exported('hub', 'parquet', '--shard-size', '1', ...ABOUT);
  writeFiles(target, {
    'README.md': `${readFileSync(join(target, 'README.md'), 'utf8')}\nMy own words.\n`,
    '.git/HEAD': 'x',
  });
  await quiver(work, 'export', 'words', '-t', target, '--config', 'words');
  expect(await errorOf(work, 'export', 'labelled', '-t', target)).toBe(
    `${target} is not empty. Choose another target, or replace it with --overwrite.`,
  );
  await quiver(work, 'export', 'hub', '-t', target, '--split', 'test', '--overwrite');
  expect([readdirSync(target), readdirSync(join(target, 'data'))]).toEqual([
    ['.git', 'README.md', 'croissant.json', 'data', 'words'],
    ['test-00000-of-00001.parquet'],
  ]);
  expect(readFileSync(join(target, 'README.md'), 'utf8')).toMatch(
    /^---\nlicense: mit\n[^]*\n<!-- about -->\n\nTwo: splits\n[^]*<!-- \/about -->\n\nMy own words\.\n$/,
  );
  expect(readJson(target, 'croissant.json').recordSet.map((set) => set['@id'])).toEqual([
    'words/train',
    'data/test',
  ]);
  expect(await rowsOf(work, target, '--config', 'words')).toEqual(await rowsOf(work, 'words'));
  expect(await errorOf(work, 'export', 'hub', '-t', '.', '--overwrite')).toBe(
    `. holds the source ${join(work, 'hub/train/00000.arrow')}. Choose a target outside it.`,
  );
});

test('what Croissant requires is asked for, not invented', async () => {
  const { stderr } = await quiver(work, 'export', 'words', '-t', 'bare', '--license', 'mit');
  expect(warningsIn(stderr)).toEqual([
    'croissant.json lacks its description, creator, url, which Croissant requires and the data cannot tell. Give --description, --creator, --homepage.',
  ]);
  expect(Object.keys(readJson(work, 'bare/croissant.json'))).toEqual(
    expect.not.arrayContaining(['creator']),
  );
});

describe.skipIf(lacksPython())('the real libraries', () => {
  test('datasets loads the same features and values, as dense tensors too', async () => {
    const targets = {
      parquet: await exported(SOURCES.hub, 'parquet', '--shard-size', '1'),
      disk: await exported(SOURCES.hub, 'hf-disk'),
      wordsDisk: await exported(SOURCES.words, 'hf-disk'),
    };
    await quiver(work, 'export', SOURCES.words, '-t', targets.parquet, '--config', 'words');
    const found = await python(
      work,
      `
import numpy as np
from datasets import Dataset, load_dataset, load_from_disk
def values(dataset):
    return [{k: (v.size, v.tobytes()) if hasattr(v, "tobytes") else v for k, v in row.items()} for row in dataset]
def same(a, b): return a.features == b.features and repr(values(a)) == repr(values(b))
hub, words = load_from_disk(data["hub"]), Dataset.from_parquet(data["words"])
loaded = [load_dataset(data["parquet"]), load_from_disk(data["disk"])]
rows = [each["train"].with_format("numpy")[:2] for each in loaded]
print(json.dumps({
    "same": [same(each[split], hub[split]) for each in loaded for split in hub]
        + [same(load_dataset(data["parquet"], "words")["train"], words), same(load_from_disk(data["wordsDisk"])["train"], words)],
    "names": [each["test"].features["label"].names for each in loaded],
    "tensors": [[[list(row["grid"].shape), row["grid"].dtype.kind], [list(row["label"].shape), str(row["label"].dtype)], [row["image"][0].ndim, str(row["image"][0].dtype)]] for row in rows],
}))`,
      { ...SOURCES, ...targets },
    );
    expect(found).toEqual({
      same: Array(6).fill(true),
      names: Array(2).fill(['negative', 'positive']),
      tensors: Array(2).fill([
        [[2, 2, 2], 'i'],
        [[2], 'int64'],
        [3, 'uint8'],
      ]),
    });
  });

  test('pyarrow reads every dtype back from Parquet, and so does Quiver', async () => {
    const folder = scratch();
    await python(
      folder,
      `${readFileSync(join(ROOT, 'test/python/write_types.py'), 'utf8')}
coarse = {"seconds": pa.array([1, None, -1] * 7, pa.timestamp("s")), "day": pa.array([0, None, 86400000] * 7, pa.date64())}
table = pa.table({**common, **coarse}).drop_columns(["map", "fixed", "dictionary"])
with pa.ipc.new_file("all.arrow", table.schema) as out: out.write_table(table)`,
    );
    await quiver(folder, 'export', 'all.arrow', '-t', 'out');
    expect(await contentsOf(join(folder, 'out'))).toEqual(
      await contentsOf(join(folder, 'all.arrow')),
    );
    const differing = await python(
      folder,
      `
import pyarrow as pa
from datasets import load_dataset
shown = lambda column: column.to_pylist() if pa.types.is_struct(column.type) else column.combine_chunks().to_string(window=99)
ours, theirs = load_dataset("out")["train"].data.table, pa.ipc.open_file("all.arrow").read_all()
print(json.dumps([n for n in theirs.column_names if ours[n].type != theirs[n].type or shown(ours[n]) != shown(theirs[n])]))`,
    );
    expect(differing).toEqual([]);
  });

  test.for(TABLE_FORMATS)("the dialog's lines load %s", async (format) => {
    const lines = loadingLines('datasets', format, await exported('labelled', format), 'train');
    const [count, label] = await python(
      work,
      `${lines}\nprint(json.dumps([len(dataset), str(dataset.features.get("label")) + str(dataset[0].get("label"))]))`,
    );
    expect(count).toBe(4);
    if (['parquet', 'hf-disk'].includes(format))
      expect(label).toBe("ClassLabel(names=['Owl', 'cat', 'dog'])0");
    if (['folder', 'csv'].includes(format)) expect(label).toMatch(/(Owl|cat|dog)$/);
  });

  test('mlcroissant validates the file and reads its records', async () => {
    const target = await exported('hub', 'parquet', '--shard-size', '1', ...ABOUT);
    const found = await python(
      target,
      `
import hashlib, mlcroissant
dataset = mlcroissant.Dataset("croissant.json")
files = [f for f in dataset.metadata.distribution if hasattr(f, "sha256")]
assert len(files) == 7 and all(hashlib.sha256(open(f.content_url, "rb").read()).hexdigest() == f.sha256 for f in files)
assert not dataset.metadata.issues.errors
print(json.dumps([[int(r["data/train/label"]), r["data/train/text"] and r["data/train/text"].decode(), r["data/train/image"].size[0], len(r["data/train/grid"])] for r in dataset.records("data/train")]))`,
    );
    expect(found).toEqual(
      (await rowsOf(work, 'hub', '--split', 'train')).map((row) => [
        row.label,
        row.text,
        row.width,
        2,
      ]),
    );
  });

  test('webdataset reads the tars', async () => {
    const found = await python(
      await exported('hub', 'webdataset', '--shard-size', '1'),
      `
import glob, webdataset
rows = webdataset.WebDataset(sorted(glob.glob("train-*.tar")), shardshuffle=False).decode("pil")
print(json.dumps([[row["png"].size[0], row["txt"], row["json"]["label"]] for row in rows]))`,
    );
    expect(found).toEqual(
      (await rowsOf(work, 'hub', '--split', 'train')).map((row) => [
        row.width,
        row.text ?? '',
        row.label,
      ]),
    );
  });
});

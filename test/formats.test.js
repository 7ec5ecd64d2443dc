import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { openArrow } from '../src/main/formats/arrow/read.ts';
import { fileSource, memorySource } from '../src/main/formats/bytes.ts';
import { lacks, lacksPython } from './support/needs.js';
import { CASES, infoOf, python, quiver, readJson, ROOT, rowsOf, scratch } from './support/run.js';
import { writeShard } from './support/shards.js';

const HUB = join(CASES, 'hub');
/** Other projects' test files, which are not part of this one. */
const OUTSIDE = process.env.QUIVER_OUTSIDE ?? join(ROOT, '..', 'shared', 'outside');
const script = (name) => readFileSync(join(ROOT, 'test', 'python', name), 'utf8');

/** Each entry is what `quiver rows` opens, and the files that pyarrow reads for it. */
async function differences(entries) {
  const data = [];
  for (const [path, files = [path]] of entries) {
    const { stdout, stderr } = await quiver(ROOT, 'rows', path);
    data.push([
      files,
      stdout,
      [...stderr.matchAll(/The column (\S+) is .*not supported/g)].map((match) => match[1]),
    ]);
  }
  const found = await python(
    ROOT,
    `${script('compare_rows.py')}\nprint(json.dumps([differences(*each) for each in data]))`,
    data,
  );
  return {
    found: found.flatMap((lines, i) =>
      lines.slice(0, 3).map((line) => `${entries[i][0]}: ${line}`),
    ),
    skipped: data.flatMap((each) => each[2]),
  };
}

test('one column, or one cell, is read without the bytes of the others', async () => {
  const file = join(scratch(), 's.arrow');
  const rows = Array.from({ length: 300 }, (_, i) => [memorySource(Buffer.alloc(100_000, i)), i]);
  writeShard(file, { image: { kind: 'image' }, n: 'int32' }, rows);
  const source = fileSource(file);
  let read = 0;
  const counted = {
    ...source,
    read: (start, end) => ((read += (end ?? source.size) - start), source.read(start, end)),
  };
  const shard = openArrow(file, counted);
  expect(await shard.cells(1, 0, 300)).toEqual(rows.map(([, n]) => n));
  expect((await shard.cells(0, 0, 300))[255].read(5, 7)).toEqual(Buffer.from([255, 255]));
  expect(read).toBeLessThan(source.size / 1000);
});

test('the features of datasets survive opening in place and importing', async () => {
  const { features } = readJson(HUB, 'save_to_disk/train/dataset_info.json');
  const work = scratch();
  for (const source of ['save_to_disk', 'parquet']) {
    expect((await infoOf(HUB, source)).features).toEqual(features);
    await quiver(work, 'import', join(HUB, source), '-t', source, '--strict');
    expect((await infoOf(work, source)).features).toMatchObject({
      ...features,
      md5: {},
      width: {},
    });
    expect(await rowsOf(work, source)).toMatchObject(await rowsOf(HUB, source));
  }
  expect(
    Object.values((await infoOf(HUB, 'translation.parquet')).features).map((each) => each._type),
  ).toEqual(expect.arrayContaining(['Translation', 'TranslationVariableLanguages']));
});

describe.skipIf(lacksPython())('against pyarrow', () => {
  const work = scratch();
  beforeAll(() => python(work, script('write_types.py')));

  test('every type reads the same, and an unsupported one is named while the rest open', async () => {
    const { found, skipped } = await differences(
      readdirSync(work).map((name) => [join(work, name)]),
    );
    expect(found).toEqual([]);
    expect(new Set(skipped)).toEqual(new Set(['union', 'list_view']));
  });

  test('every type is written so that pyarrow reads it back', async () => {
    const out = join(scratch(), 'out');
    const { stderr } = await quiver(work, 'import', 'plain.arrow', '-t', out);
    expect(stderr).toContain('\n  plain.arrow: the column union is union (not supported)\n');
    const shard = join(out, 'train/00000.arrow');
    const changed = await python(
      work,
      `
import pyarrow as pa
ours, theirs = (pa.ipc.open_file(path).read_all() for path in (data, "plain.arrow"))
ours.validate(full=True)
print(json.dumps([name for name in ours.column_names if repr(ours[name].to_pylist()) != repr(theirs[name].to_pylist()) and name != "time"]))`,
      shard,
    );
    // A map is stored as a list of key and value, since datasets has no map.
    expect(changed).toEqual(['map']);
    expect((await differences([[out, [shard]]])).found).toEqual([]);
  });

  test('what datasets wrote reads the same', async () => {
    const saved = ['train', 'test'].map((split) =>
      join(HUB, 'save_to_disk', split, 'data-00000-of-00001.arrow'),
    );
    const entries = [
      [join(HUB, 'save_to_disk'), saved],
      [join(HUB, 'parquet'), [join(HUB, 'parquet/data/train-00000-of-00001.parquet')]],
      [join(HUB, 'translation.parquet')],
    ];
    expect(await differences(entries)).toEqual({ found: [], skipped: [] });
  });

  test.skipIf(
    lacks(
      existsSync(OUTSIDE),
      "QUIVER_OUTSIDE, a folder of Apache's arrow/ and parquet/ test files",
      { optional: true },
    ),
  )("Apache's test files read the same", async () => {
    const files = ['arrow', 'parquet'].flatMap((folder) =>
      readdirSync(join(OUTSIDE, folder)).map((name) => [join(OUTSIDE, folder, name)]),
    );
    expect(await differences(files)).toEqual({ found: [], skipped: [] });
  });
});

// Parquet is decoded a run of pages at a time, and encoded a row group at a time on any thread.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fileSource } from '../src/main/formats/bytes.ts';
import { readNumbers, readRows, readText } from '../src/main/formats/columns.ts';
import { cellsOfValues } from '../src/main/formats/values.ts';
import { openArrowOrParquet } from '../src/main/shards/open-shard.ts';
import { md5 } from '../src/main/system/fingerprint.ts';
import { seededRandom } from '../src/shared/random.ts';
import { lacksPython } from './support/needs.js';
import { python, quiver, refusal, rowsOf, scratch, writeFiles } from './support/run.js';

const ROWS = 150_000;
const WRITTEN = {
  plain: '',
  'small-pages': 'data_page_size=4096, row_group_size=70_001, compression="zstd"',
  'version-2': 'data_page_version="2.0", use_dictionary=False, write_page_index=True',
  delta: `use_dictionary=False, column_encoding={"n": "DELTA_BINARY_PACKED", "text": "DELTA_BYTE_ARRAY"}`,
};

function expectedRow(row) {
  const text = row % 11 ? `${row % 3 ? 'tea' : '茶'.repeat(row % 60)}${row}` : null;
  const pair = row % 5 ? [text, row % 2 ? [BigInt(row), null] : []] : null;
  return [row % 7 ? BigInt(row) : null, text, `class ${row % 4}`, row % 100, pair];
}

describe.skipIf(lacksPython())('what pyarrow writes', () => {
  const work = scratch();
  const open = (name, source = fileSource(join(work, name))) => openArrowOrParquet(name, source);

  beforeAll(() =>
    python(
      work,
      `
import datetime, numpy as np, pyarrow as pa, pyarrow.parquet as pq
rows = range(${ROWS})
text = [("tea" if row % 3 else "茶" * (row % 60)) + str(row) if row % 11 else None for row in rows]
table = pa.table({
    "n": [row if row % 7 else None for row in rows],
    "text": text,
    "label": ["class %d" % (row % 4) for row in rows],
    "small": pa.array([row % 100 for row in rows], pa.int8()),
    "pair": [{"text": text[row], "list": [row, None] if row % 2 else []} if row % 5 else None for row in rows],
})
${Object.entries(WRITTEN)
  .map(([name, options]) => `pq.write_table(table, "${name}.parquet", ${options})`)
  .join('\n')}
files = [{"bytes": np.random.default_rng(row).bytes(100_000), "path": "%d.bin" % row} for row in range(400)]
pq.write_table(pa.table({"image": files, "n": range(400)}), "media.parquet", use_dictionary=False, write_batch_size=1)
pq.write_table(pa.table({"image": files}), "one-page.parquet")
odd = pa.table(
    [[1], [2], pa.array([b"a\\xff"]).view(pa.string()), [datetime.datetime(9999, 12, 31)], pa.array([b"x" * 3000]).view(pa.string())],
    names=["twin", "twin", "a.b", "late", "long"],
)
pq.write_table(odd, "odd.parquet", use_deprecated_int96_timestamps=True)`,
    ),
  );

  test.for(Object.keys(WRITTEN))('any range of rows of %s pages is read', async (name) => {
    const shard = await open(`${name}.parquet`);
    const random = seededRandom(1);
    const starts = [
      0,
      65_000,
      69_990,
      ROWS - 300,
      ...Array.from({ length: 4 }, () => Math.floor(random() * (ROWS - 300))),
    ];
    for (const from of starts) {
      const expected = Array.from({ length: 300 }, (_, i) => expectedRow(from + i));
      expect(await readRows(shard, from, from + 300)).toEqual(expected);
    }
    const [end] = shard.batchEnds;
    const all = Array.from({ length: end }, (_, row) => expectedRow(row));
    expect(
      cellsOfValues(await readText(shard, 1, 0, end)).join() === all.map((row) => row[1]).join(),
    ).toBe(true);
    const { values, nulls } = await readNumbers(shard, 0, 0, end);
    expect(all.every(([n], row) => (nulls[row] ? n === null : values[row] === row))).toBe(true);
  });

  test('one file of media is read without most of its row group', async () => {
    const source = fileSource(join(work, 'media.parquet'));
    let read = 0;
    const counting = (start, end = source.size) => ((read += end - start), source.read(start, end));
    const shard = await open('media.parquet', { ...source, read: counting });
    expect(await shard.cells(1, 399, 400)).toEqual([399n]);
    expect(read).toBeLessThan(source.size / 1000);
    const [file] = await shard.cells(0, 333, 334);
    expect([file.size, file.path, shard.batchEnds]).toEqual([100_000, '333.bin', [400]]);
    expect(read).toBeLessThan(source.size / 6);
  });

  test('a page of media that is decoded in parts gives every file', async () => {
    const [whole, paged] = await Promise.all(
      ['one-page.parquet', 'media.parquet'].map(async (name) =>
        (await (await open(name)).cells(0, 1, 400)).map((file) => file.path + md5(file.read())),
      ),
    );
    expect([whole, new Set(whole).size]).toEqual([paged, 399]);
  });

  test('twin names, text that is not UTF-8 and the year 9999 are read, and never written wrongly', async () => {
    const late = BigInt(Date.UTC(9999, 11, 31)) * 1_000_000n;
    expect(await readRows(await open('odd.parquet'), 0, 1)).toEqual([
      [1n, 2n, 'a\ufffd', late, 'x'.repeat(3000)],
    ]);
    expect(await refusal(work, 'export', 'odd.parquet', '-t', 'odd')).toContain(
      'the type timestamp[us]',
    );
    writeFiles(work, { 'f.json': '{"late": {"_type": "Value", "dtype": "timestamp[us]"}}' });
    await quiver(work, 'import', 'odd.parquet', '-t', 'mended', '--features', 'f.json');
    await quiver(work, 'export', 'mended', '-t', 'odd');
    const code =
      'import pyarrow.parquet as pq\nprint(json.dumps(pq.read_table("odd/data").to_pylist(), default=str))';
    expect(await python(work, code)).toMatchObject([
      { twin: 1, twin_original: 2, 'a.b': 'a\ufffd', late: '9999-12-31 00:00:00' },
    ]);
  });

  test('a long table is exported to the same bytes by any number of workers, and imported whole', async () => {
    for (const workers of [1, 3])
      await quiver(work, 'export', 'small-pages.parquet', '-t', `w${workers}`, '-w', workers);
    await quiver(work, 'export', 'plain.parquet', '-t', 'cut', '--shard-size', '4MB');
    await quiver(work, 'import', 'w3', '-t', 'imported');
    const [one, three] = ['w1', 'w3'].map((folder) =>
      readFileSync(join(work, folder, 'data/train-00000-of-00001.parquet')),
    );
    expect(one.equals(three)).toBe(true);
    expect(readdirSync(join(work, 'cut/data')).length).toBeGreaterThan(3);
    const found = await python(
      work,
      `
import glob, pyarrow as pa, pyarrow.parquet as pq
source = pq.read_table("plain.parquet")
imported = pa.concat_tables(pa.ipc.open_file(path).read_all() for path in sorted(glob.glob("imported/train/*")))
file = pq.ParquetFile("w3/data/train-00000-of-00001.parquet")
groups = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
print(json.dumps([groups, *(table.equals(source) for table in (file.read(), pq.read_table("cut/data"), imported))]))`,
    );
    expect(found).toEqual([[100_000, 50_000], true, true, true]);
    expect(await rowsOf(work, 'w3', '--offset', ROWS - 1)).toMatchObject([{ n: ROWS - 1 }]);
  });
});

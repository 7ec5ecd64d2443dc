// Exported media is there, whole, for the loaders that people use.
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { lacksPython } from './support/needs.js';
import { png, python, quiver, rowsOf, scratch, writeFiles } from './support/run.js';
import { errorOf } from './support/stderr.js';

describe.skipIf(lacksPython())('media of which Parquet holds only the path', () => {
  async function linked(pathsOf) {
    const pictures = [await png(), await png()];
    const work = scratch({
      'set/a.png': pictures[0],
      'set/more/b.png': pictures[1],
      'private.png': await png(),
    });
    await python(
      work,
      `
import pyarrow as pa, pyarrow.parquet as pq
from datasets import Features, Image
schema = Features({"picture": Image()}).arrow_schema
pq.write_table(pa.table({"picture": [{"bytes": None, "path": path} for path in data]}, schema), "set/t.parquet")`,
      pathsOf(work),
    );
    return { work, md5s: pictures.map(md5) };
  }

  test.for(['parquet', 'hf-disk', 'jsonl'])('is embedded in %s', async (format) => {
    const { work, md5s } = await linked((root) => ['a.png', join(root, 'set/more/b.png')]);
    await quiver(work, 'export', 'set/t.parquet', '-t', 'out', '--format', format);
    await quiver(work, 'import', 'out', '-t', 'back', '--strict');
    expect((await rowsOf(work, 'back')).map(({ picture }) => picture.md5)).toEqual(md5s);
  });

  test.for(['gone.png', '../private.png'])('is refused, where it is %s', async (path) => {
    const { work } = await linked(() => ['a.png', path]);
    writeFiles(work, { 'r.yaml': 'source: set/t.parquet\nsteps: [{step: select}]' });
    for (const command of [
      ['export', 'set/t.parquet'],
      ['run', 'r.yaml'],
    ])
      expect(await errorOf(work, ...command, '-t', 'out')).toBe(
        `train, row 1: its media is only the path ${path}, which is not beside it; save the dataset with its bytes embedded, or put the file there.`,
      );
  });
});

test.skipIf(lacksPython())('a WebDataset of mixed and missing files loads in full', async () => {
  const jpeg = async (width) =>
    sharp(await png(width))
      .jpeg()
      .toBuffer();
  // What differs from the first five rows comes after them, where datasets no longer infers.
  const rows = Array.from({ length: 8 }, (_, i) => ({
    file_name: `${i}.${i % 3 === 1 ? 'png' : 'jpg'}`,
    mask_file_name: i === 1 || i === 7 ? 'mask.png' : null,
    score: i === 6 ? 0.5 : null,
  }));
  const work = scratch({
    'in/metadata.jsonl': rows.map((row) => JSON.stringify(row)).join('\n'),
    'in/mask.png': await png(3),
  });
  for (const [i, { file_name: name }] of rows.entries())
    writeFiles(work, { [`in/${name}`]: await (name.endsWith('png') ? png : jpeg)(10 + i) });
  await quiver(work, 'import', 'in', '-t', 'set');
  const { stderr } = await quiver(work, 'export', 'set', '-t', 'out', '--format', 'webdataset');
  expect(stderr).toContain('Every file of image is named KEY.jpg, those that are png too');
  const [inDatasets, inWebdataset] = await python(
    work,
    `
import webdataset
from datasets import load_dataset
print(json.dumps([
    [[row["jpg"].width, row["1.png"] and row["1.png"].width, row["json"]["score"]] for row in load_dataset("out")["train"]],
    [row["jpg"].width for row in webdataset.WebDataset("out/train-00000.tar", shardshuffle=False).decode("pil")]]))`,
  );
  expect(inDatasets).toEqual(rows.map((row, i) => [10 + i, row.mask_file_name && 3, row.score]));
  expect(inWebdataset).toEqual(rows.map((_, i) => 10 + i));
  await quiver(work, 'import', 'out', '-t', 'back', '--strict');
  expect(await rowsOf(work, 'back')).toEqual(await rowsOf(work, 'set'));
});

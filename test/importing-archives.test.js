// `quiver import` of archives and arrays that Python wrote.
import { mkdirSync, readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacksPython } from './support/needs.js';
import { pngs, python, scratch } from './support/run.js';
import { imported } from './support/imported.js';
import { errorOf } from './support/stderr.js';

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
      const otherwise = archive.endsWith('.zip') ? 'is not a zip archive' : 'damaged';
      expect(await errorOf(work, 'import', archive, '-t', 'cut')).toBe(
        `${join(work, archive)} is cut off or ${otherwise}. Copy or download it again.`,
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

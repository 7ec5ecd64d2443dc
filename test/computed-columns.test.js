// Columns that are worked out from a picture's file.
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { memorySource } from '../src/main/formats/bytes.ts';
import { traitsOf } from '../src/main/media/colour-mode.ts';
import { lacksPython } from './support/needs.js';
import { noise } from './support/pictures.js';
import { png, python, rowsOf, scratch } from './support/run.js';
import { serve } from './support/server.js';

let server;
beforeAll(async () => void (server = await serve(scratch(), scratch())));
afterAll(() => server.stop());

test('computed columns and quality scores are sorted, charted and ruled by, and not exported', async () => {
  const work = scratch({
    'in/sharp.jpg': await noise(1, 200).jpeg().toBuffer(),
    'in/soft.png': await noise(2, 200).blur(9).normalise().png().toBuffer(),
    'in/wide.png': await png(400, 100),
  });
  const window = await server.openInPlace(join(work, 'in'));
  expect(await window.rows({ sort: { column: 'aspect', descending: true } })).toMatchObject([
    {
      file_name: 'wide.png',
      aspect: 4,
      megapixels: 0.04,
      format: 'png',
      colour_mode: 'RGB',
      file_size: fs.statSync(join(work, 'in/wide.png')).size,
    },
    { format: 'jpeg' },
    {},
  ]);
  const rule = (name, action, target) => ({ name, type: 'float', action, target, default: 0 });
  const column = [rule('aspect', 'lt', 2), rule('sharpness', 'gt', 0.3)];
  const { table, funnel } = await window.setConfig(
    JSON.stringify({ source: [join(work, 'in')], filter: { column } }),
  );
  expect(funnel.steps.map(({ dropped }) => dropped)).toEqual([1, 1]);
  const chart = await window.call('distribution', {
    query: window.query(),
    column: table.fields.findIndex(({ name }) => name === 'sharpness'),
  });
  expect(chart).toMatchObject({ of: 'values', rows: 3, nulls: 1 });
  const [row, ...others] = await rowsOf(work, table.project.folder);
  expect([row.file_name, Object.keys(row).at(-1), others]).toEqual([
    'sharp.jpg',
    'orientation',
    [],
  ]);
});

test.skipIf(lacksPython())("colour modes and formats are Pillow's", async () => {
  const work = scratch();
  const expected = await python(
    work,
    `from PIL import Image
modes = {"png": ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"], "jpeg": ["L", "RGB", "CMYK"], "webp": ["RGB", "RGBA"],
         "gif": ["P"], "bmp": ["P", "RGB"], "tiff": ["1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "I;16", "I", "F"]}
found = {}
for kind in modes:
    for mode in modes[kind]:
        for lossless in [False, True] if kind == "webp" else [False]:
            name = f"{len(found)}.{kind}"
            picture = Image.new(mode, (9, 7))
            if mode == "P": picture.putpalette([200, 10, 30] * 256)
            picture.save(name, lossless=lossless)
            found[name] = {"format": kind, "colourMode": Image.open(name).mode}
print(json.dumps(found))`,
  );
  const found = Object.keys(expected).map((name) => [
    name,
    traitsOf(memorySource(fs.readFileSync(join(work, name)))),
  ]);
  expect(Object.fromEntries(found)).toEqual(expected);
});

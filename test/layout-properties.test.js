// The parsers and the index behind the rules for layouts, on seeded input.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textInMemory } from '../src/main/formats/text/decode.ts';
import { FileIndex, Fit } from '../src/main/import/layouts/file-index.ts';
import { parseYoloLine } from '../src/main/import/layouts/yolo-line.ts';
import { planImport } from '../src/main/import/plan.ts';
import { openCsv } from '../src/main/import/tables/csv.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { collect } from '../src/main/workers/pool.ts';
import { InputError } from '../src/shared/errors.ts';
import { seededRandom } from '../src/shared/random.ts';
import { colourMaskPicture } from '../src/renderer/detail/mask-colours.ts';
import { CASES, copyOf } from './support/run.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 1500) / 15;

const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 8 });

async function cellsOf(text, likeness) {
  const table = await openCsv(textInMemory('t.tsv', Buffer.from(text)), 'utf-8', {
    likeness,
    allowsStrayQuotes: true,
  });
  const records = await collect(table.records(({ message }) => expect.fail(message)));
  return records.flat().map(({ values }) => [...values.values()]);
}

test('a table that is quoted as it should be keeps every cell', () => {
  const cell = textOf('a', '"', '\n', ',', 'b b');
  const table = fc
    .integer({ min: 2, max: 3 })
    .chain((width) =>
      fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }),
    );
  const quote = (text) => (/["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return fc.assert(
    fc.asyncProperty(table, async (given) => {
      const rows = given.map((cells) => cells.map((text) => `${text}.`));
      const lines = [rows[0].map((_, i) => `c${i}`), ...rows].map(
        (cells) => `${cells.map(quote).join('\t')}\n`,
      );
      expect(await cellsOf(lines.join(''))).toEqual(rows);
    }),
  );
});

test('a list without quoting or a header keeps every row, and every word', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(textOf('a', '"', ',', ' b'), { minLength: 1 }),
      fc.constantFrom('|', '\t'),
      async (texts, delimiter) => {
        const rows = texts.map((text, i) => [`${i}.wav`, text.trim(), text.trim()]);
        const read = await cellsOf(
          rows.map((cells) => cells.join(delimiter)).join('\n'),
          (value) => (/^\d+\.wav$/.test(value) ? 4 : 0),
        );
        // A cell that is quoted just as a writer would quote it cannot be told from one that was.
        const words = (cells) => cells.map((cell) => (cell ?? '').replaceAll('"', ''));
        expect(read.map(words)).toEqual(rows.map(words));
      },
    ),
  ));

test('the index finds the files that a search of all would', () => {
  const folders = fc.array(fc.constantFrom('a', 'b', 'c'), { maxLength: 3 });
  const path = fc
    .tuple(folders, fc.constantFrom('x', 'y'))
    .map(([above, stem]) => [...above, `${stem}.png`].join('/'));
  fc.assert(
    fc.property(fc.uniqueArray(path), path, (names, value) => {
      const files = names.sort().map((name) => ({ name }));
      const match = new FileIndex(files, () => files).byEnd(value);
      const ending = names.filter((name) => `/${name}`.endsWith(`/${value}`));
      const found = match?.fit === Fit.end ? match.files.map(({ name }) => name) : [];
      if (ending.length > 0) expect(found).toEqual(ending);
      else for (const name of found) expect(value.endsWith(`/${name}`)).toBe(true);
    }),
  );
});

test("an outline's box is the smallest that holds its points", () => {
  const share = fc.integer({ min: 0, max: 1000 }).map((thousandths) => thousandths / 1000);
  fc.assert(
    fc.property(fc.array(fc.tuple(share, share), { minLength: 3 }), (points) => {
      const [across, down] = [0, 1].map((axis) => points.map((point) => point[axis]));
      expect(parseYoloLine(`3 ${points.flat().join(' ')}`)).toEqual({
        category: 3,
        corners: [Math.min(...across), Math.min(...down), Math.max(...across), Math.max(...down)],
      });
    }),
  );
});

test.for([
  ['white on black', [0, 0, 0, 255, 255, 255, 255, 255], [0, 255]],
  ['soft', [0, 0, 0, 255, 200, 200, 200, 255], [0, 200]],
  ['of classes', [0, 0, 0, 255, 2, 2, 2, 255], [0, 255]],
  ['in its alpha', [0, 0, 0, 0, 0, 0, 0, 255], [0, 255]],
  ['in colours', [0, 0, 0, 255, 128, 0, 0, 255], [0, 255]],
])('a mask that is %s covers the picture only where it is set', ([, given, alphas]) => {
  const pixels = Uint8ClampedArray.from(given);
  colourMaskPicture(pixels);
  expect([pixels[3], pixels[7]]).toEqual(alphas);
});

const WORDS = [
  '"',
  '|',
  '\n',
  '\t',
  ' ',
  ',',
  '[',
  ']',
  '{',
  '}',
  ':',
  'null',
  '-1',
  '1e999',
  '../',
  '\0',
  '\xff',
];

test.for([
  ['ljspeech', 'metadata.csv'],
  ['librispeech', 'dev-clean/12/202/12-202.trans.txt'],
  ['flickr8k', 'captions.txt'],
  ['kohya-meta-json', 'meta_cap.json'],
  ['roboflow-coco', 'train/_annotations.coco.json'],
  ['yolo-folders', 'data.yaml'],
  ['yolo-folders', 'labels/train/a.txt'],
  ['gallery-dl', 'post_1.jpg.json'],
  ['xlsx-metadata', 'metadata.xlsx'],
  ['zip-gbk', 'set.zip'],
])('%s with its %s damaged is read, or refused in words', async ([name, file]) => {
  const folder = copyOf(join(CASES, 'layouts', 'data', name));
  const good = readFileSync(join(folder, file));
  const random = seededRandom(7);
  const below = (most) => Math.floor(random() * most);
  const outcomes = new Set();
  for (let run = 0; run < RUNS; run++) {
    const bytes = Buffer.from(good);
    for (let left = 1 + below(3); left > 0; left--)
      bytes.write(WORDS[below(WORDS.length)], below(bytes.length), 'latin1');
    writeFileSync(join(folder, file), bytes);
    const outcome = await planImport([folder], {}, quietJob()).then(
      ({ problems, fields }) => JSON.stringify([problems, fields]),
      (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
    );
    outcomes.add(outcome);
  }
  expect(outcomes.size, 'the damage reached the parser').toBeGreaterThan(1);
});

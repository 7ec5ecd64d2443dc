// Files that share a stem with the media.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderOf, read, readOwn } from './support/read.js';
import { CASES } from './support/run.js';

describe('captions', () => {
  const UNRELATED = 'its name is not that of an image, or of a caption in use';

  test.for([
    ['beside', 'x/a.lab'],
    ['beside, after the whole name', 'x/a.png.tags'],
    ['in a parallel folder', 'captions/a.txt'],
    ['in a parallel tree', 'txt/x/a.txt'],
    ['in a folder below', 'x/prompts/a.txt'],
    ['in the folder above', 'a.txt'],
  ])('are found %s', async ([, name]) => {
    const { columns, rows } = await read('x/a.png', { [name]: 'one\r\n' });
    expect([columns, ...rows]).toEqual([
      ['image', 'text'],
      ['x/a.png', 'one'],
    ]);
  });

  test('of two kinds share a column until a picture has both, and either can be chosen', async () => {
    expect((await read('a.png, b.png', { 'a.txt': 'one', 'b.caption': 'two' })).rows).toEqual([
      ['a.png', 'one'],
      ['b.png', 'two'],
    ]);
    const folder = await folderOf('a.png', {
      'a.txt': 'one',
      'a.caption': 'two',
      'a.wd14': 'three',
    });
    const table = async (options) => {
      const { columns, rows } = await readOwn(folder, options);
      return Object.fromEntries(columns.slice(1).map((name, i) => [name, rows[0][i + 1]]));
    };
    expect(await table()).toEqual({ text: 'one', caption: 'two' });
    expect(await table({ captionExtension: '.caption' })).toEqual({ text: 'two', txt: 'one' });
    expect(await table({ captionExtension: 'wd14' })).toEqual({
      text: 'three',
      txt: 'one',
      caption: 'two',
    });
    expect(await table({ without: ['captions'] })).toEqual({});
    await expect(table({ captionExtension: 'cap' })).rejects.toThrow(
      'No .cap file shares its name with the media here. The extensions that do are caption, txt, wd14.',
    );
  });

  test.for([
    [
      'of a picture that is gone from another class',
      'cat/1.png, dog/2.png',
      'cat/2.txt',
      UNRELATED,
    ],
    [
      'that fit two classes',
      'cat/1.png, dog/1.png',
      'captions/1.txt',
      'its name fits files in several folders; put it beside its own',
    ],
    ['that are licences', 'cat/1.png', 'licenses/1.txt', UNRELATED],
    [
      'in some other folder that fits one picture of three',
      'x/1.png, x/2.png, x/3.png',
      'todo/1.txt',
      UNRELATED,
    ],
  ])('are not made of files %s', async ([, media, name, why]) => {
    const { columns, problems } = await read(media, { [name]: 'some words here' });
    expect(columns).not.toContain('text');
    expect(problems).toEqual([`${name}: ${why}`]);
  });
});

test("a JSON file's fields are columns, and a broken one loses no picture", async () => {
  const { columns, rows, problems, plan } = await read('a.png, b.png, c.png', {
    'a.json': '{"n": 9007199254740991, "tags": ["x"], "width": 5}',
    'b.json': '{"n": 2,',
    'a.npz': 'cache',
    'a_1024x1024_te.safetensors': 'cache',
    'c.xml': '<annotation/>',
  });
  expect(columns).toEqual(['image', 'n', 'tags', 'width_original']);
  expect(rows).toEqual([
    ['a.png', 9007199254740991, ['x'], 5],
    ['b.png', null, null, null],
    ['c.png', null, null, null],
  ]);
  expect(problems).toEqual([
    'b.json: line 1, column 9: expected a key in double quotes',
    'c.xml: annotations in XML are not read; convert them to COCO or YOLO',
  ]);
  expect(plan.ignored).toBe(2);
});

describe('a second picture', () => {
  test.for([
    ['mask', 'images/1.png, images/2.png', 'masks/1.png, masks/2.png'],
    ['mask', '1.png, 2.png', 'masks/1.png, masks/2.png'],
    ['mask', 'train/k_1.png, train/k_2.png', 'train_masks/k_1_mask.png, train_masks/k_2_mask.png'],
    ['mask', 'scans/p81.png, scans/p97.png', 'GroundTruth/p81.png, GroundTruth/p97.png'],
    ['mask', 'a.png, b.png', 'a_mask.png, b_mask.png'],
    ['control', 'a.png, b.png', 'a-condlabel.png, b-condlabel.png'],
    [
      'control',
      'target/0.png, target/1.png',
      'conditioning_images/0.png, conditioning_images/1.png',
    ],
  ])('is the %s of %s', async ([column, pictures, others]) => {
    const { columns, rows } = await read(`${pictures}, ${others}`);
    expect(columns).toEqual(['image', column]);
    expect(rows).toEqual(pictures.split(', ').map((name, i) => [name, others.split(', ')[i]]));
  });

  test.for([
    'mask/1.png, mask/2.png, no_mask/1.png, no_mask/2.png',
    'mask/ann.png, unmasked/ann.png',
    'control/A01.png, treated/A01.png',
    'control/1.png, test/1.png',
    'hats/1.png, masks/1.png',
    'hats/k7.png, masks/k7.png, shoes/k7.png',
    'gas.png, gas_mask.png, ski.png, hat.png',
  ])('is not seen in %s', async (media) => {
    expect((await read(media)).rows.map(([name]) => name).sort()).toEqual(media.split(', ').sort());
  });

  test('is never a row without its picture, unless the rule is off', async () => {
    const folder = await folderOf('a.png, a-masklabel.png, b.png, z-masklabel.png');
    const { rows, problems } = await readOwn(folder);
    expect(rows).toEqual([
      ['a.png', 'a-masklabel.png'],
      ['b.png', null],
    ]);
    expect(problems).toEqual(['z-masklabel.png: it is a mask that belongs to no one picture']);
    expect((await readOwn(folder, { without: ['masks'] })).rows).toHaveLength(4);
  });

  test('that a table names is one column, and a stem means the picture', async () => {
    const media = 'images/a1.png, masks/a1.png';
    const named = await read(media, {
      't.csv': 'mask_path,image_path\nmasks/a1.png,images/a1.png',
    });
    expect([named.columns, ...named.rows]).toEqual([
      ['image', 'mask'],
      ['images/a1.png', 'masks/a1.png'],
    ]);
    expect((await read(media, { 't.csv': 'id,n\na1,5' })).rows).toEqual([
      ['images/a1.png', 5, 'a1', 'masks/a1.png'],
    ]);
  });
});

test.for([{}, { 'b.txt': 'a caption' }])(
  'a folder of videos is refused with what to do, beside %j',
  async (others) => {
    const video = readFileSync(join(CASES, 'layouts/data/other-audio/b.webm'));
    await expect(read('', { 'b.webm': video, ...others })).rejects.toThrow(
      'b.webm: it is WebM audio, which Quiver does not read; convert it to WAV or FLAC',
    );
  },
);

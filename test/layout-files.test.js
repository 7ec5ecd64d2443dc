// Files that share a stem with the media, and boxes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { folderOf, read, readOwn } from './support/read.js';
import { CASES } from './support/run.js';

describe('captions', () => {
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
    await expect(table({ captionExtension: 'cap' })).rejects.toThrow('caption, txt, wd14');
  });

  test.for([
    ['of a picture that is gone from another class', 'cat/1.png, dog/2.png', 'cat/2.txt'],
    ['that fit two classes', 'cat/1.png, dog/1.png', 'captions/1.txt'],
    ['that are licences', 'cat/1.png', 'licenses/1.txt'],
    [
      'in some other folder that fits one picture of three',
      'x/1.png, x/2.png, x/3.png',
      'todo/1.txt',
    ],
  ])('are not made of files %s', async ([, media, name]) => {
    const { columns, problems } = await read(media, { [name]: 'some words here' });
    expect(columns).not.toContain('text');
    expect(problems).toEqual([expect.stringMatching(`^${name}`)]);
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
    expect.stringMatching(/^b.json: .*line 1/),
    expect.stringMatching(/^c.xml: .*convert them to COCO/),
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

describe('YOLO', () => {
  test('boxes, outlines and confidences become pixels, and a bad line is told', async () => {
    const { rows, problems } = await read('a.png, b.png, c.png', {
      'a.txt':
        '1 0.5 0.5 0.5 0.25\r\n0 0.25 0.25 0.75 0.25 0.5 1\r\n0 .5 .5 1 1 0.93\r\n0 10 10 20 20\r\n7 .5 .5 1 1',
      'b.txt': '',
      'data.yaml': 'names:\n  0: no\n  1: "007"',
    });
    expect(rows).toEqual([
      [
        'a.png',
        {
          bbox: [
            [12, 12, 24, 8],
            [12, 8, 24, 24],
            [0, 0, 48, 32],
          ],
          category: ['007', 'no', 'no'],
        },
      ],
      ['b.png', { bbox: [], category: [] }],
      ['c.png', null],
    ]);
    expect(problems).toEqual([
      expect.stringMatching(/^a.txt, line 4/),
      expect.stringMatching(/^a.txt, line 5: data.yaml has no class 7/),
    ]);
  });

  test('numbers in another notation, or cut short, are told and are no caption', async () => {
    const { columns, problems } = await read('a.png, b.png', {
      'a.txt': 'car 0.0 0 1.5 10 10 20 20',
      'b.txt': '0 0.5',
    });
    expect(columns).not.toContain('text');
    expect(problems).toEqual([
      expect.stringMatching(/^a.txt, line 1: it is not a class/),
      expect.stringMatching(/^b.txt, line 1/),
    ]);
  });

  test.for([2, 3, 4, 5, 6, 7, 8])(
    'a box of a picture with the orientation %i lies on its object',
    async (orientation) => {
      const patch = {
        input: { create: { width: 8, height: 4, channels: 3, background: 'white' } },
        left: 4,
        top: 8,
      };
      const black = sharp({ create: { width: 48, height: 32, channels: 3, background: 'black' } });
      const picture = await black.composite([patch]).withMetadata({ orientation }).png().toBuffer();
      const upright = await sharp(picture).autoOrient().png().toBuffer({ resolveWithObject: true });
      const { info } = await sharp(upright.data)
        .trim({ background: 'black' })
        .toBuffer({ resolveWithObject: true });
      const { width, height } = upright.info;
      const centre = [
        (info.width / 2 - info.trimOffsetLeft) / width,
        (info.height / 2 - info.trimOffsetTop) / height,
      ];
      const line = [0, ...centre, info.width / width, info.height / height].join(' ');
      const { rows } = await read('', { 'a.png': picture, 'a.txt': line });
      expect(rows[0][1]).toEqual({ bbox: [[4, 8, 8, 4]], category: ['0'] });
    },
  );

  test('numbers are never a caption, and captions beside them stay', async () => {
    const folder = await folderOf('images/0.png, images/1.png', {
      'images/0.txt': '1 girl, 2 hats',
      'labels/0.txt': '0 0.5 0.5 1 1 0.1 0.1 2',
      'labels/9.txt': '1 0.5 0.5 1 1\n0 0.5 0.5 1 1',
      'pose.yaml': 'names: [person]\nkpt_shape: [1, 3]',
    });
    expect((await readOwn(folder)).rows).toEqual([
      ['images/0.png', '1 girl, 2 hats', { bbox: [[0, 0, 48, 32]], category: ['person'] }],
      ['images/1.png', null, null],
    ]);
    expect((await readOwn(folder, { without: ['boxes'] })).columns).toEqual(['image', 'text']);
    const digits = await read(
      'a.png',
      { 'a.txt': '4 8 1 5 2' },
      { without: ['boxes'], captionExtension: 'txt' },
    );
    expect(digits.rows).toEqual([['a.png', '4 8 1 5 2']]);
  });
});

describe('COCO', () => {
  const coco = (ids, annotations, categories = []) => ({
    images: ids.map((id) => ({ id, file_name: `${id}.png` })),
    annotations,
    categories,
  });
  const box = (image_id, category_id) => ({
    image_id,
    category_id,
    bbox: [1, 2, 3, 4.5],
    segmentation: [[1, 2.5e1]],
  });

  test('instances and captions meet in one row, and classes merge by name', async () => {
    const { splits, problems } = await read(
      'train2017/1.png, train2017/2.png, val2017/1.png, test2017/4.png',
      {
        'annotations/instances_train2017.json': coco(
          [1, 2],
          [box(1, 9), box(5, 9), box(1, 4)],
          [{ id: 9, name: 'car' }],
        ),
        'annotations/instances_val2017.json': coco(
          [1],
          [{ ...box(1, 9), iscrowd: 1 }],
          [{ id: 9, name: 'owl' }],
        ),
        'annotations/captions_train2017.json': coco(
          [1, 2],
          [
            { image_id: 1, caption: 'one' },
            { image_id: 1, caption: 'two' },
          ],
        ),
      },
    );
    const objects = (category, isCrowd) => ({
      bbox: [[1, 2, 3, 4.5]],
      category: [category],
      iscrowd: [isCrowd],
    });
    expect(splits).toEqual({
      train: [
        ['train2017/1.png', 'one', objects('car', false)],
        ['train2017/1.png', 'two', objects('car', false)],
        ['train2017/2.png', null, { bbox: [], category: [], iscrowd: [] }],
      ],
      validation: [['val2017/1.png', null, objects('owl', true)]],
      test: [['test2017/4.png', null, null]],
    });
    expect(problems).toEqual([
      expect.stringContaining('annotation 2 names the image 5'),
      expect.stringContaining('annotation 3 names the category 4'),
    ]);
  });

  test('a NaN, as Python writes it, costs only its own box', async () => {
    const text = JSON.stringify(
      coco([1], [box(1, 9), box(1, 9)], [{ id: 9, name: 'car' }]),
    ).replace('4.5', 'NaN');
    const { rows, problems } = await read('1.png', { 'a.json': text });
    expect(rows[0][1].bbox).toEqual([[1, 2, 3, 4.5]]);
    expect(problems).toEqual(['a.json: annotation 1 has no bbox of four numbers']);
  });

  test('ids past 2⁵³ stay apart', async () => {
    const text = JSON.stringify(coco([1, 2], [box(2, 9)], [{ id: 9, name: 'car' }])).replace(
      /id":([12])\b/g,
      'id":900719925474099000$1',
    );
    const { rows } = await read('1.png, 2.png', { 'a.json': text });
    expect(rows.map(([, { category }]) => category)).toEqual([[], ['car']]);
  });
});

test.for([{}, { 'b.txt': 'a caption' }])(
  'a folder of videos is refused with what to do, beside %j',
  async (others) => {
    const video = readFileSync(join(CASES, 'layouts/data/other-audio/b.webm'));
    await expect(read('', { 'b.webm': video, ...others })).rejects.toThrow(
      /b.webm: it is WebM.*convert it/,
    );
  },
);

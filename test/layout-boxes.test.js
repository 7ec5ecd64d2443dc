// Boxes in the formats of YOLO and COCO.
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { folderOf, read, readOwn } from './support/read.js';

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
      'a.txt, line 4: it is not a class and four shares of the picture, so this box is left out',
      'a.txt, line 5: data.yaml has no class 7, so this box is left out; add the class there',
    ]);
  });

  test('numbers in another notation, or cut short, are told and are no caption', async () => {
    const { columns, problems } = await read('a.png, b.png', {
      'a.txt': 'car 0.0 0 1.5 10 10 20 20',
      'b.txt': '0 0.5',
    });
    expect(columns).toEqual(['image', 'objects']);
    expect(problems).toEqual([
      'a.txt, line 1: it is not a class and four shares of the picture, so this box is left out',
      'b.txt, line 1: it is not a class and four shares of the picture, so this box is left out',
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
      'annotations/instances_train2017.json: annotation 2 names the image 5, which "images" lacks',
      'annotations/instances_train2017.json: annotation 3 names the category 4, which "categories" lacks',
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

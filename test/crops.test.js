// A crop is a layer: the sources stay as they are, and every export is cut, with its masks and boxes.
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { reshape } from '../src/main/media/reshape.ts';
import { cropBoxes } from '../src/main/shards/crop-boxes.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { inShape, moved, resized, scaled } from '../src/renderer/crop/frame.ts';
import { TEXT, value } from '../src/shared/features.ts';
import { png, quiver, readJson, rowsOf, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { bucketsFor, exportFor } from './support/trainers.js';

const RIGHT_HALF = { left: 0.5, top: 0, width: 0.5, height: 1 };

/** Each pixel's red is its column and its green its row, so a cut shows where it was made. */
function gradient(width, height) {
  const pixels = Buffer.from(
    Array.from({ length: width * height }, (_, i) => [i % width, Math.floor(i / width), 7]).flat(),
  );
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

async function cornerOf(file) {
  const { data, info } = await sharp(file)
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { size: [info.width, info.height], corner: [data[0], data[1]] };
}

async function opened(files) {
  const work = scratch(files);
  const server = await serve(work);
  onTestFinished(() => server.stop());
  const window = await server.openInPlace('p');
  async function crop(name, region, boxes) {
    const { id } = (await window.rows()).find(({ file_name }) => file_name === name);
    await window.call('crop', { id, region, boxes });
    return (await window.project()).folder;
  }
  return { work, crop, warnings: server.warnings, ...window };
}

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'a part of a picture with orientation %i is that of the upright one',
  async (orientation) => {
    const bytes = await gradient(40, 24).withMetadata({ orientation }).png().toBuffer();
    const region = { left: 3, top: 5, width: 11, height: 7 };
    const upright = await sharp(bytes).autoOrient().png().toBuffer();
    const cut = await reshape(bytes, { orientation, region, size: region, isMask: false });
    expect(await sharp(cut).raw().toBuffer()).toEqual(
      await sharp(upright).extract(region).raw().toBuffer(),
    );
  },
);

describe('boxes', () => {
  const list = (item) => ({ kind: 'list', item });
  const struct = (fields) => ({ kind: 'struct', fields: fieldsOf(fields) });
  const fieldsOf = (features) =>
    Object.entries(features).map(([name, feature]) => ({ name, feature }));
  const float = value('float64');
  const box = list(value('float64'));
  const cut = (features, cells, format = 'xywh', orientation = 1) =>
    cropBoxes(fieldsOf(features), cells, {
      picture: { width: 200, height: 100, orientation },
      region:
        orientation === 1
          ? { left: 100, top: 0, width: 100, height: 100 }
          : { left: 0, top: 100, width: 100, height: 100 },
      format,
    });
  const gone = [10, 10, 20, 20];
  const halved = [80, 0, 40, 10];
  const inside = [150, 50, 10, 10];

  test('in a struct of lists lose their class and area too', () => {
    const objects = struct({ bbox: list(box), category: list(TEXT), area: list(float) });
    expect(
      cut({ objects }, [
        [
          [gone, halved, inside],
          ['a', 'b', 'c'],
          [400, 400, 100],
        ],
      ]),
    ).toEqual([
      [
        [
          [0, 0, 20, 10],
          [50, 50, 10, 10],
        ],
        ['b', 'c'],
        [200, 100],
      ],
    ]);
  });

  test('in a list of structs, in columns side by side, and alone', () => {
    expect(
      cut({ objects: list(struct({ box, name: TEXT })) }, [
        [
          [gone, 'a'],
          [inside, 'c'],
        ],
      ]),
    ).toEqual([[[[50, 50, 10, 10], 'c']]]);
    expect(
      cut({ boxes: list(box), labels: list(TEXT) }, [
        [gone, inside],
        ['a', 'c'],
      ]),
    ).toEqual([[[50, 50, 10, 10]], ['c']]);
    const sides = { xmin: box, ymin: box, xmax: box, ymax: box };
    expect(
      cut(sides, [
        [10, 150],
        [10, 50],
        [30, 160],
        [30, 60],
      ]),
    ).toEqual([[50], [50], [60], [60]]);
    expect(cut({ bbox: box }, [gone])).toEqual([null]);
  });

  test('as shares stay shares, and turn with their picture', () => {
    expect(cut({ bbox: box }, [[0.75, 0.5, 0.25, 0.5]], 'centre')).toEqual([[0.5, 0.5, 0.5, 0.5]]);
    expect(cut({ bbox: box }, [[150, 0, 20, 10]], 'xywh', 6)).toEqual([[90, 50, 10, 20]]);
  });
});

test('a frame never leaves its picture, and keeps a shape that it is given', () => {
  const whole = { width: 300, height: 200 };
  const amount = fc.integer({ min: -400, max: 400 });
  const corner = fc.record({ x: fc.constantFrom(-1, 1), y: fc.constantFrom(-1, 1) });
  const shape = { width: 3, height: 4 };
  const step = fc.oneof(
    fc.tuple(amount, amount).map((by) => (frame) => moved(frame, ...by, whole)),
    fc.tuple(corner, amount, amount).map(
      ([at, ...by]) =>
        (frame) =>
          resized(frame, at, by, whole, shape),
    ),
    fc
      .double({ min: 0.01, max: 9, noNaN: true })
      .map((factor) => (frame) => scaled(frame, factor, whole)),
  );
  const holds = fc.property(fc.array(step), (steps) => {
    const { left, top, width, height } = steps.reduce(
      (frame, take) => take(frame),
      inShape({ left: 0, top: 0, ...whole }, shape, whole),
    );
    expect(
      Math.min(left, top, whole.width - left - width, whole.height - top - height),
    ).toBeGreaterThan(-1e-6);
    expect(width / height).toBeCloseTo(0.75);
    expect(width).toBeGreaterThan(8);
  });
  fc.assert(holds, { seed: 17 });
});

describe('a cropped row', () => {
  async function pair() {
    const picture = await gradient(200, 100).png().toBuffer();
    const mask = await gradient(100, 50).extractChannel(0).linear(2, 40).png().toBuffer();
    const files = {
      'p/images/a.png': picture,
      'p/masks/a.png': mask,
      'p/control/a.png': picture,
      'p/images/a.txt': 'a',
    };
    for (const folder of ['images', 'masks', 'control'])
      files[`p/${folder}/b.png`] = await png(64, 32);
    return opened(files);
  }

  test('changes its bucket, keeps its place among the worst, and is undone', async () => {
    const { work, call, crop, rows, project } = await pair();
    const worst = () => rows({ focus: { kind: 'worst-crops' } });
    const order = (await worst()).map(({ id }) => id);
    const folder = await crop('images/a.png', RIGHT_HALF);
    const [first, second] = await worst();
    expect([first.id, second.id, first.isCropped, second.isCropped]).toEqual([
      ...order,
      true,
      undefined,
    ]);
    expect(first.crop).toMatchObject({
      bucket: { width: 1024, height: 1024 },
      loss: 0,
      own: { left: 100, top: 0, width: 100, height: 100 },
    });
    expect((await project()).edits.cells).toBe(1);
    expect(
      (await bucketsFor(work, folder, 'onetrainer')).buckets.map(({ width }) => width),
    ).toEqual([1472, 1024]);

    await crop('images/a.png', undefined);
    expect(await rows({ focus: { kind: 'cropped' } })).toEqual([]);
    await call('travel', { direction: 'undo' });
    expect(await rows({ focus: { kind: 'cropped' } })).toHaveLength(1);
  });

  test('is cut for a trainer with its mask and control picture, under a new stem', async () => {
    const { work, crop } = await pair();
    const original = readFileSync(join(work, 'p/images/a.png'));
    await exportFor(work, 'p', 'ai-toolkit');
    await exportFor(work, await crop('images/a.png', RIGHT_HALF), 'ai-toolkit');
    const files = filesUnder(join(work, 'ai-toolkit'))
      .filter((name) => /\/a.*png$/.test(name))
      .sort();
    expect(files.map((name) => name.replace(/[0-9a-f]{8}/, '#'))).toEqual([
      'control/p/a-#.png',
      'images/p/a-#.png',
      'masks/p/a-#.png',
    ]);
    expect(
      await Promise.all(files.map((name) => cornerOf(join(work, 'ai-toolkit', name)))),
    ).toEqual([
      { size: [100, 100], corner: [100, 0] },
      { size: [100, 100], corner: [100, 0] },
      { size: [100, 100], corner: [140, 140] },
    ]);
    expect(readFileSync(join(work, 'p/images/a.png'))).toEqual(original);
  });

  test('is cut in a dataset, whose sizes and MD5s are then true', async () => {
    const { work, crop } = await pair();
    const folder = await crop('images/a.png', RIGHT_HALF);
    await quiver(work, 'import', folder, '-t', 'packed');
    await quiver(work, 'verify', 'packed');
    await quiver(work, 'export', folder, '-t', 'loose', '--format', 'folder');
    const steps = '[{step: shuffle, seed: 1}, {step: sort, column: file_name}, {step: upright}]';
    writeFiles(work, { 'recipe.yaml': `{version: 1, source: '${folder}', steps: ${steps}}` });
    await quiver(work, 'run', 'recipe.yaml', '-t', 'ran');
    await quiver(work, 'export', folder, '-t', 'hub');
    for (const path of [folder, 'packed', 'loose', 'ran', 'hub']) {
      const [row] = await rowsOf(work, path);
      expect(row).toMatchObject({ width: 100, height: 100, md5: row.image.md5 });
    }
    expect(await cornerOf(join(work, 'loose/train/images/a.png'))).toEqual({
      size: [100, 100],
      corner: [100, 0],
    });
  });

  test('is cut for HunyuanDiT, where a list still knows it by its own MD5', async () => {
    const { work, crop, rows, setConfig } = await pair();
    const [{ md5 }] = await rows();
    writeFiles(work, { 'more.txt': md5 });
    await setConfig(
      `source: ['${join(work, 'p')}']\nrepeater: {md5: [{name: m, path: '${join(work, 'more.txt')}', type: list, repeat: 3}]}`,
    );
    for (const [left, bucket] of [
      [0.5, '1024x1024'],
      [0.75, '1344x704'],
    ]) {
      await exportFor(
        work,
        await crop('images/a.png', { ...RIGHT_HALF, left, width: 1 - left }),
        'hunyuandit',
      );
      expect(readJson(work, 'hunyuandit/index_multireso.json').group_length[bucket]).toEqual([3]);
      const [row] = await rowsOf(work, 'hunyuandit/index.json');
      expect(row).toMatchObject({ md5, converted_md5: row.image.md5, width: 200 * (1 - left) });
    }
  });

  test('follows its file when that is renamed, or replaced by a larger one', async () => {
    const { work, crop, refresh } = await opened({
      'p/a.png': await gradient(100, 50).png().toBuffer(),
      'p/b.png': await png(100, 50),
    });
    await crop('a.png', RIGHT_HALF);
    const folder = await crop('b.png', RIGHT_HALF);
    renameSync(join(work, 'p/a.png'), join(work, 'p/z.png'));
    writeFiles(work, { 'p/b.png': await png(200, 100) });
    await refresh();
    expect(
      (await rowsOf(work, folder)).map(({ file_name, width, height }) => [
        file_name,
        width,
        height,
      ]),
    ).toEqual([
      ['b.png', 100, 100],
      ['z.png', 50, 50],
    ]);
  });

  test('takes its YOLO boxes along', async () => {
    const { work, crop } = await opened({
      'p/images/a.png': await png(200, 100),
      'p/images/b.png': await png(200, 100),
      'p/labels/a.txt': '0 0.1 0.5 0.1 0.2\n1 0.75 0.5 0.1 0.2\n',
      'p/labels/b.txt': '0 0.1 0.5 0.1 0.2\n',
    });
    const [cut, whole] = await rowsOf(work, await crop('images/a.png', RIGHT_HALF));
    expect(cut.objects).toEqual({
      bbox: [[40, 40, 20, 20].map((n) => expect.closeTo(n))],
      category: [1],
    });
    expect(whole.objects.category).toEqual([0]);
  });

  test('has its boxes cut as two corners where only that fits them', async () => {
    const { work, crop, warnings } = await opened({
      'p/a.png': await png(200, 100),
      'p/metadata.jsonl': JSON.stringify({ file_name: 'a.png', bbox: [150, 60, 190, 90] }),
    });
    expect((await rowsOf(work, await crop('a.png', RIGHT_HALF)))[0].bbox).toEqual([50, 60, 90, 90]);
    expect(warnings).toEqual([]);
  });

  test('warns where no format fits its boxes', async () => {
    const { crop, warnings } = await opened({
      'p/a.png': await png(200, 100),
      'p/metadata.jsonl': JSON.stringify({ file_name: 'a.png', bbox: [20, 150, 60, 190] }),
    });
    await crop('a.png', RIGHT_HALF);
    expect(warnings).toEqual([expect.stringContaining('They are cut as xywh')]);
  });

  test('that does not decode stops an export by name, unless it is dropped', async () => {
    const whole = await gradient(200, 100).png().toBuffer();
    const { work, crop, setConfig } = await opened({
      'p/a.png': await png(64, 64),
      'p/b.png': whole.subarray(0, 120),
      'p/c.png': await png(64, 64),
    });
    const folder = await crop('b.png', RIGHT_HALF);
    await expect(exportFor(work, folder, 'onetrainer')).rejects.toThrow(
      'b.png cannot be cropped. Does not decode. Reset its crop',
    );
    await setConfig(
      `source: ['${join(work, 'p')}']\nfilter: {column: [{name: width, type: int, action: lt, target: 100, default: 0}]}`,
    );
    expect((await exportFor(work, folder, 'onetrainer')).stdout).toContain('2 pictures');
  });
});

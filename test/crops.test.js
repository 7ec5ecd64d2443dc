// A crop is a layer: the sources stay as they are, and every export is cut, with its masks and boxes.
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { filesUnder } from '../src/main/system/folders.ts';
import { gradient } from './support/gradient.js';
import { png, quiver, readJson, rowsOf, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { bucketsFor, exportFor } from './support/trainers.js';

const RIGHT_HALF = { left: 0.5, top: 0, width: 0.5, height: 1 };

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
    expect(warnings).toEqual([
      'In no format do the boxes lie inside their stored pictures. They are cut as xywh, so check that they are drawn in the right place.',
    ]);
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
    expect((await exportFor(work, folder, 'onetrainer')).stdout).toContain(
      '\n  2 pictures  ×1  images/p\n',
    );
  });
});

// What holds for the export to every trainer's folders: opening it, and writing it again.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { lacksPython } from './support/needs.js';
import { png, quiver, rowsOf, scratch, writeFiles } from './support/run.js';
import { captionedPictures, exportAgain, textOf } from './support/trainer-folders.js';
import {
  bucketsFor,
  CONFIGS,
  exportFor,
  FOLDER_TRAINERS,
  pairedPictures,
} from './support/trainers.js';

describe.each(FOLDER_TRAINERS)('the export for %s', (trainer) => {
  test('opens with the same pictures, captions and repeats', async () => {
    const work = scratch({
      ...(await captionedPictures(
        'a/x/1',
        'a/y/1',
        'a/y/README',
        'a/y/1-masklabel2',
        'test/1',
        'test/2',
        'b/猫 #1',
      )),
      'b/bare.JPG': await sharp(await png(64, 96))
        .jpeg()
        .toBuffer(),
      'b/misnamed.jpg': await png(96, 64),
      'c.yaml':
        'source: [a, {test: {repeat: 2}}, {b: {repeat: 3}}]\nrepeater: {md5: [{name: more, path: more.txt, type: list, repeat: 5}]}',
    });
    writeFiles(work, { 'more.txt': md5(readFileSync(join(work, 'a/x/1.png'))) });
    await exportFor(work, 'c.yaml', trainer);
    await quiver(work, 'new', 'again', trainer);
    const brief = (rows) => rows.map(({ image, text }) => `${image.md5} ${text ?? ''}`).sort();
    const kept = await rowsOf(work, 'c.yaml');
    expect(kept).toHaveLength(5 + 3 + 4 + 9);
    expect(brief(await rowsOf(work, 'again'))).toEqual(brief(kept));
    const { stderr, stdout } = await quiver(work, 'rows', trainer);
    expect([stdout.trim().split('\n').length, stderr.includes('left out')]).toEqual([9, false]);
    const figuresOf = async (path) =>
      (await bucketsFor(work, path, trainer, { batch_size: 2 })).buckets;
    expect(await figuresOf(trainer)).toEqual(await figuresOf('c.yaml'));
  });

  test.skipIf(lacksPython())('opens with its masks and control pictures', async () => {
    const work = scratch();
    await pairedPictures(work);
    await exportFor(work, 'pairs', trainer);
    const plainOf = async (path) =>
      (await rowsOf(work, path)).find(({ text }) => text === 'about plain');
    const before = await plainOf('pairs');
    const after = await plainOf(trainer);
    expect(await rowsOf(work, trainer)).toHaveLength(12);
    expect(after.mask).toEqual(trainer === 'musubi-tuner' ? undefined : before.mask);
    expect(after.control).toEqual(trainer === 'sd-scripts' ? undefined : before.control);
  });

  test('again writes only what changed, and leaves caches and other files', async () => {
    const work = scratch({
      ...(await captionedPictures('p/a', 'p/b', 'p/c')),
      'c.yaml': 'source: [p]',
    });
    await exportFor(work, 'c.yaml', trainer);
    const theirs = [
      'images/p/c_1024x1024_sdxl.npz',
      'images/p/cache/model/x.bin',
      'cache/p/c.safetensors',
      'notes.md',
    ];
    writeFiles(join(work, trainer), Object.fromEntries(theirs.map((name) => [name, 'theirs'])));
    expect(await exportAgain(work, 'c.yaml', trainer)).toMatchObject({ written: [], removed: [] });

    writeFiles(work, { 'p/b.txt': 'another caption', ...(await captionedPictures('p/0')) });
    rmSync(join(work, 'p/c.png'));
    expect(await exportAgain(work, 'c.yaml', trainer)).toMatchObject({
      written: ['images/p/0.png', 'images/p/0.txt', 'images/p/b.txt'],
      removed: ['images/p/c.png', 'images/p/c.txt'],
    });
    writeFiles(work, { 'c.yaml': 'source: [{p: {repeat: 4}}]' });
    expect(await exportAgain(work, 'c.yaml', trainer)).toMatchObject({
      written: [CONFIGS[trainer]],
      removed: [],
    });
    theirs.forEach((name) => expect(textOf(work, trainer, name)).toBe('theirs'));
  });

  test('names the folder that another machine has', async () => {
    const work = scratch(await captionedPictures('p/a'));
    const { stdout } = await exportFor(work, 'p', trainer, {}, '--path-prefix', `${work}=D:\\sets`);
    const config = textOf(work, trainer, CONFIGS[trainer]);
    expect(config).toContain(`"D:/sets/${trainer}/images/p"`);
    expect(config + stdout).not.toContain(work);
  });
});

// An export in a trainer's folders: what it writes, what it leaves alone, and opening it again.
import {
  chmodSync,
  cpSync,
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { parse as parseToml } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { lacksPython } from './support/needs.js';
import { png, quiver, readJson, refusal, rowsOf, scratch, writeFiles } from './support/run.js';
import {
  bucketsFor,
  CONFIGS,
  exportFor,
  FOLDER_TRAINERS,
  pairedPictures,
} from './support/trainers.js';

const RECORD = '.quiver-trainer.jsonl';
const textOf = (...path) => readFileSync(join(...path), 'utf8');
const listed = (...path) =>
  filesUnder(join(...path))
    .filter((name) => name !== RECORD)
    .sort();

/** By file, what changes whenever it is written. */
function stampsOf(folder) {
  const stampOf = (name) => statSync(join(folder, name), { bigint: true });
  return new Map(
    listed(folder).map((name) => [name, `${stampOf(name).ino} ${stampOf(name).mtimeNs}`]),
  );
}

async function captioned(...stems) {
  const files = {};
  for (const stem of stems)
    Object.assign(files, { [`${stem}.png`]: await png(64, 64), [`${stem}.txt`]: `about ${stem}` });
  return files;
}

/** Exports again, and gives the files that were written and those that went. */
async function again(work, path, trainer, settings) {
  const before = stampsOf(join(work, trainer));
  const { stderr } = await exportFor(work, path, trainer, settings);
  const after = stampsOf(join(work, trainer));
  return {
    written: [...after.keys()].filter((name) => after.get(name) !== before.get(name)),
    removed: [...before.keys()].filter((name) => !after.has(name)),
    stderr,
  };
}

describe.each(FOLDER_TRAINERS)('the export for %s', (trainer) => {
  test('opens with the same pictures, captions and repeats', async () => {
    const work = scratch({
      ...(await captioned(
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
    const work = scratch({ ...(await captioned('p/a', 'p/b', 'p/c')), 'c.yaml': 'source: [p]' });
    await exportFor(work, 'c.yaml', trainer);
    const theirs = [
      'images/p/c_1024x1024_sdxl.npz',
      'images/p/cache/model/x.bin',
      'cache/p/c.safetensors',
      'notes.md',
    ];
    writeFiles(join(work, trainer), Object.fromEntries(theirs.map((name) => [name, 'theirs'])));
    expect(await again(work, 'c.yaml', trainer)).toMatchObject({ written: [], removed: [] });

    writeFiles(work, { 'p/b.txt': 'another caption', ...(await captioned('p/0')) });
    rmSync(join(work, 'p/c.png'));
    expect(await again(work, 'c.yaml', trainer)).toMatchObject({
      written: ['images/p/0.png', 'images/p/0.txt', 'images/p/b.txt'],
      removed: ['images/p/c.png', 'images/p/c.txt'],
    });
    writeFiles(work, { 'c.yaml': 'source: [{p: {repeat: 4}}]' });
    expect(await again(work, 'c.yaml', trainer)).toMatchObject({
      written: [CONFIGS[trainer]],
      removed: [],
    });
    theirs.forEach((name) => expect(textOf(work, trainer, name)).toBe('theirs'));
  });

  test('names the folder that another machine has', async () => {
    const work = scratch(await captioned('p/a'));
    const { stdout } = await exportFor(work, 'p', trainer, {}, '--path-prefix', `${work}=D:\\sets`);
    const config = textOf(work, trainer, CONFIGS[trainer]);
    expect(config).toContain(`"D:/sets/${trainer}/images/p"`);
    expect(config + stdout).not.toContain(work);
  });
});

describe('files', () => {
  test('an untouched picture keeps its bytes, in a file of its own that can be written', async () => {
    const work = scratch(await captioned('p/a'));
    chmodSync(join(work, 'p/a.png'), 0o444);
    await exportFor(work, 'p', 'onetrainer');
    const [original, copy] = ['p/a.png', 'onetrainer/images/p/a.png'].map((name) =>
      join(work, name),
    );
    expect(readFileSync(copy)).toEqual(readFileSync(original));
    expect(statSync(copy)).toMatchObject({
      nlink: 1,
      mode: expect.toSatisfy((mode) => (mode & 0o200) > 0),
    });
  });

  test('equal stems are told apart, and none is given to other pixels later', async () => {
    const work = scratch(await captioned('p/x/a', 'p/y/A', 'p/y/b'));
    const stems = () => listed(work, 'sd-scripts/images/p').filter((name) => name.endsWith('.png'));
    await exportFor(work, 'p', 'sd-scripts');
    const [marked] = stems();
    expect(stems()).toEqual([expect.stringMatching(/^A-[0-9a-f]{8}\.png$/), 'a.png', 'b.png']);
    expect(textOf(work, 'sd-scripts/images/p', marked.replace('png', 'txt'))).toBe('about p/y/A');

    rmSync(join(work, 'p/x'), { recursive: true });
    writeFiles(work, { 'p/y/b.png': await png(64, 64) });
    await exportFor(work, 'p', 'sd-scripts');
    expect(stems()).toEqual([marked, expect.stringMatching(/^b-[0-9a-f]{8}\.png$/)]);
  });

  test("the user's pictures are never replaced, and changes to Quiver's are set aside", async () => {
    const work = scratch({
      ...(await captioned('p/a', 'p/b', 'p/c')),
      'sd-scripts/images/p/a.jpg': 'mine',
    });
    const { stderr } = await exportFor(work, 'p', 'sd-scripts');
    expect(stderr).toContain('in its folders, and so trained on: images/p/a.jpg');
    expect(existsSync(join(work, 'sd-scripts/images/p/a.txt'))).toBe(false);

    const edits = {
      'images/p/b.txt': 'my words',
      'images/p/c.txt': 'my others',
      'dataset.toml': '# mine',
    };
    writeFiles(join(work, 'sd-scripts'), edits);
    rmSync(join(work, 'p/c.png'));
    expect((await exportFor(work, 'p', 'sd-scripts')).stderr).toContain(
      'You have changed dataset.toml',
    );
    expect(textOf(work, 'sd-scripts/images/p/b.txt')).toBe('about p/b');
    expect(textOf(work, 'sd-scripts/dataset.toml')).toBe('# mine');
    await exportFor(work, 'p', 'sd-scripts', { batch_size: 2 });
    expect(textOf(work, 'sd-scripts/dataset.toml')).toContain('batch_size = 2');
    for (const [name, text] of Object.entries(edits))
      expect(textOf(work, 'sd-scripts/replaced', name)).toBe(text);
    expect(textOf(work, 'sd-scripts/images/p/a.jpg')).toBe('mine');
  });

  test('a picture that changed is written again, whatever a table says of its MD5', async () => {
    const work = scratch(await captioned('p/a'));
    await quiver(work, 'export', 'p', '-t', 'loose', '--format', 'folder');
    await exportFor(work, 'loose', 'onetrainer');
    const changed = await png(64, 64);
    writeFiles(work, { 'loose/train/a.png': changed });
    const { written } = await again(work, 'loose', 'onetrainer');
    expect(readFileSync(join(work, 'onetrainer', written[0]))).toEqual(changed);
  });

  test('a copy of an export, and one that was killed, are finished without loss', async () => {
    const work = scratch(await captioned('p/a', 'p/b'));
    await exportFor(work, 'p', 'ai-toolkit');
    cpSync(join(work, 'ai-toolkit'), join(work, 'copy'), { recursive: true });
    rmSync(join(work, 'ai-toolkit'), { recursive: true });
    cpSync(join(work, 'copy'), join(work, 'ai-toolkit'), { recursive: true });
    expect(await again(work, 'p', 'ai-toolkit')).toMatchObject({ written: [], removed: [] });

    const pending = textOf(work, 'ai-toolkit', RECORD).replace(
      /(\{"file":"images\/p\/b.png").*/,
      '$1}',
    );
    writeFiles(join(work, 'ai-toolkit'), { [RECORD]: pending, 'images/p/.b.txt.0123abcd.tmp': '' });
    expect(await again(work, 'p', 'ai-toolkit')).toMatchObject({
      written: ['images/p/b.png'],
      removed: ['images/p/.b.txt.0123abcd.tmp'],
    });
  });

  test('another trainer takes over the folder, and a changed caption warns of caches', async () => {
    const work = scratch(await captioned('p/a'));
    await exportFor(work, 'p', 'sd-scripts');
    writeFiles(work, { 'sd-scripts/images/p/a_te_outputs.npz': '', 'p/a.txt': 'new' });
    expect((await exportFor(work, 'p', 'sd-scripts')).stderr).toContain(
      'does not notice a changed caption',
    );
    await quiver(work, 'export', 'p', '-t', 'sd-scripts', '--for', 'onetrainer');
    expect(listed(work, 'sd-scripts')).toEqual([
      'concepts.json',
      'images/p/a.png',
      'images/p/a.txt',
      'images/p/a_te_outputs.npz',
    ]);
  });

  test('a target that would harm something is refused', async () => {
    const work = scratch({
      ...(await captioned('p/a')),
      'theirs/dataset.toml': 'x',
      'linked/images/x': '',
      'old/victim': 'x',
    });
    const refused = (target, trainer = 'sd-scripts', ...flags) =>
      refusal(work, 'export', 'p', '-t', target, '--for', trainer, ...flags);
    expect(await refused('p/out')).toContain('lies in the source');
    expect(await refused('.')).toContain('holds the source');
    expect(await refused('theirs')).toContain('holds dataset.toml, which Quiver did not write');
    symlinkSync(join(work, 'p'), join(work, 'linked/images/p'), 'junction');
    expect(await refused('linked')).toContain('lies in the source');
    expect(await refused('a [1]', 'musubi-tuner')).toContain('square brackets');
    expect(await refused('out', 'sd-scripts', '--path-prefix', '/other=/x')).toContain(
      'does not start with /other',
    );
    await exportFor(work, 'p', 'sd-scripts');
    writeFiles(work, {
      [`sd-scripts/${RECORD}`]: `${textOf(work, 'sd-scripts', RECORD)}{"file":"../old/victim"}\n`,
    });
    expect(await refused('sd-scripts')).toContain('is damaged');
    expect(listed(work, 'p').concat(listed(work, 'old'))).toEqual(['a.png', 'a.txt', 'victim']);
  });
});

describe('traps', () => {
  test('sd-scripts gets its extension, room for wide buckets, class tokens and no empty file', async () => {
    const work = scratch({
      ...(await captioned('p/img/4_zq dog/a')),
      'p/reg/1_dog/b.png': await png(64, 64),
      'q/c.png': await png(64, 64),
      'c.yaml': 'source: [p, {p/img/4_zq dog: {repeat: 4}}, q]',
    });
    const { stderr } = await exportFor(work, 'c.yaml', 'sd-scripts', { shuffle_caption: true });
    const { general, datasets } = parseToml(textOf(work, 'sd-scripts/dataset.toml'));
    expect(general).toEqual({ caption_extension: '.txt', shuffle_caption: true });
    expect(datasets).toMatchObject([{ enable_bucket: true, max_bucket_reso: 2048 }]);
    expect(
      datasets[0].subsets
        .map(({ image_dir, ...rest }) => [image_dir.split('/').at(-1), rest])
        .sort(),
    ).toEqual([
      ['p-reg', { num_repeats: 1, is_reg: true, class_tokens: 'dog' }],
      ['q', { num_repeats: 1 }],
      ['zq dog', { num_repeats: 4 }],
    ]);
    expect(stderr).toContain('train on the class tokens "dog"');
    expect(listed(work, 'sd-scripts/images/p-reg')).toEqual(['b.png']);
    expect(textOf(work, 'sd-scripts/images/q/c.txt')).toBe('\n');
  });

  test('a picture that would stop sd-scripts is left out, and named', async () => {
    const work = scratch({ 'p/sliver.png': await png(300, 20), 'p/fine.png': await png(64, 64) });
    const { stderr } = await exportFor(work, 'p', 'sd-scripts', { bucket_no_upscale: true });
    expect(stderr).toContain('which stops sd-scripts: sliver.png');
    expect(listed(work, 'sd-scripts/images/p')).toEqual(['fine.png', 'fine.txt']);
  });

  test('a mask that sd-scripts will stretch can be aligned with the crop', async () => {
    const white = await sharp({
      create: { width: 100, height: 100, channels: 3, background: 'white' },
    })
      .png()
      .toBuffer();
    const mask = await sharp(white).extend({ left: 50, right: 50, background: 'black' }).toBuffer();
    const work = scratch({ 'p/images/a.png': await png(200, 100), 'p/masks/a.png': mask });
    const settings = { enable_bucket: false, resolution: 64 };
    expect((await exportFor(work, 'p', 'sd-scripts', settings)).stderr).toContain(
      'up to 25% of a side apart',
    );
    await exportFor(work, 'p', 'sd-scripts', { ...settings, align_conditioning: true });
    const aligned = sharp(join(work, 'sd-scripts/masks/p/a.png'));
    expect(await aligned.metadata()).toMatchObject({ width: 200, height: 100 });
    expect((await aligned.stats()).channels[0].min).toBe(255);
  });

  test('several control pictures, and rows without one, get places that cannot be confused', async () => {
    const files = await captioned('p/images/a', 'p/images/a_0', 'p/images/c');
    for (const name of ['control/a', 'control/a_0', 'hints/a', 'hints/a_0'])
      files[`p/${name}.png`] = await png(64, 64);
    const work = scratch(files);
    const { stderr } = await exportFor(work, 'p', 'musubi-tuner');
    expect(listed(work, 'musubi-tuner/control/p')).toEqual([
      'a-0_0.png',
      'a-0_1.png',
      'a_0.png',
      'a_1.png',
    ]);
    expect(stderr).toContain('images/p-no-control lack a control picture');
    const { datasets } = parseToml(textOf(work, 'musubi-tuner/dataset.toml'));
    expect(datasets.map((each) => 'control_directory' in each)).toEqual([false, true]);
    expect(new Set(datasets.map(({ cache_directory }) => cache_directory)).size).toBe(2);
    expect((await exportFor(work, 'p', 'diffusion-pipe')).stderr).toContain(
      'are not written, since diffusion-pipe has no place',
    );
  });

  test('an animated WebP becomes a still, and transparency can be kept', async () => {
    const frames = [await png(64, 64), await png(64, 64)];
    const work = scratch({
      'p/moving.webp': await sharp(frames, { join: { animated: true } })
        .webp()
        .toBuffer(),
      'p/clear.png': await sharp(await png(64, 64))
        .ensureAlpha(0.5)
        .toBuffer(),
    });
    await exportFor(work, 'p', 'diffusion-pipe', { background: 'none' });
    expect(listed(work, 'diffusion-pipe/images/p')).toEqual([
      'clear.png',
      'clear.txt',
      'moving.png',
      'moving.txt',
    ]);
    expect(readFileSync(join(work, 'diffusion-pipe/images/p/clear.png'))).toEqual(
      readFileSync(join(work, 'p/clear.png')),
    );
  });

  test('rows of shards are exported too, and OneTrainer crops as it is shown', async () => {
    const work = scratch(await captioned('p/a', 'p/b'));
    await quiver(work, 'export', 'p', '-t', 'hub');
    await exportFor(work, 'hub', 'onetrainer', { resolution: 768, caption_column: 'file_name' });
    expect(readJson(work, 'onetrainer/concepts.json')).toMatchObject([
      { balancing: 1, image: { enable_crop_jitter: false, resolution_override: '768' } },
    ]);
    expect(textOf(work, 'onetrainer/images/hub/b.txt')).toBe('b.png');
    expect(readFileSync(join(work, 'onetrainer/images/hub/b.png'))).toEqual(
      readFileSync(join(work, 'p/b.png')),
    );
  });
});

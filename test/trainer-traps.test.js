// What would trip one trainer up, and how its export avoids that or warns of it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { png, quiver, readJson, scratch } from './support/run.js';
import { warningsIn } from './support/stderr.js';
import { captionedPictures, filesIn, textOf } from './support/trainer-folders.js';
import { exportFor } from './support/trainers.js';

test('sd-scripts gets its extension, room for wide buckets, class tokens and no empty file', async () => {
  const work = scratch({
    ...(await captionedPictures('p/img/4_zq dog/a')),
    'p/reg/1_dog/b.png': await png(64, 64),
    'q/c.png': await png(64, 64),
    'c.yaml': 'source: [p, {p/img/4_zq dog: {repeat: 4}}, q]',
  });
  const { stderr } = await exportFor(work, 'c.yaml', 'sd-scripts', { shuffle_caption: true });
  const { general, datasets } = parseToml(textOf(work, 'sd-scripts/dataset.toml'));
  expect(general).toEqual({ caption_extension: '.txt', shuffle_caption: true });
  expect(datasets).toMatchObject([{ enable_bucket: true, max_bucket_reso: 2048 }]);
  expect(
    datasets[0].subsets.map(({ image_dir, ...rest }) => [image_dir.split('/').at(-1), rest]).sort(),
  ).toEqual([
    ['p-reg', { num_repeats: 1, is_reg: true, class_tokens: 'dog' }],
    ['q', { num_repeats: 1 }],
    ['zq dog', { num_repeats: 4 }],
  ]);
  expect(warningsIn(stderr)).toContain(
    'Pictures in images/p-reg that have no caption train on the class tokens "dog".',
  );
  expect(filesIn(work, 'sd-scripts/images/p-reg')).toEqual(['b.png']);
  expect(textOf(work, 'sd-scripts/images/q/c.txt')).toBe('\n');
});

test('a picture that would stop sd-scripts is left out, and named', async () => {
  const work = scratch({ 'p/sliver.png': await png(300, 20), 'p/fine.png': await png(64, 64) });
  const { stderr } = await exportFor(work, 'p', 'sd-scripts', { bucket_no_upscale: true });
  expect(warningsIn(stderr)).toEqual([
    'Left out, since a side is shorter than a step, which stops sd-scripts: sliver.png.',
  ]);
  expect(filesIn(work, 'sd-scripts/images/p')).toEqual(['fine.png', 'fine.txt']);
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
  expect(warningsIn((await exportFor(work, 'p', 'sd-scripts', settings)).stderr)).toContain(
    'sd-scripts crops each picture but stretches its mask or control picture, so they will be up to 25% of a side apart. Have them aligned with the crop (align_conditioning) to make up for that.',
  );
  await exportFor(work, 'p', 'sd-scripts', { ...settings, align_conditioning: true });
  const aligned = sharp(join(work, 'sd-scripts/masks/p/a.png'));
  expect(await aligned.metadata()).toMatchObject({ width: 200, height: 100 });
  expect((await aligned.stats()).channels[0].min).toBe(255);
});

test('several control pictures, and rows without one, get places that cannot be confused', async () => {
  const files = await captionedPictures('p/images/a', 'p/images/a_0', 'p/images/c');
  for (const name of ['control/a', 'control/a_0', 'hints/a', 'hints/a_0'])
    files[`p/${name}.png`] = await png(64, 64);
  const work = scratch(files);
  const { stderr } = await exportFor(work, 'p', 'musubi-tuner');
  expect(filesIn(work, 'musubi-tuner/control/p')).toEqual([
    'a-0_0.png',
    'a-0_1.png',
    'a_0.png',
    'a_1.png',
  ]);
  expect(warningsIn(stderr)).toContain(
    'The pictures in images/p-no-control lack a control picture. A model that needs one will fail on them.',
  );
  const { datasets } = parseToml(textOf(work, 'musubi-tuner/dataset.toml'));
  expect(datasets.map((each) => 'control_directory' in each)).toEqual([false, true]);
  expect(new Set(datasets.map(({ cache_directory }) => cache_directory)).size).toBe(2);
  expect(warningsIn((await exportFor(work, 'p', 'diffusion-pipe')).stderr)).toContain(
    'The pictures in control_hints are not written, since diffusion-pipe has no place for them here.',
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
  expect(filesIn(work, 'diffusion-pipe/images/p')).toEqual([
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
  const work = scratch(await captionedPictures('p/a', 'p/b'));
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

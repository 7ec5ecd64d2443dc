// A trainer's epoch: its batches, what it pads and drops, and the rows behind each figure.
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { trainingOf } from '../src/shared/trainers/all.ts';
import { nearestOf, roundToEven } from '../src/shared/trainers/arithmetic.ts';
import { TRAINER_NAMES } from '../src/shared/trainers/trainer.ts';
import { jsonLines, png, quiver, readJson, scratch, writeFiles } from './support/run.js';
import { serve } from './support/server.js';
import { errorOf } from './support/stderr.js';
import { bucketsFor, FOLDER_TRAINERS, setFlags } from './support/trainers.js';

const SEEDED = { seed: 17, numRuns: 300 };

/** `counts` has, for each folder, how many pictures it has of each `WIDTHxHEIGHT`. */
async function photosOf(counts) {
  const work = scratch();
  for (const [folder, sizes] of Object.entries(counts))
    for (const [size, count] of Object.entries(sizes))
      for (let i = 0; i < count; i++)
        writeFiles(work, {
          [`${folder}/${size}-${i}.png`]: await png(...size.split('x').map(Number)),
        });
  return work;
}

function bucketOf(trainer, settings, width, height) {
  const { buckets, pickers } = trainingOf(trainer, settings).bucketing();
  const bucket = buckets[pickers[0](width, height)];
  return bucket && [bucket.width, bucket.height];
}

describe('arithmetic', () => {
  test('the nearest value is the first of those that a plain search finds', () => {
    const quarter = fc.integer({ min: 0, max: 40 }).map((n) => n / 4);
    const holds = fc.property(fc.array(quarter, { minLength: 1 }), quarter, (values, wanted) => {
      const distances = values.map((value) => Math.abs(value - wanted));
      expect(nearestOf(values)(wanted)).toBe(distances.indexOf(Math.min(...distances)));
    });
    fc.assert(holds, SEEDED);
  });

  test('halves go to the even neighbour', () => {
    expect([0.5, 1.5, 2.5, 2.51, 3.49].map(roundToEven)).toEqual([0, 2, 2, 3, 3]);
  });

  test.each(FOLDER_TRAINERS)(
    'in %s, a picture that is cut to its bucket stays there',
    (trainer) => {
      const side = fc.integer({ min: 200, max: 5000 });
      const holds = fc.property(side, side, (width, height) => {
        const bucket = bucketOf(trainer, {}, width, height);
        expect(bucketOf(trainer, {}, ...bucket)).toEqual(bucket);
      });
      fc.assert(holds, SEEDED);
    },
  );

  test('16:9 gets another bucket from each, and from sd-scripts is not capped unless asked', () => {
    expect(FOLDER_TRAINERS.map((trainer) => bucketOf(trainer, {}, 1920, 1080))).toEqual([
      [1344, 768],
      [1360, 768],
      [1360, 768],
      [1344, 768],
      [1296, 816],
    ]);
    expect(bucketOf('sd-scripts', { max_bucket_reso: 1024 }, 1920, 1080)).toEqual([1024, 576]);
  });

  test('a side that comes to nothing has no bucket', () => {
    const settings = { bucket_no_upscale: true };
    for (const size of [
      [40, 500],
      [500, 40],
      [90_000, 100],
    ])
      expect(bucketOf('sd-scripts', settings, ...size)).toBeUndefined();
    expect(bucketOf('musubi-tuner', settings, 10, 500)).toBeUndefined();
  });
});

describe('an epoch', () => {
  const MIXED = { 'p/3_cats': { '64x64': 3, '128x64': 1 }, 'p/5_dogs': { '64x64': 2 } };

  test.each([
    // Squares are 9 + 10 samples, and the wide picture is 3.
    ['sd-scripts', { steps: 6, samples: 22, padding: 0, dropped: 0, never_trained: 0 }],
    ['musubi-tuner', { steps: 7, samples: 22, padding: 0, dropped: 0, never_trained: 0 }],
    ['ai-toolkit', { steps: 7, samples: 28, padding: 6, dropped: 0, never_trained: 0 }],
    ['onetrainer', { steps: 4, samples: 16, padding: 0, dropped: 6, never_trained: 1 }],
    ['diffusion-pipe', { steps: 4, samples: 16, padding: 0, dropped: 6, never_trained: 1 }],
    ['hunyuandit', { steps: 6, samples: 24, padding: 2, dropped: 0, never_trained: 0 }],
  ])('of %s counts repeats, and batches folders as that does', async (trainer, expected) => {
    const work = await photosOf(MIXED);
    const figures = await bucketsFor(work, 'p', trainer, { batch_size: 4 });
    expect(figures).toMatchObject(expected);
    expect(figures.sources).toEqual(
      expect.arrayContaining([
        { path: join(work, 'p', '3_cats'), rows: 4, samples: 12 },
        { path: join(work, 'p', '5_dogs'), rows: 2, samples: 10 },
      ]),
    );
  });

  test('is put in words, and row by row', async () => {
    const work = await photosOf(MIXED);
    const flags = ['--for', 'onetrainer', ...setFlags({ batch_size: 2, world_size: 2 })];
    const { stdout } = await quiver(work, 'buckets', 'p', ...flags);
    expect(stdout.trimEnd().split('\n')).toEqual([
      'Buckets for OneTrainer:',
      '  width  height  rows  steps  dropped  mean crop',
      '   1472     704     3      0        3       4.3%',
      '   1024    1024    19      4        3         0%',
      'An epoch has 4 steps, with 16 samples in 2 buckets.',
      'The mean crop is 0.6%, and 22 samples are upscaled.',
      '1 row is never trained on: a bucket that cannot fill one batch is dropped. Lower the batch size, or add repeats.',
      'In all, each epoch leaves out 6 samples.',
      'Of an epoch, each source takes:',
      `   55%  4 rows  12 samples  ${join(work, 'p/3_cats')}`,
      `   45%  2 rows  10 samples  ${join(work, 'p/5_dogs')}`,
    ]);
    const rows = jsonLines((await quiver(work, 'buckets', 'p', ...flags, '--rows')).stdout);
    const named = (name) => rows.find(({ file_name }) => file_name === name);
    expect(named('3_cats/128x64-0.png')).toMatchObject({
      bucket: [1472, 704],
      never_trained: true,
      repeats: 3,
    });
    expect(named('5_dogs/64x64-1.png')).toMatchObject({
      crop: 0,
      upscale: 16,
      last_batch: 'skipped',
      never_trained: false,
    });
  });

  test('has each picture at every resolution, or for OneTrainer at one of them', async () => {
    const work = await photosOf({ p: { '1100x1100': 6 } });
    const rowsOf = ({ buckets }) => buckets.map(({ width, rows }) => [width, rows]);
    const each = await bucketsFor(work, 'p', 'ai-toolkit', { resolution: '512, 1024' });
    expect(rowsOf(each)).toEqual([
      [512, 6],
      [1024, 6],
    ]);
    const one = await bucketsFor(work, 'p', 'onetrainer', { resolution: '512,1024' });
    expect([rowsOf(one), one.is_estimate]).toEqual([
      [
        [512, 3],
        [1024, 3],
      ],
      true,
    ]);
  });

  test('of sd-scripts has as many regularisation pictures as others', async () => {
    const few = await photosOf({ 'p/img/5_a': { '64x64': 2 }, 'p/reg/1_b': { '64x128': 3 } });
    expect(await bucketsFor(few, 'p', 'sd-scripts')).toMatchObject({
      samples: 20,
      never_trained: 0,
    });
    const many = await photosOf({ 'p/img/2_a': { '64x64': 2 }, 'p/reg/1_b': { '64x128': 7 } });
    expect(await bucketsFor(many, 'p', 'sd-scripts')).toMatchObject({
      samples: 8,
      never_trained: 3,
    });
  });

  test('adds up a shard that is named twice, and follows a bucket config for HunyuanDiT', async () => {
    const work = await photosOf({ p: { '64x64': 2, '20x20': 1 } });
    await quiver(work, 'import', 'p', '-t', 'set');
    writeFiles(work, {
      'c.yaml': 'source: [set/train/*.arrow, {set/train/00000.arrow: {repeat: 2}}]',
      'c_multireso.yaml': 'base_size: 512\nreso_step: 64\nmin_size: 32',
    });
    expect(await bucketsFor(work, 'c.yaml', 'hunyuandit', { batch_size: 1 })).toMatchObject({
      buckets: [{ width: 512, height: 512, rows: 6 }],
      too_small: 3,
    });
  });

  test.each([
    [
      'sd-scripts',
      'resolutoin=512',
      'sd-scripts has no setting resolutoin. Did you mean "resolution"?',
    ],
    ['sd-scripts', 'max_bucket_reso=512', 'max_bucket_reso must be at least the resolution, 1024.'],
    ['musubi-tuner', 'batch_size=0', '--set batch_size: give a whole number from 1 to 1000000.'],
    [
      'onetrainer',
      'resolution=big',
      '--set resolution: give a side, several as 512,768, or one size as 768x512.',
    ],
    [
      'diffusion-pipe',
      'resolutions=[256,512,768,1024]',
      '--set resolutions: give up to three resolutions.',
    ],
    [
      'ai-toolkit',
      'mask_column=depth',
      'There is no second picture in a column depth. Choose one of: none.',
    ],
  ])('%s refuses %s', async (trainer, setting, message) => {
    const work = await photosOf({ p: { '64x64': 1 } });
    expect(await errorOf(work, 'buckets', 'p', '--for', trainer, '--set', setting)).toBe(message);
  });

  test('is refused for rows without sizes', async () => {
    const work = scratch({ 't.csv': 'text\na\n' });
    expect(await errorOf(work, 'buckets', 't.csv', '--for', 'onetrainer')).toBe(
      'No row of t.csv has a size. Buckets need pictures, or the columns width and height.',
    );
  });
});

test('a config that moves as its buckets change finds its lists in the new place', async () => {
  const work = scratch({ 'p/a.png': await png(64, 64), 'rules/gone.txt': `${'0'.repeat(32)}\n` });
  const server = await serve(work);
  onTestFinished(() => server.stop());
  const { info, call, evaluate } = await server.openInPlace('p');
  const list = '{ name: gone, path: gone.txt, type: list, action: in, is_valid: false }';
  const base = `${info.documents.base.text}\nfilter: { md5: [${list}] }\n`;
  const unmoved = await evaluate(base);
  expect(unmoved.funnel).toBeUndefined();
  expect(unmoved.failure.message).toBe(
    'gone.txt does not exist. Check the path, or remove the rule.',
  );
  const texts = { base, multireso: 'base_size: 512\nreso_step: 32\n' };
  const moved = await call('evaluate', { texts, configPath: join(work, 'rules/base.yaml') });
  expect(moved.funnel).toMatchObject({ rows: 1, steps: [{ label: 'not in gone.txt' }], kept: 1 });
});

describe("a project's trainer", () => {
  async function opened() {
    const work = await photosOf({ p: { '64x64': 5, '128x64': 1, '64x96': 4 } });
    const server = await serve(work);
    onTestFinished(() => server.stop());
    return { work, ...(await server.openInPlace('p')) };
  }

  test('is kept with its settings, is undone, and is what the command line takes', async () => {
    const { work, call, project } = await opened();
    expect((await project()).trainer.name).toBe('hunyuandit');
    const settings = { onetrainer: { batch_size: 4 } };
    await call('setTrainer', { trainer: { name: 'onetrainer', settings } });
    const { folder } = await project();
    expect(readJson(folder, 'project.json').trainer).toEqual({ name: 'onetrainer', settings });
    const figures = JSON.parse((await quiver(work, 'buckets', folder, '--json')).stdout);
    expect(figures).toMatchObject({ trainer: 'onetrainer', steps: 2 });
    expect(await call('epoch')).toMatchObject({ steps: 2, neverTrained: 1 });

    const refused = call('setTrainer', {
      trainer: { name: 'onetrainer', settings: { onetrainer: { step: 0 } } },
    });
    await expect(refused).rejects.toThrow('step: give a whole number');
    await call('travel', { direction: 'undo' });
    expect((await project()).trainer.name).toBe('hunyuandit');
  });

  test('has the rows behind each figure', async () => {
    const { call, rows } = await opened();
    await call('setTrainer', {
      trainer: { name: 'onetrainer', settings: { onetrainer: { batch_size: 4 } } },
    });
    const sizesIn = async (focus) =>
      (await rows({ focus })).map(({ width, height }) => `${width}x${height}`);
    expect(await sizesIn({ kind: 'never-trained' })).toEqual(['128x64']);
    expect(await sizesIn({ kind: 'uneven' })).toEqual(Array(5).fill('64x64'));
    expect(await sizesIn({ kind: 'bucket', name: '1280x832' })).toEqual(Array(4).fill('64x96'));
  });

  test.each(TRAINER_NAMES)(
    '%s offers settings whose figures are those that they then give',
    async (name) => {
      const { call, query } = await opened();
      await call('setTrainer', { trainer: { name, settings: { [name]: { batch_size: 4 } } } });
      const [current, ...others] = await call('alternatives');
      const { shown, buckets, ...figures } = await call('buckets', { query: query() });
      expect(current.stats).toMatchObject(figures);
      expect([shown.length, shown.reduce((sum, count) => sum + count)]).toEqual([
        buckets.length,
        10,
      ]);
      expect(others.length).toBeGreaterThan(2);
      // HunyuanDiT's go into its multireso config.
      for (const { settings, stats } of name === 'hunyuandit' ? [] : others) {
        await call('setTrainer', {
          trainer: { name, settings: { [name]: { batch_size: 4, ...settings } } },
        });
        expect((await call('alternatives'))[0].stats).toEqual(stats);
      }
    },
  );
});

// What each trainer gets from its export. With the trainers at hand, their own code reads it too.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../src/shared/random.ts';
import { lacksPython } from './support/needs.js';
import { quiver, scratch, writeFiles } from './support/run.js';
import { awkwardPictures } from './support/trainer.js';
import {
  batchesOf,
  bucketsFor,
  expectNear,
  exportFor,
  FOLDER_TRAINERS,
  lacksTrainers,
  pairedPictures,
} from './support/trainers.js';

const SLOW = 300_000;
const noPython = lacksPython();
const noTrainers = lacksTrainers();

/** Exports `path`, and gives the batches of an epoch. */
async function train(work, path, trainer, settings, isReal) {
  const { stdout } = await exportFor(work, path, trainer, settings, '-w', '2');
  if (!isReal) return batchesOf(work, trainer);
  const shown = await bucketsFor(work, path, trainer, settings);
  const { batch_size, step } = shown.settings;
  const usage = stdout.split('training config:\n')[1];
  return batchesOf(work, trainer, { batch_size, step, usage });
}

describe.each([
  ['by its rules', false],
  ['by its own code', true],
])('read %s', (_, isReal) => {
  describe.skipIf(noPython || (isReal && noTrainers)).each(FOLDER_TRAINERS)('%s', (trainer) => {
    test('gets awkward pictures and captions as they are shown', { timeout: SLOW }, async () => {
      const work = join(scratch(), `a \${HOME} 名 #'1'=,`);
      writeFiles(work, { 'note.md': '' });
      const pictures = await awkwardPictures(work);
      writeFiles(work, { 'photos/plain-png.txt': 'two\r\nlines\r\n' });
      const takesOneLine = trainer === 'sd-scripts' || trainer === 'onetrainer';
      pictures['plain-png.png'].caption = takesOneLine ? 'two lines' : 'two\nlines';
      const samples = (await train(work, 'photos', trainer, { resolution: 256 }, isReal)).flat();

      const kept = Object.entries(pictures).filter(([, { colours }]) => colours);
      const byStem = new Map(kept.map(([name, picture]) => [name.split('.')[0], picture]));
      expect(samples.map(({ stem }) => stem).sort()).toEqual([...byStem.keys()].sort());
      for (const { stem, caption, colours, size } of samples) {
        expect(caption, stem).toBe(byStem.get(stem).caption);
        expectNear(expect, colours, byStem.get(stem).colours, stem);
        expect(size[1], stem).toBeGreaterThan(size[0]);
      }
    });

    test(
      'gets masks as weights, and control pictures, both over their picture',
      { timeout: SLOW },
      async () => {
        const hasMasks = trainer !== 'musubi-tuner';
        const runs = trainer === 'sd-scripts' ? [{}, { mask_column: 'none' }] : [{}];
        for (const settings of runs) {
          const work = scratch();
          const pairs = await pairedPictures(work);
          const samples = (
            await train(work, 'pairs', trainer, { resolution: 256, ...settings }, isReal)
          ).flat();
          expect(samples.map(({ stem }) => stem).sort()).toEqual(Object.keys(pairs).sort());
          const isMasked = hasMasks && !settings.mask_column;
          const isControlled = trainer !== 'sd-scripts' || !isMasked;
          for (const { stem, caption, colours, mask, controls } of samples) {
            expect(caption).toBe(`about ${stem}`);
            expectNear(expect, colours, pairs[stem].colours, stem);
            expectNear(expect, mask ?? [], isMasked ? pairs[stem].mask : [], `mask of ${stem}`);
            expectNear(
              expect,
              controls,
              isControlled ? pairs[stem].controls : [],
              `control of ${stem}`,
            );
          }
        }
      },
    );
  });
});

describe.skipIf(noTrainers)(
  'an epoch of the real trainer has the buckets and steps that were shown',
  () => {
    const work = scratch();
    beforeAll(async () => {
      const random = seededRandom(17);
      const side = () => 70 + Math.floor(random() * 600);
      for (const [folder, count] of [
        ['img/3_cat', 14],
        ['img/7_dog', 9],
        ['img/1_bird', 20],
        ['reg/1_animal', 12],
      ]) {
        for (let i = 0; i < count; i++) {
          const create = {
            width: side(),
            height: side(),
            channels: 3,
            background: { r: i * 9, g: count, b: 0 },
          };
          const stem = `lora/${folder}/${String(i).padStart(2, '0')}`;
          writeFiles(work, {
            [`${stem}.jpg`]: await sharp({ create }).jpeg().toBuffer(),
            [`${stem}.txt`]: stem,
          });
        }
      }
      await quiver(work, 'new', 'project', 'lora');
      expect(readFileSync(join(work, 'project/base.yaml'), 'utf8')).toContain('repeat: 7');
    });

    test.each([
      ['sd-scripts', { resolution: 320, batch_size: 4 }],
      [
        'sd-scripts',
        {
          resolution: [384, 256],
          batch_size: 3,
          bucket_no_upscale: true,
          step: 32,
          num_repeats: 2,
        },
      ],
      ['musubi-tuner', { resolution: 320, batch_size: 4 }],
      ['musubi-tuner', { resolution: [384, 256], batch_size: 3, bucket_no_upscale: true }],
      ['ai-toolkit', { resolution: [256, 384], batch_size: 4, step: 32, flip_x: true }],
      ['onetrainer', { resolution: 320, batch_size: 8, step: 16 }],
      ['onetrainer', { resolution: '384x256', batch_size: 5 }],
      [
        'diffusion-pipe',
        { resolutions: [256, [384, 256]], batch_size: 8, step: 32, num_ar_buckets: 15 },
      ],
      ['diffusion-pipe', { resolution: 256, batch_size: 8, ar_buckets: [0.4, 1, [3, 2]] }],
      [
        'diffusion-pipe',
        {
          batch_size: 8,
          size_buckets: [
            [384, 192, 1],
            [256, 256, 1],
            [192, 384, 1],
          ],
        },
      ],
    ])('%s with %j', { timeout: SLOW }, async (trainer, settings) => {
      const own = scratch();
      const shown = await bucketsFor(own, join(work, 'project'), trainer, settings);
      const batches = await train(own, join(work, 'project'), trainer, settings, true);
      const count = (pairs) =>
        pairs.reduce((sums, [size, rows]) => ({ ...sums, [size]: (sums[size] ?? 0) + rows }), {});
      const trained = shown.buckets.filter(({ steps }) => steps > 0);
      expect(count(batches.flat().map(({ size }) => [size, 1]))).toEqual(
        count(
          trained.map(({ width, height, rows, padding, dropped }) => [
            [width, height],
            rows + padding - dropped,
          ]),
        ),
      );
      expect([batches.length, batches.flat().length]).toEqual([shown.steps, shown.samples]);
    });
  },
);

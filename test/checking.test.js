// `quiver check`: the faults that it finds, and its cache.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findLeaders } from '../src/main/quality/hash-index.ts';
import { encodeWav } from '../src/main/media/wav.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { lacksClipart, lacksPhotos } from './support/needs.js';
import { noise } from './support/pictures.js';
import { plant, scoreGroups } from './support/planted.js';
import { QUIVER, quiver, run, scratch } from './support/run.js';

const namesOf = (samples) => samples.map((sample) => sample.file_name);

async function checked(work, ...flags) {
  await quiver(work, 'import', 'in', '-t', 'set');
  const { findings } = JSON.parse((await quiver(work, 'check', 'set', '--json', ...flags)).stdout);
  return Object.fromEntries(
    Object.entries(findings).map(([check, { samples, groups }]) => [
      check,
      groups?.map(namesOf) ?? namesOf(samples),
    ]),
  );
}

test.skipIf(lacksClipart() || lacksPhotos())(
  'planted copies and cut-off files are found',
  async () => {
    const work = scratch();
    await plant(join(work, 'in'), 16, 2);
    const found = await checked(work);
    const { recall, precision } = scoreGroups(join(work, 'in'), found['near-duplicates']);
    expect(recall).toBeGreaterThanOrEqual(0.95);
    expect(precision).toBeGreaterThanOrEqual(0.99);
    expect(found.undecodable.sort()).toEqual(
      readdirSync(join(work, 'in'))
        .filter((name) => name.includes('cut'))
        .sort(),
    );
  },
);

test('each fault of a picture, a caption or a split is found, and no other', async () => {
  const pictures = {
    'train/good.png': noise(1).png(),
    'train/blurry.png': noise(2).blur(6).png(),
    'train/dark.png': noise(3).linear(0.1).png(),
    'train/bright.png': noise(4).linear(0.1, 228).png(),
    'train/blank.png': noise(5).linear([0, 0, 0], [200, 90, 90]).png(),
    'train/grey.png': noise(6).greyscale().png(),
    'train/strip.png': noise(7).extract({ left: 0, top: 0, width: 256, height: 40 }).png(),
    'train/turned.jpg': noise(8).withMetadata({ orientation: 6 }).jpeg(),
    'train/twin.png': noise(1).png(),
    'test/small.jpg': noise(1).resize(128).jpeg(),
  };
  const files = {};
  for (const [name, image] of Object.entries(pictures)) {
    files[`in/${name}`] = await image.toBuffer();
    files[`in/${name.slice(0, -3)}txt`] = /dark|grey/.test(name)
      ? 'Same'
      : name.includes('strip')
        ? ' '
        : name;
  }
  const work = scratch(files);
  expect(await checked(work)).toEqual({
    undecodable: [],
    unchecked: [],
    leaks: [['train/good.png', 'train/twin.png', 'test/small.jpg']],
    'exact-duplicates': [['train/good.png', 'train/twin.png']],
    'near-duplicates': [['train/good.png', 'train/twin.png', 'test/small.jpg']],
    blurry: ['train/blurry.png'],
    dark: ['train/dark.png'],
    bright: ['train/bright.png'],
    blank: expect.arrayContaining(['train/blank.png']),
    greyscale: ['train/grey.png'],
    aspect: ['train/strip.png'],
    rotated: ['train/turned.jpg'],
    'no-caption': ['train/strip.png'],
    'repeated-caption': ['train/dark.png', 'train/grey.png'],
  });
  expect((await checked(work, '--threshold', 'aspect=7')).aspect).toEqual([]);
});

test('results are cached by MD5, and a damaged cache is made again', async () => {
  const work = scratch({ 'in/a.png': await noise(9).blur(6).png().toBuffer() });
  await quiver(work, 'import', 'in', '-t', 'set');
  const check = async () =>
    (await run(process.execPath, [QUIVER, 'check', 'set', '--json'], work, { QUIVER_HOME: work }))
      .stdout;
  const first = await check();
  const [file] = readdirSync(join(work, 'cache/marks-1')).map((name) =>
    join(work, 'cache/marks-1', name),
  );
  const record = readFileSync(file);
  expect([await check(), readFileSync(file)]).toEqual([first, record]);
  writeFileSync(file, Buffer.from(record).fill(7, 20, 60));
  expect([await check(), readFileSync(file).length]).toEqual([first, record.length * 2]);
});

const tone = (gain, seconds = 1, rate = 16000) =>
  encodeWav([new Float32Array(seconds * rate).map((_, i) => gain * Math.sin(i / 10))], rate);

test('each fault of a sound, and a small class, is found', async () => {
  const work = scratch({
    'in/a/silent.wav': tone(0.001),
    'in/a/clipped.wav': tone(3),
    'in/a/loud.wav': tone(0.98),
    'in/a/short.wav': tone(0.5, 0.25),
    'in/b/odd.wav': tone(0.5, 1, 15000),
  });
  expect(await checked(work, '--threshold', 'imbalance=0.3')).toMatchObject({
    silent: ['a/silent.wav'],
    clipped: ['a/clipped.wav'],
    short: ['a/short.wav'],
    'odd-rate': ['b/odd.wav'],
    imbalance: ['b/odd.wav'],
  });
});

test('the hash index finds what comparing all pairs finds', async () => {
  const near = fc.tuple(
    fc.constantFrom(0n, 2n ** 64n - 1n, 0x123456789abcdefn),
    fc.array(fc.bigInt(0n, 63n), { maxLength: 6 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(near, { maxLength: 60, size: 'max' }), async (items) => {
      const hashes = items.map(([base, flips]) =>
        flips.reduce((hash, bit) => hash ^ (1n << bit), base),
      );
      const expected = [];
      hashes.forEach((hash, i) => {
        const leader = expected.findIndex(
          (own, j) => own === j && (hash ^ hashes[j]).toString(2).replaceAll('0', '').length <= 7,
        );
        expected.push(leader < 0 ? i : leader);
      });
      expect([
        ...(await findLeaders(
          new Int32Array(BigUint64Array.from(hashes).buffer),
          () => true,
          quietJob(),
        )),
      ]).toEqual(expected);
    }),
    { seed: 1, numRuns: 60 },
  );
});

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { md5 } from '../src/main/system/fingerprint.ts';
import { Md5Arena } from '../src/main/system/md5/arena.ts';
import { seededRandom } from '../src/shared/random.ts';
import { lacks } from './support/needs.js';
import { noise } from './support/pictures.js';
import { QUIVER, quiver, scratch } from './support/run.js';

const random = seededRandom(5);
const NOISE = Buffer.from(new Uint8Array(1 << 16).map(() => random() * 256));
const arena = new Md5Arena();

function fileOf(size, { isInside = true, seed = size } = {}) {
  const file = isInside ? arena.take(size) : Buffer.alloc(size);
  return file.fill(NOISE.subarray(seed % 1000));
}

function expectRightDigests(files) {
  const expected = files.map((file) => md5(file));
  expect(arena.digests(files)).toEqual(expected);
  expect(
    files.map((file) => md5(file)),
    'the files are left as they were',
  ).toEqual(expected);
  arena.reset();
}

test('the vector kernel runs here', () => expect(arena.kernel).toBeDefined());

test('every length around the padding', () =>
  expectRightDigests(Array.from({ length: 260 }, (_, size) => fileOf(size))));

test('any batch, in the arena or outside it', () => {
  const file = fc.record({
    size: fc.oneof(fc.nat(200), fc.nat(70_000)),
    isInside: fc.boolean(),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(file, { maxLength: 30, size: 'max' }), (files) =>
      expectRightDigests(files.map(({ size, ...rest }) => fileOf(size, rest))),
    ),
  );
});

test('a batch larger than the arena, a file listed twice, and part of a file', () => {
  const first = fileOf(3_000_000);
  const more = [1, 2, 3, 4, 5, 6, 7].map((seed) => fileOf(3_000_000 + seed));
  expectRightDigests([first, first, first.subarray(0, 1000), first.subarray(64), ...more]);
});

test.skipIf(lacks(process.platform === 'linux', 'Linux, to limit the address space'))(
  'an import is the same where WebAssembly gets no memory',
  async () => {
    const pictures = {};
    for (let i = 0; i < 12; i++)
      pictures[`in/${i}.png`] = await noise(i, 32 + i)
        .png()
        .toBuffer();
    const work = scratch(pictures);
    await quiver(work, 'import', 'in', '-t', 'free');
    const limited = (...args) =>
      spawnSync('sh', ['-c', 'ulimit -v 3000000 && exec "$@"', 'sh', process.execPath, ...args], {
        cwd: work,
      });
    expect(limited('-e', 'new WebAssembly.Memory({ initial: 1 })').status).toBe(1);
    expect(limited(QUIVER, 'import', 'in', '-t', 'limited', '-w', '1').status).toBe(0);
    const shard = (folder) => md5(readFileSync(join(work, folder, 'train/00000.arrow')));
    expect(shard('limited')).toBe(shard('free'));
  },
);

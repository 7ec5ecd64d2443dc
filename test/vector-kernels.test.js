// The searches over vectors, held against the plain way of doing each.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VectorComparer } from '../src/main/quality/similarity.ts';
import { Neighbours } from '../src/main/vectors/neighbours.ts';
import { joinGroups } from '../src/main/vectors/sets.ts';
import { dot } from '../src/main/vectors/arithmetic.ts';
import { pickVaried } from '../src/main/vectors/varied.ts';
import { quietJob } from '../src/main/workers/job.ts';
import { seededRandom } from '../src/shared/random.ts';

const job = quietJob();
const plainDot = (a, b) => a.reduce((sum, each, i) => sum + each * b[i], 0);

/** `count` unit vectors, each within `spread` of the centre that its number picks. */
function clusters(seed, count, centres, spread, width = 67) {
  const random = seededRandom(seed);
  const any = () => Array.from({ length: width }, () => random() - 0.5);
  const middles = Array.from({ length: centres }, any);
  return Array.from({ length: count }, (_, i) => {
    const vector = any().map((each, at) => middles[i % centres][at] + each * spread);
    const length = Math.hypot(...vector);
    return Float32Array.from(vector, (each) => each / length);
  });
}

test('a dot product of any length', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 20 }), (seed, width) => {
      const [a, b] = clusters(seed, 2, 2, 1, width);
      expect(dot(a, b)).toBeCloseTo(plainDot(a, b), 9);
    }),
  );
});

test('each varied pick is the least like all before it', async () => {
  const arbitraries = [fc.nat(), fc.integer({ min: 2, max: 40 }), fc.integer({ min: 1, max: 9 })];
  await fc.assert(
    fc.asyncProperty(...arbitraries, async (seed, count, centres) => {
      const vectors = clusters(seed, count, centres, 0.5, 5);
      const picks = await pickVaried(vectors, count >> 1, job);
      expect(new Set(picks).size).toBe(count >> 1);
      for (let n = 1; n < picks.length; n++) {
        const closest = (vector) =>
          Math.max(...picks.slice(0, n).map((at) => plainDot(vector, vectors[at])));
        expect(closest(vectors[picks[n]])).toBeCloseTo(Math.min(...vectors.map(closest)), 9);
      }
    }),
  );
  const alike = new Array(5).fill(Float32Array.of(1, 0));
  expect(new Set(await pickVaried(alike, 4, job)).size).toBe(4);
});

test('groups are found across blocks and at any size, and a stray is an outlier', async () => {
  const [stray] = clusters(2, 1, 1, 0);
  const vectors = [...clusters(1, 2300, 23, 0.2), stray];
  const neighbours = await Neighbours.of(vectors, job);
  const expected = vectors.map((_, i) => (i < 2300 ? i % 23 : i));
  expect([...neighbours.leaders(0.8)]).toEqual(expected);
  expect(neighbours.chains(0.8).map((chain) => chain.map((at) => expected[at]))).toEqual([
    ...Array.from({ length: 23 }, (_, i) => new Array(100).fill(i)),
    [2300],
  ]);
  const isolation = neighbours.isolation();
  expect([...isolation.keys()].filter((at) => isolation[at] > 2.5)).toEqual([2300]);
});

test('a chain of small differences is one for a split, and several groups of copies', async () => {
  const arc = [0, 1, 2, 3].map((step) => Float32Array.of(Math.cos(step / 2), Math.sin(step / 2)));
  const neighbours = await Neighbours.of(arc, job);
  expect(neighbours.chains(0.8)).toEqual([[0, 1, 2, 3]]);
  expect([...neighbours.leaders(0.8)]).toEqual([0, 0, 2, 2]);
  expect(
    joinGroups(
      [
        [3, 1],
        [4, 2],
        [2, 3],
      ],
      6,
    ),
  ).toEqual([[0], [1, 2, 3, 4], [5]]);
});

test('too many rows are refused before their vectors are read', async () => {
  const rows = Array.from({ length: 100_001 }, (_, i) => ({ md5: String(i) }));
  await expect(
    new VectorComparer().compare([{ file: 'gone' }], 'v', { rows }, job),
  ).rejects.toThrow('up to 100,000 distinct rows, and this has 100,001');
});

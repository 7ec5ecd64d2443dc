import { expect, test } from 'vitest';
import { rangeOfShard } from '../src/main/shards/ranges.ts';

test('a range of a shard counts the rows of its vectors from its own start', () => {
  const vectors = Array.from({ length: 10 }, (_, row) => Float32Array.of(row));
  const shard = {
    rows: 10,
    bytes: 40,
    batchEnds: [10],
    vectors: (_, from, to) => vectors.slice(from, to),
  };
  expect(rangeOfShard(shard, { from: 4, to: 8 }).vectors(0, 0, 2)).toEqual(vectors.slice(4, 6));
});

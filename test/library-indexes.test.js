// The library's indexes, as a training loop reads them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildBaseIndex, buildMultiresoIndex, openIndex } from 'quiver';
import { describe, expect, test } from 'vitest';
import { lacksIndexKits } from './support/needs.js';
import { folderWithPhotos } from './support/photos.js';
import { python, quiver } from './support/run.js';

describe('indexes', async () => {
  const work = await folderWithPhotos();
  await quiver(work, 'import', 'photos', '-t', 'set');
  const base = join(work, 'base.json');
  const buckets = join(work, 'buckets.json');
  writeFileSync(
    join(work, 'base.yaml'),
    JSON.stringify({ source: [{ 'set/train/*.arrow': { repeat: 1 } }] }),
  );
  writeFileSync(
    join(work, 'buckets.yaml'),
    JSON.stringify({ src: [base], base_size: 256, reso_step: 32 }),
  );
  await buildBaseIndex(join(work, 'base.yaml'), base);
  await buildMultiresoIndex(join(work, 'buckets.yaml'), buckets);
  const index = await openIndex(buckets);

  test('ranks share out every row, with one bucket at each step', async () => {
    const ranks = [0, 1, 2].map((rank) => [
      ...index.batches({ batchSize: 2, worldSize: 3, rank, seed: 5 }),
    ]);
    expect(ranks[1].map(({ size }) => size)).toEqual(ranks[0].map(({ size }) => size));
    for (const { rows, size } of ranks.flat())
      expect(rows.map(index.targetSize)).toEqual([size, size]);
    expect(new Set(ranks.flat().flatMap(({ rows }) => rows)).size).toBe(8);
    const { height, width } = index.targetSize(0);
    expect((await index.image(0)).shape).toEqual([height, width, 3]);
    // Pinned, since a seed must give the same order in every release.
    expect([...index.shuffled(1)]).toEqual([0, 1, 6, 5, 4, 7, 3, 2]);
  });

  test.skipIf(lacksIndexKits())('padding equals that of IndexKits', async () => {
    const shapes = [
      [1, 1],
      [2, 1],
      [3, 1],
      [2, 2],
      [4, 3],
      [7, 1],
    ];
    const theirs = await python(
      work,
      `
from index_kits import MultiResolutionBucketIndexV2 as Index
indexes = [Index("buckets.json", *shape) for shape in data]
print(json.dumps([[[x.get_attribute(i, "md5"), *x.get_target_size(i)] for i in range(len(x))] for x in indexes]))`,
      shapes,
    );
    const ours = shapes.map(([batchSize, worldSize]) => {
      const rows = [...index.batches({ batchSize: batchSize * worldSize })].flatMap(
        (batch) => batch.rows,
      );
      return Promise.all(
        rows.map(async (row) => [
          (await index.get(row, ['md5'])).md5,
          index.targetSize(row).width,
          index.targetSize(row).height,
        ]),
      );
    });
    expect(await Promise.all(ours)).toEqual(theirs);
  });
});

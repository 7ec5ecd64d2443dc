// A row group or a compressed batch that is larger than the cache is still decoded once.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fileSource } from '../src/main/formats/bytes.ts';
import { readRows } from '../src/main/formats/columns.ts';
import { openArrowOrParquet } from '../src/main/shards/open-shard.ts';
import { filesUnder } from '../src/main/system/folders.ts';
import { lacksPython } from './support/needs.js';
import { python, QUIVER, rowsOf, run, scratch } from './support/run.js';

describe.skipIf(lacksPython())('what pyarrow compresses', () => {
  test.for([
    ['t.parquet', 'pq.write_table(table, "t.parquet")'],
    ['t.arrow', 'feather.write_feather(table, "t.arrow", compression="lz4")'],
  ])('%s is read from the disk once', async ([name, write]) => {
    const work = scratch();
    await python(
      work,
      `
import pyarrow as pa, pyarrow.parquet as pq, pyarrow.feather as feather
table = pa.table({name: [name * 5000] * 15000 for name in "abc"})
${write}`,
    );
    const file = fileSource(join(work, name));
    let reads = 0;
    const counted = { ...file, read: (...range) => (reads++, file.read(...range)) };
    const shard = await openArrowOrParquet(name, counted);
    await readRows(shard, 0, 1);
    reads = 0;
    const [row] = await readRows(shard, 9000, 9001);
    expect([shard.batchEnds, row.map((text) => text[0]), reads]).toEqual([
      [15_000],
      ['a', 'b', 'c'],
      0,
    ]);
  });

  test('is unpacked once before it is shuffled, and shuffles as plain shards do', async () => {
    const work = scratch();
    await python(
      work,
      `
import numpy as np, pyarrow as pa, pyarrow.parquet as pq
random = np.random.default_rng(1)
table = pa.table({"n": range(300), "noise": [random.bytes(10_000) for _ in range(300)]})
pq.write_table(table, "t.parquet", row_group_size=100)
with pa.ipc.new_file("t.arrow", table.schema) as out: out.write_table(table)
for kind in ("parquet", "arrow"): open(kind + ".yaml", "w").write("source: t.%s\\nsteps: [{step: shuffle}]" % kind)`,
    );
    const cached = [];
    for (const kind of ['parquet', 'arrow']) {
      const QUIVER_HOME = scratch();
      await run(process.execPath, [QUIVER, 'run', `${kind}.yaml`, '-t', kind], work, {
        QUIVER_HOME,
      });
      cached.push(filesUnder(QUIVER_HOME).filter((path) => path.endsWith('.arrow')).length);
    }
    expect(cached).toEqual([1, 0]);
    expect(await rowsOf(work, 'parquet')).toEqual(await rowsOf(work, 'arrow'));
  });
});

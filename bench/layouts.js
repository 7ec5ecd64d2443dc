// How long it takes to plan a folder whose files a table names, at two sizes to show that it is linear.
import assert from 'node:assert/strict';
import { namedPhotos } from './corpora.js';
import { OURS, report, summary, timeProcess } from './measure.js';

const RUNS = Number(process.env.BENCH_RUNS ?? 3);

const stemOf = (i) => `p${((i * 2654435761) >>> 0).toString(16)}`;

const SHAPES = {
  stems: {
    nameOf: (i) => `images/${stemOf(i)}.jpg`,
    table: {
      name: 'train.csv',
      header: 'id,kind,score,caption\n',
      line: (i) => `${stemOf(i)},kind${i % 50},0.${i % 997},"picture ${i}, on a wall"`,
    },
  },
  // Each name is that of one file in each folder, so only the folders tell them apart.
  'foreign-paths': {
    nameOf: (i) => `s${Math.floor(i / 100)}/${i % 100}.jpg`,
    table: {
      name: 'list.txt',
      header: '',
      line: (i) => `/mnt/set/s${Math.floor(i / 100)}/${i % 100}.jpg|This is picture ${i}.`,
    },
  },
};

export async function benchLayouts() {
  for (const [name, { nameOf, table }] of Object.entries(SHAPES)) {
    for (const count of [30_000, 300_000]) {
      const folder = await namedPhotos(name, count, nameOf, table);
      const rows = count.toLocaleString('en');
      const runs = [];
      while (runs.length < RUNS)
        runs.push(await timeProcess(`${OURS} import photos --dry-run`, folder));
      assert.ok(
        runs[0].stderr.includes(`${rows} of ${rows} rows found their file`),
        runs[0].stderr,
      );
      report(`planning ${rows} files and a table of ${name}`, summary(runs));
    }
  }
}

/**
 * Plans the packing of rows that are open already, such as a project's, into a dataset of their
 * own.
 */
import { emptyLayout } from '../../shared/api/layouts.ts';
import { countUpTo } from '../../shared/random.ts';
import { checkSplitName } from '../../shared/split-names.ts';
import { filesOf, fingerprintOf, type Dataset, type ShardInfo } from '../dataset/dataset.ts';
import { rowsOfSplit } from '../dataset/manifest.ts';
import { RandomAccess } from '../dataset/random-access.ts';
import { refuseInsideSources } from '../dataset/staging.ts';
import { refForRows } from '../shards/refs.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { withWorkers } from '../workers/pool.ts';
import { defineTask } from '../workers/task.ts';
import { groupIntoSplits, type ShardSlice } from './listing.ts';
import type { ImportPlan } from './plan.ts';
import { runImport } from './run.ts';
import { fixedSplitting } from './splits.ts';

/** A slice, which is read at once, has at most this many rows and bytes. */
const MAX_SLICE = { rows: 10_000, bytes: 16 << 20 };

function* slicesOfShard(shard: ShardInfo): Generator<ShardSlice> {
  const bytesPerRow = shard.bytes / shard.rows;
  const rowsPerSlice = Math.max(
    1,
    Math.min(MAX_SLICE.rows, Math.floor(MAX_SLICE.bytes / bytesPerRow)),
  );
  const access = new RandomAccess([shard], []);
  for (let at = 0; at < access.length; at += rowsPerSlice) {
    const positions = countUpTo(Math.min(rowsPerSlice, access.length - at)).map((i) => at + i);
    const { rows } = access.picksOf(positions);
    const range = { from: rows[0], to: rows[rows.length - 1] + 1, picked: [...rows] };
    yield {
      shard: refForRows(shard, rows),
      ...range,
      bytes: Math.round(rows.length * bytesPerRow),
    };
  }
}

export function planOfDataset(dataset: Dataset, shardSize?: number): ImportPlan {
  const { fields } = dataset;
  const slices = dataset.splits.flatMap(({ name, shards }) =>
    shards.flatMap((shard) =>
      [...slicesOfShard(shard)].map((slice): [string, ShardSlice] => [name, slice]),
    ),
  );
  const splits = groupIntoSplits(slices, fixedSplitting(checkSplitName, 'As the project has them'));
  return {
    kind: 'arrow',
    fields,
    listing: { fields, splits },
    options: { shardSize },
    configs: [],
    notes: [],
    layout: emptyLayout(),
    problems: [],
    ignored: 0,
    fingerprint: () => fingerprint([fingerprintOf(dataset), shardSize]),
  };
}

/** Writes the chosen rows of a dataset to `target`, and counts the rows and the problems. */
export const packDataset = defineTask(
  'dataset/pack',
  async ({ dataset, ...output }: { dataset: Dataset; target: string; overwrite: boolean }, job) => {
    refuseInsideSources(output.target, dataset.inputs ?? []);
    const { manifest, problems } = await withWorkers(undefined, 'pack', (runner) =>
      runImport(planOfDataset(dataset), { ...output, sources: filesOf(dataset) }, runner, job),
    );
    return {
      rows: manifest.splits.reduce((sum, split) => sum + rowsOfSplit(split), 0),
      problems: problems.length,
    };
  },
);

/** Chooses and orders a dataset's rows, by writing shards that are views. No row is copied. */
import { basename, join } from 'node:path';
import type { Dataset, ShardInfo, Split } from '../../dataset/dataset.ts';
import { RandomAccess } from '../../dataset/random-access.ts';
import { refOf } from '../../formats/shard.ts';
import { openShard } from '../../shards/open-shard.ts';
import { rangesForTasks } from '../../shards/ranges.ts';
import { VIEW_SHARD_ENDING, writeViewShard } from '../../shards/view.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import type { ViewStepContext } from './context.ts';

/**
 * Returns the shard and row at each of these positions, and about how many bytes those rows take.
 */
async function picksOf({ shards }: Split, positions: Uint32Array, job: Job) {
  const access = new RandomAccess(shards, []);
  const bytesPerRow = shards.map(({ bytes, rows }) => bytes / rows);
  const picks = {
    shards: new Uint32Array(positions.length),
    rows: new Uint32Array(positions.length),
  };
  let bytes = 0;
  for (const { from, to } of rangesForTasks(positions.length)) {
    const ofRange = access.picksOf(positions.subarray(from, to));
    picks.shards.set(ofRange.shards, from);
    picks.rows.set(ofRange.rows, from);
    bytes = ofRange.shards.reduce((sum, shard) => sum + bytesPerRow[shard], bytes);
    await yieldOrAbort(job);
  }
  return { picks, bytes: Math.round(bytes) };
}

/**
 * Returns a dataset with a split for each of `chosen`: the rows at `positions` in the split `from`,
 * under `name`.
 */
export async function pickRows(
  dataset: Dataset,
  chosen: { name: string; from: Split; positions: Uint32Array }[],
  { folder, job }: Pick<ViewStepContext, 'folder' | 'job'>,
): Promise<Dataset> {
  const { fields } = dataset;
  let isCompressed = false;
  for (const shard of dataset.splits.flatMap(({ shards }) => shards))
    isCompressed ||= (await openShard(shard)).isCompressed;
  const splits: Split[] = [];
  for (const [i, { name, from, positions }] of chosen.entries()) {
    const file = join(folder, i + VIEW_SHARD_ENDING);
    const { picks, bytes } = await picksOf(from, positions, job);
    writeViewShard(file, { fields, of: from.shards.map(refOf), picks, bytes, isCompressed });
    const shard: ShardInfo = {
      file,
      identity: basename(file),
      format: 'view',
      rows: positions.length,
      bytes,
    };
    splits.push({ name, shards: [shard] });
  }
  return { ...dataset, splits };
}

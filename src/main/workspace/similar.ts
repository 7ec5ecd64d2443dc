/** How similar each row is to one chosen row, by their vectors. */
import { InputError } from '../../shared/errors.ts';
import { requireVectorColumn } from '../../shared/vectors.ts';
import { exportedShard } from '../project/assembly.ts';
import { similaritiesTo } from '../vectors/arithmetic.ts';
import type { ShardVectors } from '../vectors/read.ts';
import type { Job } from '../workers/job.ts';
import { followRows } from './follow.ts';
import { holdsId, type WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';

/** Returns the vectors of each of the snapshot's shards. */
export function vectorsOf(snapshot: Snapshot, job: Job): Promise<ShardVectors[]> {
  const shards = snapshot.shards.map((shard) => exportedShard(shard, false));
  return snapshot.resources.vectors.read(shards, requireVectorColumn(snapshot.state.assembly), job);
}

async function compareWith(snapshot: Snapshot, id: number, job: Job): Promise<Float64Array[]> {
  const vectors = await vectorsOf(snapshot, job);
  const [followed] = await followRows(snapshot, [id], job);
  const currentId = followed ?? -1;
  const at = snapshot.shards.findIndex((shard) => holdsId(shard, currentId));
  if (at < 0) throw new InputError('The row to compare with is gone. Choose another.');
  const wanted = vectors[at][currentId - snapshot.shards[at].firstId];
  if (!wanted)
    throw new InputError(
      'This row has no vector: it is still waiting for the model, or does not decode. Choose another.',
    );
  const similarities: Float64Array[] = [];
  for (const own of vectors) similarities.push(await similaritiesTo(wanted, own, job));
  return similarities;
}

/**
 * Returns a function from a shard and then a row to its similarity to row `id`. That is NaN for a
 * row without a vector.
 */
export async function similarityFinder(snapshot: Snapshot, id: number, job: Job) {
  const cache = snapshot.resources.similarities;
  const key = `${id} ${snapshot.contentKey}`;
  const all = cache.get(key) ?? cache.set(key, await compareWith(snapshot, id, job));
  const byFile = new Map(snapshot.shards.map(({ info }, i) => [info.file, all[i]]));
  return (shard: WindowShard) => {
    const own = byFile.get(shard.info.file);
    return (row: number) => own?.[row] ?? NaN;
  };
}

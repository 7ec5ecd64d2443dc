/** Finds rows again after a refresh has replaced their shard, and so given them other ids. */
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { rowBatches } from '../dataset/rows.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';

const NAME = [{ name: 'file_name', feature: TEXT }];

/** Returns the ids of a shard's rows by name, or nothing if the shard can no longer be read. */
async function idsByName({ info, firstId }: WindowShard, job: Job): Promise<Map<string, number[]>> {
  const ids = new Map<string, number[]>();
  try {
    for await (const { rows, numbers } of rowBatches([info], NAME)) {
      rows.forEach(([name], i) => {
        if (typeof name === 'string') addTo(ids, name, firstId + numbers[i]);
      });
      await yieldOrAbort(job);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return ids;
}

/**
 * Returns, for each id, the one that its row has now. That is null if the row is gone, or shares
 * its name with another.
 */
export async function followRows(
  snapshot: Snapshot,
  ids: number[],
  job: Job,
): Promise<(number | null)[]> {
  const followed = new Map<number, number | null>();
  // By source and then by name, the former ids of the rows that are still to be found.
  const sought = new Map<string, Map<string, number>>();
  for (const [shard, numbers] of snapshot.byShard(Uint32Array.from(ids).sort())) {
    if (!snapshot.hasReplaced(shard)) continue;
    numbers.forEach((row) => followed.set(shard.firstId + row, null));
    const names = sought.get(shard.source.path) ?? new Map<string, number>();
    sought.set(shard.source.path, names);
    for (const [name, namesakes] of await idsByName(shard, job))
      if (namesakes.length === 1 && followed.has(namesakes[0])) names.set(name, namesakes[0]);
  }
  // The shards that came last have the highest ids, and are the likeliest.
  for (const shard of [...snapshot.shards].sort((a, b) => b.firstId - a.firstId)) {
    const names = sought.get(shard.source.path);
    if (!names?.size) continue;
    for (const [name, namesakes] of await idsByName(shard, job)) {
      const former = names.get(name);
      if (former !== undefined && namesakes.length === 1) followed.set(former, namesakes[0]);
      names.delete(name);
    }
  }
  return ids.map((id) => (followed.has(id) ? (followed.get(id) ?? null) : id));
}

/** Finds rows again after a refresh has replaced their shard, and so given them other ids. */
import { InputError } from '../../shared/errors.ts';
import { TEXT } from '../../shared/features.ts';
import { addTo } from '../../shared/maps.ts';
import { rowBatches } from '../dataset/rows.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import type { Snapshot } from './snapshot.ts';

const NAME = [{ name: 'file_name', feature: TEXT }];

/** By name, the ids of a shard's rows. Empty where the shard can no longer be read. */
async function idsByName({ info, start }: WindowShard, job: Job): Promise<Map<string, number[]>> {
  const ids = new Map<string, number[]>();
  try {
    for await (const { rows, numbers } of rowBatches([info], NAME)) {
      rows.forEach(([name], i) => {
        if (typeof name === 'string') addTo(ids, name, start + numbers[i]);
      });
      await breathe(job);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return ids;
}

/** For each id, the one that its row has now. Null if the row is gone, or its name is not its alone. */
export async function followRows(
  snapshot: Snapshot,
  ids: number[],
  job: Job,
): Promise<(number | null)[]> {
  const followed = new Map<number, number | null>();
  const sought = new Map<string, Map<string, number>>();
  for (const [shard, numbers] of snapshot.byShard(Uint32Array.from(ids).sort())) {
    if (!snapshot.hasReplaced(shard)) continue;
    numbers.forEach((row) => followed.set(shard.start + row, null));
    const names = sought.get(shard.source.path) ?? new Map<string, number>();
    sought.set(shard.source.path, names);
    for (const [name, own] of await idsByName(shard, job))
      if (own.length === 1 && followed.has(own[0])) names.set(name, own[0]);
  }
  // The shards that came last have the highest ids, and are the likeliest.
  for (const shard of [...snapshot.shards].sort((a, b) => b.start - a.start)) {
    const names = sought.get(shard.source.path);
    if (!names?.size) continue;
    for (const [name, own] of await idsByName(shard, job)) {
      const former = names.get(name);
      if (former !== undefined && own.length === 1) followed.set(former, own[0]);
      names.delete(name);
    }
  }
  return ids.map((id) => (followed.has(id) ? (followed.get(id) ?? null) : id));
}

/** The columns that have been read for charts and sorting. An edit costs only its own shard's. */
import type { AssembledShard } from '../project/assembly.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import type { Job } from '../workers/job.ts';
import { scanShards, type Runner } from '../workers/pool.ts';
import { scanValues, type ColumnValues } from './scans.ts';

const VALUE_BYTES = 512 << 20;
const ENTRY_BYTES = 200;

export class ColumnCache {
  private readonly columns = new BoundedCache<ColumnValues>(VALUE_BYTES);

  constructor(private readonly runner: Runner) {}

  async values(shards: AssembledShard[], name: string, job: Job): Promise<ColumnValues[]> {
    const all = shards.map(({ shown }) => {
      const ref = refForColumns(shown, [name]);
      const key = `${refKey(ref)}\0${name}`;
      return { ref, key, values: this.columns.get(key) };
    });
    await scanShards(
      this.runner,
      { label: `Reading ${name}`, task: scanValues, shards: all.filter(({ values }) => !values) },
      ({ ref }) => ({ shard: ref, name }),
      (shard, found) => {
        shard.values = this.columns.set(shard.key, found, ENTRY_BYTES + found.values.length * 9);
      },
      job,
    );
    return all.flatMap(({ values }) => values ?? []);
  }
}

import type { Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Table, TableShard } from './table.ts';

/** Between groups, other calls get their turn. */
const GROUP_ROWS = 512;

export interface TableRow {
  id: number;
  shard: TableShard;
  /** The wanted columns, with the types that they have in this shard. */
  fields: Field[];
  cells: Cell[];
}

/** `ids` must be rising. */
export async function* readById(
  table: Table,
  ids: Uint32Array,
  wanted: Field[],
  job: Job,
): AsyncGenerator<TableRow[]> {
  for (let first = 0; first < ids.length;) {
    const shard = table.shardOf(ids[first]);
    const group = ids
      .subarray(first, first + GROUP_ROWS)
      .filter((id) => id < shard.start + shard.rows);
    const numbers = group.map((id) => id - shard.start);
    const { fields, rows } = await readBatch(await openShard(shard.ref), numbers, wanted);
    yield rows.map((cells, i) => ({ id: group[i], shard, fields, cells }));
    first += group.length;
    await breathe(job);
  }
}

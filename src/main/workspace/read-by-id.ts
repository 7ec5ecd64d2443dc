import type { Field } from '../../shared/features.ts';
import { alignColumns } from '../dataset/rows.ts';
import type { Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import { openShard } from '../shards/open-shard.ts';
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
    const opened = await openShard(shard.ref);
    const { columns, fields } = alignColumns(opened, wanted);
    const rows = await readScattered(
      opened,
      group.map((id) => id - shard.start),
      columns,
    );
    yield rows.map((cells, i) => ({ id: group[i], shard, fields, cells }));
    first += group.length;
    await breathe(job);
  }
}

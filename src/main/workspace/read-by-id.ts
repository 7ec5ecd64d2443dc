import type { Field } from '../../shared/features.ts';
import { alignColumns } from '../dataset/rows.ts';
import type { Cell } from '../formats/cell.ts';
import { readRows } from '../formats/columns.ts';
import { openShard } from '../formats/open-shard.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Table, TableShard } from './table.ts';

/** Rows this close together are cheaper to read as one range. */
const MAX_GAP = 32;
const MAX_SPAN = 4096;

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
  for (let first = 0, last = 0; first < ids.length; first = ++last) {
    const shard = table.shardOf(ids[first]);
    const end = Math.min(shard.start + shard.rows, ids[first] + MAX_SPAN);
    while (ids[last + 1] < end && ids[last + 1] - ids[last] <= MAX_GAP) last++;
    const opened = await openShard(shard.ref);
    const { columns, fields } = alignColumns(opened, wanted);
    const span = await readRows(
      opened,
      ids[first] - shard.start,
      ids[last] - shard.start + 1,
      columns,
    );
    yield Array.from(ids.subarray(first, last + 1), (id) => ({
      id,
      shard,
      fields,
      cells: span[id - ids[first]],
    }));
    await breathe(job);
  }
}

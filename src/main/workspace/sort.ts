/** Orders all of the window's rows by a column. */
import { columnIndex, isText } from '../../shared/features.ts';
import { orderOfNumbers, orderOfTexts } from '../dataset/order.ts';
import { progressOf, type Job } from '../workers/job.ts';
import { textChunksOf } from './scans.ts';
import type { TableShard } from './table.ts';
import { Workspace } from './workspace.ts';

async function* textsOf(shards: TableShard[], name: string, job: Job) {
  const advance = progressOf(job, `Sorting by ${name}`, shards.length, 'shards');
  for (const { ref } of shards) {
    yield* textChunksOf(ref, name);
    advance();
  }
}

export async function sortedIds(
  workspace: Workspace,
  name: string,
  descending: boolean,
  job: Job,
): Promise<Uint32Array> {
  const { fields, rows } = workspace.table;
  const shards = [...workspace.table.shards];
  const key = JSON.stringify([name, descending, rows]);
  if (workspace.order?.key === key) return workspace.order.ids;
  const feature = fields[columnIndex(fields, name)]?.feature;
  let ids: Uint32Array;
  if (feature && isText(feature)) {
    ids = await orderOfTexts(textsOf(shards, name, job), { name, rows, descending }, job);
  } else {
    const values = new Float64Array(rows);
    (await workspace.facts.values(shards, name, job)).forEach((column, i) =>
      values.set(column.values, shards[i].start),
    );
    ids = await orderOfNumbers(values, descending, job);
  }
  workspace.order = { key, ids };
  return ids;
}

/** Orders all of the window's rows by a column. */
import type { ViewQuery } from '../../shared/api/view.ts';
import { columnIndex, isText } from '../../shared/features.ts';
import { orderOfNumbers, orderOfTexts } from '../dataset/order.ts';
import { runningTotals } from '../formats/shard.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { trackProgress, type Job } from '../workers/job.ts';
import type { WindowShard } from './row-ids.ts';
import { textChunksOf } from './scans.ts';
import type { Snapshot } from './snapshot.ts';

async function* textsOf(shards: WindowShard[], name: string, job: Job) {
  const advance = trackProgress(job, `Sorting by ${name}`, shards.length, 'shards');
  for (const { shown } of shards) {
    yield* textChunksOf(shown, name);
    advance();
  }
}

/** Returns the ids of all rows of `shards`, in the order of one column. The result is shared. */
export async function sortedIds(
  { fields, resources: { columns, orders } }: Snapshot,
  shards: WindowShard[],
  { column: name, descending }: NonNullable<ViewQuery['sort']>,
  job: Job,
): Promise<Uint32Array> {
  const key = fingerprint([
    name,
    descending,
    shards.map(({ shown }) => refKey(refForColumns(shown, [name]))),
  ]);
  const known = orders.get(key);
  if (known) return known;
  const ends = runningTotals(shards.map(({ rows }) => rows));
  const ids = new Uint32Array(ends.at(-1) ?? 0);
  const startOf = (i: number) => ends[i] - shards[i].rows;
  shards.forEach(({ firstId, rows }, i) => {
    const start = startOf(i);
    for (let row = 0; row < rows; row++) ids[start + row] = firstId + row;
  });
  const feature = fields[columnIndex(fields, name)]?.feature;
  let order: Uint32Array;
  if (feature && isText(feature)) {
    const texts = textsOf(shards, name, job);
    order = await orderOfTexts(texts, { name, rows: ids.length, descending }, job);
  } else {
    const values = new Float64Array(ids.length);
    const byShard = await columns.values(shards, name, job);
    byShard.forEach((own, i) => values.set(own.values, startOf(i)));
    order = await orderOfNumbers(values, descending, job);
  }
  for (let i = 0; i < order.length; i++) order[i] = ids[order[i]];
  return orders.set(key, order);
}

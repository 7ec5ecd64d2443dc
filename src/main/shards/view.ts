/**
 * A view shard: a shard whose rows are those of other shards. It is how a recipe's steps choose and
 * order rows without copying them.
 */
import v8 from 'node:v8';
import type { Field } from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import type { FileSource } from '../formats/bytes.ts';
import { joinValues, takeValues } from '../formats/rearrange.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { cellsOfValues, type ValuesChunk } from '../formats/values.ts';
import { writeWhole } from '../system/output.ts';
import { quietJob, type Job } from '../workers/job.ts';
import type { RowPicks } from './read-rows.ts';
import { readValues } from './read-values.ts';

export const VIEW_SHARD_ENDING = '.quiver-view';

/** What a view shard's file holds. */
interface ViewShardFile {
  fields: Field[];
  /** The shards that it takes its rows from. */
  of: ShardRef[];
  picks: RowPicks;
  bytes: number;
  /** True if any of those shards is compressed. */
  isCompressed: boolean;
}

/** Rows in one batch are fetched shard by shard, so larger ones cost fewer reads. */
const BATCH_ROWS = 4096;

export function writeViewShard(file: string, contents: ViewShardFile): void {
  writeWhole(file, v8.serialize(contents));
}

/** Some rows of a view shard, sorted into the order in which they are stored. */
interface StoredOrder {
  shards: { shard: number; rows: Uint32Array }[];
  /** For each row in the order in which it was asked for, its position in the stored order. */
  positions: Uint32Array;
}

function storedOrder(picks: RowPicks, wanted: Uint32Array, shardCount: number): StoredOrder {
  // A counting sort by shard, in which `starts` has where each shard's rows begin.
  const starts = new Uint32Array(shardCount + 1);
  for (const row of wanted) starts[picks.shards[row] + 1]++;
  for (let shard = 0; shard < shardCount; shard++) starts[shard + 1] += starts[shard];
  // A position (the low half) and its row (the high half) make one 64-bit integer, and those sort
  // without a call for each comparison.
  const pairs = new Uint32Array(wanted.length * 2);
  const next = starts.slice();
  for (let i = 0; i < wanted.length; i++) {
    const shard = picks.shards[wanted[i]];
    const at = next[shard];
    next[shard]++;
    pairs[2 * at] = i;
    pairs[2 * at + 1] = picks.rows[wanted[i]];
  }
  const order: StoredOrder = { shards: [], positions: new Uint32Array(wanted.length) };
  for (let shard = 0; shard < shardCount; shard++) {
    const from = starts[shard];
    const to = starts[shard + 1];
    if (from === to) continue;
    new BigUint64Array(pairs.buffer, from * 8, to - from).sort();
    const rows = new Uint32Array(to - from);
    for (let at = from; at < to; at++) {
      order.positions[pairs[2 * at]] = at;
      rows[at - from] = pairs[2 * at + 1];
    }
    order.shards.push({ shard, rows });
  }
  return order;
}

export function openViewShard(
  file: string,
  source: FileSource,
  openShard: (ref: ShardRef) => Promise<Shard>,
): Shard {
  const {
    fields,
    of: shards,
    picks,
    bytes,
    isCompressed,
  }: ViewShardFile = v8.deserialize(source.read());
  const rows = picks.rows.length;
  const batches = Math.ceil(rows / BATCH_ROWS);
  /**
   * The order for each list of rows is kept, since every column is asked for with the same list.
   */
  const orders = new WeakMap<Uint32Array, StoredOrder>();

  async function gather(position: number, wanted: Uint32Array, job: Pick<Job, 'signal'>) {
    const order = orders.get(wanted) ?? storedOrder(picks, wanted, shards.length);
    orders.set(wanted, order);
    const parts: ValuesChunk[] = [];
    for (const { shard, rows } of order.shards) {
      const opened = await openShard(shards[shard]);
      parts.push(await readValues(opened, rows, { wanted: fields, position }, job));
    }
    // Emptying `parts` lets them be freed as soon as they are joined.
    return takeValues(joinValues(parts.splice(0)), order.positions);
  }

  return {
    file,
    identity: source.identity,
    format: 'view',
    bytes,
    rows,
    fields,
    wrappedMedia: [],
    isCompressed,
    batchEnds: Array.from({ length: batches }, (_, i) => Math.min(rows, (i + 1) * BATCH_ROWS)),
    gather,
    async cells(column, from, to) {
      const wanted = countUpTo(to - from).map((i) => from + i);
      return from < to ? cellsOfValues(await gather(column, wanted, quietJob())) : [];
    },
  };
}

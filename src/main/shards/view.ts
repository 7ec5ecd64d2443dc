/** A shard whose rows are those of other shards. It is how steps choose and order without copying. */
import v8 from 'node:v8';
import type { Field } from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import type { FileSource } from '../formats/bytes.ts';
import { joinValues, takeValues } from '../formats/rearrange.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { cellsOfValues, type Values } from '../formats/values.ts';
import { writeWhole } from '../system/output.ts';
import { quietJob, type Job } from '../workers/job.ts';
import type { Picks } from './read-rows.ts';
import { readValues } from './read-values.ts';

export const VIEW_ENDING = '.quiver-view';

interface View {
  fields: Field[];
  of: ShardRef[];
  picks: Picks;
  bytes: number;
  /** True if any of those shards is. */
  isCompressed: boolean;
}

/** Rows in one batch are fetched shard by shard, so larger ones cost fewer reads. */
const BATCH_ROWS = 4096;

export function writeView(file: string, view: View): void {
  writeWhole(file, v8.serialize(view));
}

/** Some rows of a view, in the order in which they are stored. */
interface StoredOrder {
  shards: { shard: number; rows: Uint32Array }[];
  /** For each row in the view's order, its place in that one. */
  places: Uint32Array;
}

function storedOrder(picks: Picks, wanted: Uint32Array, shardCount: number): StoredOrder {
  const starts = new Uint32Array(shardCount + 1);
  for (const row of wanted) starts[picks.shards[row] + 1]++;
  for (let shard = 0; shard < shardCount; shard++) starts[shard + 1] += starts[shard];
  // A position and its row make one 64-bit integer, which sorts without a call for each comparison.
  const pairs = new Uint32Array(wanted.length * 2);
  const next = starts.slice();
  for (let i = 0; i < wanted.length; i++) {
    const at = next[picks.shards[wanted[i]]]++;
    pairs[2 * at] = i;
    pairs[2 * at + 1] = picks.rows[wanted[i]];
  }
  const order: StoredOrder = { shards: [], places: new Uint32Array(wanted.length) };
  for (let shard = 0; shard < shardCount; shard++) {
    const from = starts[shard];
    const to = starts[shard + 1];
    if (from === to) continue;
    new BigUint64Array(pairs.buffer, from * 8, to - from).sort();
    const rows = new Uint32Array(to - from);
    for (let at = from; at < to; at++) {
      order.places[pairs[2 * at]] = at;
      rows[at - from] = pairs[2 * at + 1];
    }
    order.shards.push({ shard, rows });
  }
  return order;
}

export function openView(
  file: string,
  source: FileSource,
  openShard: (ref: ShardRef) => Promise<Shard>,
): Shard {
  const { fields, of, picks, bytes, isCompressed }: View = v8.deserialize(source.read());
  const rows = picks.rows.length;
  const batches = Math.ceil(rows / BATCH_ROWS);
  /** Each column is asked for with the same rows. */
  const orders = new WeakMap<Uint32Array, StoredOrder>();

  async function gather(position: number, wanted: Uint32Array, job: Pick<Job, 'signal'>) {
    const order = orders.get(wanted) ?? storedOrder(picks, wanted, of.length);
    orders.set(wanted, order);
    const parts: Values[] = [];
    for (const { shard, rows } of order.shards)
      parts.push(
        await readValues(await openShard(of[shard]), rows, { wanted: fields, position }, job),
      );
    return takeValues(joinValues(parts.splice(0)), order.places);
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

/** Reads a dataset's rows in order, as bounded batches of columns. */
import { containsMedia, isBinary, stored, type Field } from '../../shared/features.ts';
import { CHUNK_ROWS } from '../formats/columns.ts';
import { joinBatches } from '../formats/rearrange.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { ColumnBatch, Values } from '../formats/values.ts';
import { openShard } from '../shards/open-shard.ts';
import { readValues } from '../shards/read-values.ts';
import { refForRows } from '../shards/refs.ts';
import type { Job } from '../workers/job.ts';
import type { ShardInfo } from './dataset.ts';

/** Rising rows of one shard, with their repeats spelt out. Plain data, so that a task can carry it. */
export interface Piece {
  shard: ShardRef;
  rows: Uint32Array;
}

const BATCH = { bytes: 8 << 20, leastRows: 1024 };
/**
 * The rows of a shuffled view lie all over its shards, so each batch reads through all of those.
 * The cells of lists, structs and bytes take many times the room that they take in a file.
 */
const VIEW_BATCH_BYTES = { flat: 192 << 20, nested: 16 << 20 };

/** Each row that is taken from the shard, as often as it is. */
function* rowsOf({ rows, selected }: ShardInfo, room: () => number): Generator<Uint32Array> {
  const count = selected?.rows.length ?? rows;
  for (let at = 0, copies = 0; at < count;) {
    const taken = new Uint32Array(selected?.repeats ? room() : Math.min(room(), count - at));
    let filled = 0;
    while (filled < taken.length && at < count) {
      const times = selected?.repeats ? selected.repeats[at] : 1;
      if (copies++ < times) taken[filled++] = selected ? selected.rows[at] : at;
      if (copies < times) continue;
      at++;
      copies = 0;
    }
    if (filled > 0) yield taken.subarray(0, filled);
  }
}

/** Cuts the rows into parts of `most`, which may span shards. */
export function* partsOf(shards: ShardInfo[], most: number): Generator<Piece[]> {
  let part: Piece[] = [];
  let room = most;
  for (const shard of shards) {
    for (const rows of rowsOf(shard, () => room)) {
      part.push({ shard: refForRows(shard, rows), rows });
      room -= rows.length;
      if (room > 0) continue;
      yield part;
      part = [];
      room = most;
    }
  }
  if (part.length > 0) yield part;
}

/** How many rows take about `bytes` in the shard whose rows are largest. */
export function rowsIn(bytes: number, shards: ShardInfo[]): number {
  const perRow = shards.reduce(
    (most, shard) => Math.max(most, shard.rows && shard.bytes / shard.rows),
    1,
  );
  return Math.max(BATCH.leastRows, Math.floor(bytes / perRow));
}

function batchRows(shards: ShardInfo[], fields: Field[]): number {
  const usual = Math.min(CHUNK_ROWS, rowsIn(BATCH.bytes, shards));
  // Media may be read only as it is written, so that a shard's size says nothing of it.
  if (fields.some(({ feature }) => containsMedia(feature))) return BATCH.leastRows;
  if (!shards.every(({ format }) => format === 'view')) return usual;
  const isFlat = fields.every(
    ({ feature }) => stored(feature).kind === 'value' && !isBinary(feature),
  );
  return rowsIn(isFlat ? VIEW_BATCH_BYTES.flat : VIEW_BATCH_BYTES.nested, shards);
}

export async function readPart(part: Piece[], fields: Field[], job: Job): Promise<ColumnBatch> {
  const batches: ColumnBatch[] = [];
  for (const { shard: ref, rows } of part) {
    const shard = await openShard(ref);
    const columns: Values[] = [];
    for (const position of fields.keys())
      columns.push(await readValues(shard, rows, { wanted: fields, position }, job));
    batches.push({ rows: rows.length, columns });
  }
  return joinBatches(batches);
}

export async function* columnBatches(
  shards: ShardInfo[],
  fields: Field[],
  job: Job,
): AsyncGenerator<ColumnBatch> {
  for (const part of partsOf(shards, batchRows(shards, fields)))
    yield await readPart(part, fields, job);
}

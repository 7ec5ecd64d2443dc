/** Reads a dataset's rows in order, as bounded batches of columns. */
import { containsMedia, isBinary, storageFeature, type Field } from '../../shared/features.ts';
import { CHUNK_ROWS } from '../formats/columns.ts';
import { joinBatches } from '../formats/rearrange.ts';
import type { ShardRef } from '../formats/shard.ts';
import type { ColumnBatch, ValuesChunk } from '../formats/values.ts';
import { openShard } from '../shards/open-shard.ts';
import { readValues } from '../shards/read-values.ts';
import { refForRows } from '../shards/refs.ts';
import type { Job } from '../workers/job.ts';
import type { ShardInfo } from './dataset.ts';

/**
 * Some rows of one shard, in rising order and with their repeats spelt out. It is plain data, so
 * that a task can carry it.
 */
export interface PieceOfShard {
  shard: ShardRef;
  rows: Uint32Array;
}

const BATCH_BYTES = 8 << 20;
const MIN_BATCH_ROWS = 1024;
/**
 * The rows of a shuffled view lie all over its shards, so each batch reads through all of those.
 * The cells of lists, structs and bytes take many times the room that they take in a file.
 */
const VIEW_BATCH_BYTES = { flat: 192 << 20, nested: 16 << 20 };

/**
 * Yields the numbers of the shard's selected rows, each as often as it is repeated. Before each
 * array, `room` is asked how long that one may be.
 */
function* rowNumbers({ rows, selected }: ShardInfo, room: () => number): Generator<Uint32Array> {
  const count = selected?.rows.length ?? rows;
  let at = 0;
  let copies = 0;
  while (at < count) {
    const numbers = new Uint32Array(selected?.repeats ? room() : Math.min(room(), count - at));
    let filled = 0;
    while (filled < numbers.length && at < count) {
      const times = selected?.repeats ? selected.repeats[at] : 1;
      if (copies < times) {
        numbers[filled] = selected ? selected.rows[at] : at;
        filled++;
      }
      copies++;
      if (copies < times) continue;
      at++;
      copies = 0;
    }
    if (filled > 0) yield numbers.subarray(0, filled);
  }
}

/** Cuts the shards' rows into parts of up to `maxRows` rows. A part may span shards. */
export function* partsOf(shards: ShardInfo[], maxRows: number): Generator<PieceOfShard[]> {
  let part: PieceOfShard[] = [];
  let room = maxRows;
  for (const shard of shards) {
    for (const rows of rowNumbers(shard, () => room)) {
      part.push({ shard: refForRows(shard, rows), rows });
      room -= rows.length;
      if (room > 0) continue;
      yield part;
      part = [];
      room = maxRows;
    }
  }
  if (part.length > 0) yield part;
}

/** Returns how many rows take about `bytes` in the shard whose rows are largest: at least 1,024. */
export function rowsFittingIn(bytes: number, shards: ShardInfo[]): number {
  const bytesPerRow = shards.reduce(
    (largest, shard) => Math.max(largest, shard.rows && shard.bytes / shard.rows),
    1,
  );
  return Math.max(MIN_BATCH_ROWS, Math.floor(bytes / bytesPerRow));
}

function rowsPerBatch(shards: ShardInfo[], fields: Field[]): number {
  // Media may be read only as it is written, so that a shard's size says nothing of it.
  if (fields.some(({ feature }) => containsMedia(feature))) return MIN_BATCH_ROWS;
  if (!shards.every(({ format }) => format === 'view'))
    return Math.min(CHUNK_ROWS, rowsFittingIn(BATCH_BYTES, shards));
  const isFlat = fields.every(
    ({ feature }) => storageFeature(feature).kind === 'value' && !isBinary(feature),
  );
  return rowsFittingIn(isFlat ? VIEW_BATCH_BYTES.flat : VIEW_BATCH_BYTES.nested, shards);
}

/** Reads one of the parts that `partsOf` gives, through every layer, as a single batch. */
export async function readPart(
  part: PieceOfShard[],
  fields: Field[],
  job: Job,
): Promise<ColumnBatch> {
  const batches: ColumnBatch[] = [];
  for (const { shard: ref, rows } of part) {
    const shard = await openShard(ref);
    const columns: ValuesChunk[] = [];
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
  for (const part of partsOf(shards, rowsPerBatch(shards, fields)))
    yield await readPart(part, fields, job);
}

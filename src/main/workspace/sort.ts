/** Orders all rows by a column: numbers by value, text by code point, nulls last. */
import { InputError } from '../../shared/errors.ts';
import { columnIndex, isText } from '../../shared/features.ts';
import { breathe, progressOf, type Job } from '../workers/job.ts';
import { textChunksOf } from './scans.ts';
import type { Workspace } from './workspace.ts';

/** Writes, for each id from `from` to `to`, the `depth`-th 32 bits of its key. False if all have ended. */
type FillWords = (pairs: Uint32Array, from: number, to: number, depth: number) => boolean;

const MAX_TEXT_BYTES = 2 ** 31 - 1;
const SMALL_RUN = 12;

function insertionSort(pairs: Uint32Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const id = pairs[2 * i];
    const word = pairs[2 * i + 1];
    let at = i;
    for (; at > from && pairs[2 * at - 1] > word; at--) {
      pairs[2 * at] = pairs[2 * at - 2];
      pairs[2 * at + 1] = pairs[2 * at - 1];
    }
    pairs[2 * at] = id;
    pairs[2 * at + 1] = word;
  }
}

/**
 * Sorts by the first 32 bits of each key, then each run of equal ones by the next 32. A word and its
 * id make one 64-bit integer, so the engine's own sort does the work and ties keep their order.
 */
async function sortByWords(ids: Uint32Array, fill: FillWords, job: Job): Promise<void> {
  const pairs = new Uint32Array(ids.length * 2);
  const wide = new BigUint64Array(pairs.buffer);
  for (let i = 0; i < ids.length; i++) pairs[2 * i] = ids[i];
  const runs = [0, ids.length, 0];
  for (let work = 0; runs.length > 0;) {
    const depth = runs.pop() ?? 0;
    const to = runs.pop() ?? 0;
    const from = runs.pop() ?? 0;
    if (!fill(pairs, from, to, depth)) continue;
    if (to - from <= SMALL_RUN) insertionSort(pairs, from, to);
    else wide.subarray(from, to).sort();
    for (let start = from, end = from + 1; end <= to; end++) {
      if (end < to && pairs[2 * end + 1] === pairs[2 * start + 1]) continue;
      if (end - start > 1) runs.push(start, end, depth + 1);
      start = end;
    }
    if ((work += to - from) < 100_000) continue;
    work = 0;
    await breathe(job);
  }
  for (let i = 0; i < ids.length; i++) ids[i] = pairs[2 * i];
}

/** `flip` is all ones for a descending order. */
function numberWords(values: Float64Array, flip: number): FillWords {
  const words = new Int32Array(values.buffer);
  return (pairs, from, to, depth) => {
    for (let i = from; depth < 2 && i < to; i++) {
      const id = pairs[2 * i];
      // A double's bits order as it does once negatives are inverted and the sign bit is turned.
      const sign = words[2 * id + 1] >> 31;
      pairs[2 * i + 1] =
        (depth === 0 ? words[2 * id + 1] ^ (sign | (1 << 31)) : words[2 * id] ^ sign) ^ flip;
    }
    return depth < 2;
  };
}

function textWords(bytes: Buffer, offsets: Uint32Array, flip: number): FillWords {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return (pairs, from, to, depth) => {
    let hasMore = false;
    for (let i = from; i < to; i++) {
      const id = pairs[2 * i];
      const at = offsets[id] + depth * 4;
      const left = offsets[id + 1] - at;
      const word = left <= 0 ? 0 : view.getInt32(at) & (left >= 4 ? -1 : -1 << (32 - 8 * left));
      pairs[2 * i + 1] = word ^ flip;
      hasMore ||= left > 0;
    }
    return hasMore;
  };
}

async function loadText(
  { table }: Workspace,
  name: string,
  nulls: Uint8Array,
  flip: number,
  job: Job,
): Promise<FillWords> {
  const advance = progressOf(job, `Sorting by ${name}`, table.shards.length, 'shards');
  const offsets = new Uint32Array(table.rows + 1);
  const pieces: Buffer[] = [];
  let id = 0;
  for (const shard of [...table.shards]) {
    for await (const chunk of textChunksOf(shard.ref, name)) {
      const start = offsets[id];
      if (start + chunk.bytes.length > MAX_TEXT_BYTES) {
        throw new InputError(
          `The column ${name} holds more than the limit of 2 GiB for sorting. Search it instead.`,
        );
      }
      if (chunk.nulls) nulls.set(chunk.nulls, id);
      for (let i = 1; i < chunk.offsets.length; i++) offsets[++id] = start + chunk.offsets[i];
      pieces.push(chunk.bytes);
      await breathe(job);
    }
    advance();
  }
  // Four spare bytes let the last text be read a word at a time.
  return textWords(Buffer.concat([...pieces, Buffer.alloc(4)]), offsets, flip);
}

async function loadNumbers(
  { table, facts }: Workspace,
  name: string,
  nulls: Uint8Array,
  flip: number,
  job: Job,
): Promise<FillWords> {
  const shards = [...table.shards];
  const values = new Float64Array(nulls.length);
  (await facts.values(shards, name, job)).forEach((column, i) =>
    values.set(column.values, shards[i].start),
  );
  for (let id = 0; id < values.length; id++) nulls[id] = +Number.isNaN(values[id]);
  return numberWords(values, flip);
}

export async function sortByValues(
  ids: Uint32Array,
  values: Float64Array,
  descending: boolean,
  job: Job,
): Promise<void> {
  await sortByWords(ids, numberWords(values, descending ? -1 : 0), job);
}

export async function sortedIds(
  workspace: Workspace,
  name: string,
  descending: boolean,
  job: Job,
): Promise<Uint32Array> {
  const { fields, rows } = workspace.table;
  const key = JSON.stringify([name, descending, rows]);
  if (workspace.order?.key === key) return workspace.order.ids;
  const feature = fields[columnIndex(fields, name)]?.feature;
  const nulls = new Uint8Array(rows);
  const fill = await (feature && isText(feature) ? loadText : loadNumbers)(
    workspace,
    name,
    nulls,
    descending ? -1 : 0,
    job,
  );
  const ids = new Uint32Array(rows);
  let count = 0;
  for (let id = 0; id < rows; id++) if (!nulls[id]) ids[count++] = id;
  await sortByWords(ids.subarray(0, count), fill, job);
  for (let id = 0; id < rows; id++) if (nulls[id]) ids[count++] = id;
  workspace.order = { key, ids };
  return ids;
}

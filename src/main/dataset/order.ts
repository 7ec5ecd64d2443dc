/** Orders rows by a column: numbers by value, text by code point, and nulls last. Ties keep their order. */
import { InputError } from '../../shared/errors.ts';
import { isText, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { textChunk, type TextChunk } from '../formats/values.ts';
import { breathe, type Job } from '../workers/job.ts';

/** Writes, for each id from `from` to `to`, the `depth`-th 32 bits of its key. False if all have ended. */
type FillWords = (pairs: Uint32Array, from: number, to: number, depth: number) => boolean;

const MAX_TEXT_BYTES = 2 ** 31 - 1;
const SMALL_RUN = 12;
const CHUNK_CELLS = 16_384;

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

async function orderBy(nulls: Uint8Array, fill: FillWords, job: Job): Promise<Uint32Array> {
  const order = new Uint32Array(nulls.length);
  let count = 0;
  for (let row = 0; row < nulls.length; row++) if (!nulls[row]) order[count++] = row;
  await sortByWords(order.subarray(0, count), fill, job);
  for (let row = 0; row < nulls.length; row++) if (nulls[row]) order[count++] = row;
  return order;
}

/** The positions of `values` in sorted order. NaN is a null. `rests` part values that are equal. */
export function orderOfNumbers(
  values: Float64Array,
  descending: boolean,
  job: Job,
  rests?: Float64Array,
): Promise<Uint32Array> {
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) nulls[row] = +Number.isNaN(values[row]);
  const byValue = numberWords(values, descending ? -1 : 0);
  if (!rests) return orderBy(nulls, byValue, job);
  const byRest = numberWords(rests, descending ? -1 : 0);
  const byBoth: FillWords = (pairs, from, to, depth) =>
    depth < 2 ? byValue(pairs, from, to, depth) : byRest(pairs, from, to, depth - 2);
  return orderBy(nulls, byBoth, job);
}

/** The same for a column of text, of `rows` rows in all. */
export async function orderOfTexts(
  chunks: AsyncIterable<TextChunk> | Iterable<TextChunk>,
  { name, rows, descending }: { name: string; rows: number; descending: boolean },
  job: Job,
): Promise<Uint32Array> {
  const offsets = new Uint32Array(rows + 1);
  const nulls = new Uint8Array(rows);
  const pieces: Buffer[] = [];
  let row = 0;
  for await (const chunk of chunks) {
    const start = offsets[row];
    if (start + chunk.bytes.length > MAX_TEXT_BYTES)
      throw new InputError(
        `The column ${name} holds more than the limit of 2 GiB for sorting. Sort fewer rows.`,
      );
    if (chunk.nulls) nulls.set(chunk.nulls, row);
    for (let i = 1; i < chunk.offsets.length; i++) offsets[++row] = start + chunk.offsets[i];
    pieces.push(chunk.bytes);
    await breathe(job);
  }
  // Four spare bytes let the last text be read a word at a time.
  const bytes = Buffer.concat([...pieces, Buffer.alloc(4)]);
  return orderBy(nulls, textWords(bytes, offsets, descending ? -1 : 0), job);
}

function* textChunks(cells: Cell[]): Generator<TextChunk> {
  for (let at = 0; at < cells.length; at += CHUNK_CELLS)
    yield textChunk(cells.slice(at, at + CHUNK_CELLS));
}

/** The same for the cells of any column of single values. It is exact for 64-bit integers too. */
export function orderOfCells(
  cells: Cell[],
  { name, feature }: Field,
  descending: boolean,
  job: Job,
): Promise<Uint32Array> {
  if (isText(feature))
    return orderOfTexts(textChunks(cells), { name, rows: cells.length, descending }, job);
  // Adding 0 turns −0 into 0, which would otherwise sort apart.
  const values = Float64Array.from(cells, (cell) => Number(cell ?? NaN) + 0);
  const rests = Float64Array.from(cells, (cell) =>
    typeof cell === 'bigint' ? Number(cell - BigInt(Number(cell))) : 0,
  );
  return orderOfNumbers(values, descending, job, rests);
}

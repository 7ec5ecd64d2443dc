/** Orders rows by a column: numbers by value, text by code point, and nulls last. Ties keep their order. */
import { InputError } from '../../shared/errors.ts';
import { isText, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { textChunk, type TextChunk } from '../formats/values.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';

/**
 * Gives the sort the next 32 bits of its keys. `pairs` holds a row's id and then a word, for each
 * row. For the pairs from `from` to `to`, this sets the word to the `depth`-th of that row's key.
 * It returns false if all those keys have ended.
 */
type FillWords = (pairs: Uint32Array, from: number, to: number, depth: number) => boolean;

const MAX_TEXT_BYTES = 2 ** 31 - 1;
/** A run of up to this many rows is sorted by insertion. */
const SMALL_RUN = 12;
/** A cancel is let in after sorting about this many rows. */
const ROWS_BETWEEN_PAUSES = 100_000;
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
  // A stack of the runs still to be sorted, as three numbers each: from, to and depth.
  const runs = [0, ids.length, 0];
  let rowsSincePause = 0;
  while (runs.length > 0) {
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
    rowsSincePause += to - from;
    if (rowsSincePause < ROWS_BETWEEN_PAUSES) continue;
    rowsSincePause = 0;
    await yieldOrAbort(job);
  }
  for (let i = 0; i < ids.length; i++) ids[i] = pairs[2 * i];
}

/** Makes keys of two words from numbers. `flip` is all ones for a descending order, and else 0. */
function numberWords(values: Float64Array, flip: number): FillWords {
  const words = new Int32Array(values.buffer);
  return (pairs, from, to, depth) => {
    for (let i = from; depth < 2 && i < to; i++) {
      const id = pairs[2 * i];
      // A double's bits order as it does once negatives are inverted and the sign bit is turned.
      const sign = words[2 * id + 1] >> 31;
      const word = depth === 0 ? words[2 * id + 1] ^ (sign | (1 << 31)) : words[2 * id] ^ sign;
      pairs[2 * i + 1] = word ^ flip;
    }
    return depth < 2;
  };
}

/** Makes keys from UTF-8 texts, four bytes to a word. Their bytes order as their code points do. */
function textWords(bytes: Buffer, offsets: Uint32Array, flip: number): FillWords {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return (pairs, from, to, depth) => {
    let hasMore = false;
    for (let i = from; i < to; i++) {
      const id = pairs[2 * i];
      const at = offsets[id] + depth * 4;
      const left = offsets[id + 1] - at;
      // The bytes past a text's end belong to the next one, and are cleared.
      const ownBits = left >= 4 ? -1 : -1 << (32 - 8 * left);
      const word = left <= 0 ? 0 : view.getInt32(at) & ownBits;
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

/**
 * Returns the positions of `values` in sorted order. NaN counts as null. Equal values are ordered
 * by `remainders`, which holds what 64-bit integers lost in becoming doubles.
 */
export function orderOfNumbers(
  values: Float64Array,
  descending: boolean,
  job: Job,
  remainders?: Float64Array,
): Promise<Uint32Array> {
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) nulls[row] = +Number.isNaN(values[row]);
  const byValue = numberWords(values, descending ? -1 : 0);
  if (!remainders) return orderBy(nulls, byValue, job);
  const byRemainder = numberWords(remainders, descending ? -1 : 0);
  const byBoth: FillWords = (pairs, from, to, depth) =>
    depth < 2 ? byValue(pairs, from, to, depth) : byRemainder(pairs, from, to, depth - 2);
  return orderBy(nulls, byBoth, job);
}

/** Returns the positions of a column's texts in sorted order. `rows` counts those of all chunks. */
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
    for (let i = 1; i < chunk.offsets.length; i++) offsets[row + i] = start + chunk.offsets[i];
    row += chunk.offsets.length - 1;
    pieces.push(chunk.bytes);
    await yieldOrAbort(job);
  }
  // Four spare bytes let the last text be read a word at a time.
  const bytes = Buffer.concat([...pieces, Buffer.alloc(4)]);
  return orderBy(nulls, textWords(bytes, offsets, descending ? -1 : 0), job);
}

function* textChunks(cells: Cell[]): Generator<TextChunk> {
  for (let at = 0; at < cells.length; at += CHUNK_CELLS)
    yield textChunk(cells.slice(at, at + CHUNK_CELLS));
}

/**
 * Returns the positions of any single values in sorted order. It is exact for 64-bit integers too.
 */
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
  const remainders = Float64Array.from(cells, (cell) =>
    typeof cell === 'bigint' ? Number(cell - BigInt(Number(cell))) : 0,
  );
  return orderOfNumbers(values, descending, job, remainders);
}

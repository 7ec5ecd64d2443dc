/**
 * Turns MD5s into keys of four 32-bit words each, which take a tenth of the memory and time of
 * strings.
 */
import { createHash } from 'node:crypto';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, describeFeature, isText } from '../../shared/features.ts';
import { withTextChunk, rangesOf } from '../formats/columns.ts';
import type { Shard } from '../formats/shard.ts';
import { textChunk, type TextChunk } from '../formats/values.ts';
import { shardName } from '../shards/shard-name.ts';
import { yieldOrAbort, quietJob } from '../workers/job.ts';

/** The keys of some rows. That of row `i` is `words[4 * i]` and the three words after it. */
export interface Md5Keys {
  words: Int32Array;
  /** A 1 for each row that has no MD5, if there are any. */
  nulls?: Uint8Array;
}

/**
 * Maps two lower-case hex digits, read as a little-endian 16-bit number, to the byte that they
 * spell. Any other pair has -1.
 */
const PAIRS = new Int16Array(1 << 16).fill(-1);
for (let byte = 0; byte < 256; byte++) {
  const digits = byte.toString(16).padStart(2, '0');
  PAIRS[digits.charCodeAt(0) | (digits.charCodeAt(1) << 8)] = byte;
}

/**
 * Parses the 32 hex digits at `at` into four words from `into` on. Returns false if they are not
 * all lower-case hex.
 */
function parseHex(view: DataView, at: number, words: Int32Array, into: number): boolean {
  let invalid = 0;
  for (let word = 0; word < 4; word++) {
    const left = view.getInt32(at + word * 8, true);
    const right = view.getInt32(at + word * 8 + 4, true);
    const a = PAIRS[left & 0xffff];
    const b = PAIRS[left >>> 16];
    const c = PAIRS[right & 0xffff];
    const d = PAIRS[right >>> 16];
    invalid |= a | b | c | d;
    words[into + word] = (a << 24) | (b << 16) | (c << 8) | d;
  }
  return invalid >= 0;
}

/**
 * Fills `words` with the key of each text. MD5s are compared as text, so anything but 32 lower-case
 * hex digits is hashed to 128 bits.
 */
function parseKeys({ bytes, offsets }: TextChunk, words: Int32Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let row = 0; row < offsets.length - 1; row++) {
    const start = offsets[row];
    if (offsets[row + 1] - start === 32 && parseHex(view, start, words, row * 4)) continue;
    const digest = createHash('sha1')
      .update(bytes.subarray(start, offsets[row + 1]))
      .digest();
    for (let word = 0; word < 4; word++) words[row * 4 + word] = digest.readInt32LE(word * 4);
  }
}

const LINE_FEED = 10;
/** The length of an MD5 and its line feed. */
export const HEX_LINE_BYTES = 33;

/**
 * Returns the key of each line, or undefined unless every line is 32 lower-case hex digits and a
 * line feed.
 */
export function keysOfHexLines(bytes: Buffer): Int32Array | undefined {
  const lines = bytes.length / HEX_LINE_BYTES;
  if (!Number.isInteger(lines)) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Int32Array(lines * 4);
  for (let line = 0, at = 0; line < lines; line++, at += HEX_LINE_BYTES)
    if (bytes[at + 32] !== LINE_FEED || !parseHex(view, at, words, line * 4)) return undefined;
  return words;
}

export function keysOfTexts(texts: string[]): Int32Array {
  const words = new Int32Array(texts.length * 4);
  parseKeys(textChunk(texts), words);
  return words;
}

/** Reads the keys of a shard's `md5` column. Returns undefined if it has none. */
export async function readKeys(shard: Shard, job = quietJob()): Promise<Md5Keys | undefined> {
  const column = columnIndex(shard.fields, 'md5');
  if (column < 0) return undefined;
  const { feature } = shard.fields[column];
  if (!isText(feature) && describeFeature(feature) !== 'null') {
    const type = describeFeature(feature);
    throw new InputError(`${shardName(shard)}: the column md5 is ${type}. Store MD5s as text.`);
  }
  const keys: Md5Keys = { words: new Int32Array(shard.rows * 4) };
  for (const { from, to } of rangesOf(shard)) {
    await withTextChunk(shard, column, { from, to }, (chunk) => {
      parseKeys(chunk, keys.words.subarray(from * 4, to * 4));
      if (!chunk.nulls) return;
      keys.nulls ??= new Uint8Array(shard.rows);
      keys.nulls.set(chunk.nulls, from);
    });
    await yieldOrAbort(job);
  }
  return keys;
}

function pickWords(words: Int32Array, rows: Uint32Array): Int32Array {
  const picked = new Int32Array(rows.length * 4);
  for (let i = 0; i < rows.length; i++) {
    const from = rows[i] * 4;
    picked[i * 4] = words[from];
    picked[i * 4 + 1] = words[from + 1];
    picked[i * 4 + 2] = words[from + 2];
    picked[i * 4 + 3] = words[from + 3];
  }
  return picked;
}

/** Returns the keys of just these rows. */
export function pickKeys({ words, nulls }: Md5Keys, rows: Uint32Array): Md5Keys {
  return {
    words: pickWords(words, rows),
    nulls: nulls && Uint8Array.from(rows, (row) => nulls[row]),
  };
}

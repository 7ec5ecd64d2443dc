/**
 * Counts the rows that have each tag, as `shared/tags.ts` finds them. It works on UTF-8, since making a
 * string of every tag in millions of captions takes three times as long.
 */
import { asBuffer } from '../formats/bytes.ts';
import { textAt } from '../formats/values.ts';

interface Texts {
  bytes: Uint8Array;
  offsets: Int32Array;
}

/** The tags as texts, and how many rows have each. */
export interface TagCounts extends Texts {
  counts: Uint32Array;
}

const COMMA = 44;
const LINE_FEED = 10;
const FNV_START = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

/** Each tag has a record of these numbers. */
const HASH = 0;
const START = 1;
const LENGTH = 2;
const COUNT = 3;
const LAST_ROW = 4;
const RECORD = 5;

/** The length of the space that starts at `at`, or 0. */
function spaceAt(bytes: Uint8Array, at: number): number {
  const byte = bytes[at];
  if (byte === 32 || byte === 9 || byte === 13) return 1;
  if (byte === 0xc2) return bytes[at + 1] === 0xa0 ? 2 : 0;
  return byte === 0xe3 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0x80 ? 3 : 0;
}

/** The length of the space that ends at `end`, or 0. */
function spaceBefore(bytes: Uint8Array, end: number): number {
  const byte = bytes[end - 1];
  const length = byte === 0xa0 ? 2 : byte === 0x80 ? 3 : 1;
  return spaceAt(bytes, end - length) === length ? length : 0;
}

export class TagCounter {
  /** How many distinct tags there are. */
  size = 0;
  /** A hash table, at most half full, of each tag's number plus one. */
  private slots = new Int32Array(1024);
  private records = new Int32Array(512 * RECORD);
  /** The tags' bytes, one after another. */
  private spellings = Buffer.alloc(1 << 14);
  private spelt = 0;
  private rows = 0;

  addRow({ bytes, offsets }: Texts, row: number, weight = 1): void {
    const end = offsets[row + 1];
    this.rows++;
    for (let at = offsets[row]; at < end; at++) {
      let byte = bytes[at];
      if (byte === COMMA || byte === LINE_FEED) continue;
      const leading = spaceAt(bytes, at);
      if (leading > 0) {
        at += leading - 1;
        continue;
      }
      const start = at;
      let hash = FNV_START;
      do hash = Math.imul(hash ^ byte, FNV_PRIME);
      while (++at < end && (byte = bytes[at]) !== COMMA && byte !== LINE_FEED);
      let stop = at;
      for (let trailing; (trailing = spaceBefore(bytes, stop)) > 0;) stop -= trailing;
      if (stop < at) {
        hash = FNV_START;
        for (let i = start; i < stop; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
      }
      const record = this.recordOf(bytes, start, stop - start, hash);
      if (this.records[record + LAST_ROW] !== this.rows) this.records[record + COUNT] += weight;
      this.records[record + LAST_ROW] = this.rows;
    }
  }

  /** Adds what another counter found in other rows. */
  addCounts(found: TagCounts): void {
    found.counts.forEach((count, tag) => this.addRow(found, tag, count));
  }

  private recordOf(bytes: Uint8Array, start: number, length: number, hash: number): number {
    const { slots, records, spellings } = this;
    const last = slots.length - 1;
    for (let slot = slotOf(hash) & last; slots[slot] > 0; slot = (slot + 1) & last) {
      const record = (slots[slot] - 1) * RECORD;
      if (records[record + HASH] !== hash || records[record + LENGTH] !== length) continue;
      const known = records[record + START];
      let same = 0;
      while (same < length && spellings[known + same] === bytes[start + same]) same++;
      if (same === length) return record;
    }
    this.addNew(bytes.subarray(start, start + length), hash);
    return (this.size - 1) * RECORD;
  }

  private addNew(tag: Uint8Array, hash: number): void {
    if (this.size * RECORD === this.records.length) this.grow();
    if (this.spelt + tag.length > this.spellings.length)
      this.spellings = Buffer.concat([this.spellings], (this.spelt + tag.length) * 2);
    this.spellings.set(tag, this.spelt);
    this.records.set([hash, this.spelt, tag.length], this.size * RECORD);
    this.spelt += tag.length;
    this.place(this.size++);
  }

  private place(number: number): void {
    const last = this.slots.length - 1;
    let slot = slotOf(this.records[number * RECORD + HASH]) & last;
    while (this.slots[slot] > 0) slot = (slot + 1) & last;
    this.slots[slot] = number + 1;
  }

  private grow(): void {
    const records = new Int32Array(this.records.length * 2);
    records.set(this.records);
    this.records = records;
    this.slots = new Int32Array(this.slots.length * 2);
    for (let number = 0; number < this.size; number++) this.place(number);
  }

  result(): TagCounts {
    const counts = new Uint32Array(this.size);
    const offsets = new Int32Array(this.size + 1).fill(this.spelt);
    for (let number = 0; number < this.size; number++) {
      counts[number] = this.records[number * RECORD + COUNT];
      offsets[number] = this.records[number * RECORD + START];
    }
    return { bytes: new Uint8Array(this.spellings.subarray(0, this.spelt)), offsets, counts };
  }
}

export function countsByTag(found: TagCounts): Map<string, number> {
  const texts = { ...found, bytes: asBuffer(found.bytes) };
  return new Map(Array.from(found.counts, (count, tag) => [textAt(texts, tag), count]));
}

/** The low bits of an FNV hash are poorly mixed. */
function slotOf(hash: number): number {
  return hash ^ (hash >>> 15);
}

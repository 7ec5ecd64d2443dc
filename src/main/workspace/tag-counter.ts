/**
 * Counts the rows that have each tag, as `shared/tags.ts` finds them. It works on UTF-8, since making a
 * string of every tag in millions of captions takes three times as long.
 */
import { asBuffer } from '../formats/bytes.ts';
import { textAt } from '../formats/values.ts';

/** Texts in UTF-8, one after another. Text `i` runs from `offsets[i]` to `offsets[i + 1]`. */
interface Utf8Texts {
  bytes: Uint8Array;
  offsets: Int32Array;
}

/** The tags as texts, and how many rows have each. */
export interface TagCounts extends Utf8Texts {
  counts: Uint32Array;
}

const COMMA = 44;
const LINE_FEED = 10;
const SPACE = 32;
const TAB = 9;
const CARRIAGE_RETURN = 13;
const FNV_START = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

/** Each distinct tag has a record of five numbers, at these offsets. */
const HASH = 0;
/** Where the tag's bytes lie in `tagBytes`. */
const START = 1;
const LENGTH = 2;
const COUNT = 3;
/** The last row that had the tag, so that a row that has it twice counts once. */
const LAST_ROW = 4;
const RECORD_LENGTH = 5;

/**
 * Returns the length in bytes of the space that starts at `at`, or 0. Besides those of ASCII, that
 * may be a no-break space (C2 A0) or a wide one (E3 80 80).
 */
function spaceAt(bytes: Uint8Array, at: number): number {
  const byte = bytes[at];
  if (byte === SPACE || byte === TAB || byte === CARRIAGE_RETURN) return 1;
  if (byte === 0xc2) return bytes[at + 1] === 0xa0 ? 2 : 0;
  return byte === 0xe3 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0x80 ? 3 : 0;
}

/** Returns the length in bytes of the space that ends at `end`, or 0. */
function spaceBefore(bytes: Uint8Array, end: number): number {
  const byte = bytes[end - 1];
  let length = 1;
  if (byte === 0xa0) length = 2;
  else if (byte === 0x80) length = 3;
  return spaceAt(bytes, end - length) === length ? length : 0;
}

export class TagCounter {
  /** How many distinct tags there are. */
  size = 0;
  /** A hash table, at most half full, of each tag's number plus one. */
  private slots = new Int32Array(1024);
  private records = new Int32Array(512 * RECORD_LENGTH);
  /** The tags' bytes, one after another. */
  private tagBytes = Buffer.alloc(1 << 14);
  private usedBytes = 0;
  private rows = 0;

  /** Counts each tag of one text, as if `weight` rows had that text. */
  addRow({ bytes, offsets }: Utf8Texts, row: number, weight = 1): void {
    const end = offsets[row + 1];
    this.rows++;
    for (let at = offsets[row]; at < end; at++) {
      const first = bytes[at];
      if (first === COMMA || first === LINE_FEED) continue;
      const leading = spaceAt(bytes, at);
      if (leading > 0) {
        at += leading - 1;
        continue;
      }
      // The tag is hashed while its end is sought, and again only if spaces must be trimmed off.
      const start = at;
      let hash = FNV_START;
      for (; at < end; at++) {
        const byte = bytes[at];
        if (byte === COMMA || byte === LINE_FEED) break;
        hash = Math.imul(hash ^ byte, FNV_PRIME);
      }
      let stop = at;
      let trailing = spaceBefore(bytes, stop);
      while (trailing > 0) {
        stop -= trailing;
        trailing = spaceBefore(bytes, stop);
      }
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

  /** Returns where a tag's record starts in `records`, and adds one if the tag is new. */
  private recordOf(bytes: Uint8Array, start: number, length: number, hash: number): number {
    const { slots, records, tagBytes } = this;
    const slotMask = slots.length - 1;
    for (let slot = slotOf(hash) & slotMask; slots[slot] > 0; slot = (slot + 1) & slotMask) {
      const record = (slots[slot] - 1) * RECORD_LENGTH;
      if (records[record + HASH] !== hash || records[record + LENGTH] !== length) continue;
      const known = records[record + START];
      let same = 0;
      while (same < length && tagBytes[known + same] === bytes[start + same]) same++;
      if (same === length) return record;
    }
    this.addNew(bytes.subarray(start, start + length), hash);
    return (this.size - 1) * RECORD_LENGTH;
  }

  private addNew(tag: Uint8Array, hash: number): void {
    if (this.size * RECORD_LENGTH === this.records.length) this.grow();
    if (this.usedBytes + tag.length > this.tagBytes.length)
      this.tagBytes = Buffer.concat([this.tagBytes], (this.usedBytes + tag.length) * 2);
    this.tagBytes.set(tag, this.usedBytes);
    this.records.set([hash, this.usedBytes, tag.length], this.size * RECORD_LENGTH);
    this.usedBytes += tag.length;
    this.addToSlots(this.size);
    this.size++;
  }

  private addToSlots(number: number): void {
    const slotMask = this.slots.length - 1;
    let slot = slotOf(this.records[number * RECORD_LENGTH + HASH]) & slotMask;
    while (this.slots[slot] > 0) slot = (slot + 1) & slotMask;
    this.slots[slot] = number + 1;
  }

  private grow(): void {
    const records = new Int32Array(this.records.length * 2);
    records.set(this.records);
    this.records = records;
    this.slots = new Int32Array(this.slots.length * 2);
    for (let number = 0; number < this.size; number++) this.addToSlots(number);
  }

  result(): TagCounts {
    const counts = new Uint32Array(this.size);
    const offsets = new Int32Array(this.size + 1).fill(this.usedBytes);
    for (let number = 0; number < this.size; number++) {
      counts[number] = this.records[number * RECORD_LENGTH + COUNT];
      offsets[number] = this.records[number * RECORD_LENGTH + START];
    }
    return { bytes: new Uint8Array(this.tagBytes.subarray(0, this.usedBytes)), offsets, counts };
  }
}

export function countsByTag(found: TagCounts): Map<string, number> {
  const texts = { ...found, bytes: asBuffer(found.bytes) };
  return new Map(Array.from(found.counts, (count, tag) => [textAt(texts, tag), count]));
}

/** Mixes a hash's high bits into its low ones, which choose the slot and which FNV mixes poorly. */
function slotOf(hash: number): number {
  return hash ^ (hash >>> 15);
}

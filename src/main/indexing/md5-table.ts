import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { maxBufferBytes, orCommandLine } from '../system/buffer-limit.ts';
import { isInElectron } from '../system/installation.ts';
import type { Md5Keys } from './md5-keys.ts';

/** Keys live in one typed array, at 16 bytes each, which Node 20 holds to 2³² words. */
const MAX_KEYS = isInElectron() ? 2 ** Math.floor(Math.log2(maxBufferBytes() / 16)) : 2 ** 29;
/** A guess may be far too high, so no more room than this is set aside for one. */
const MAX_EXPECTED = 2 ** 25;
/** Rows whose slots are fetched together. */
const BLOCK = 256;
const hashes = new Int32Array(BLOCK);
const fetched = new Int32Array(BLOCK);

/** Mixed, because ids such as 000…017 are stored as MD5s too. */
function hashOf(words: Int32Array, at: number): number {
  const half = Math.imul(words[at] ^ Math.imul(words[at + 1], 0x85ebca6b), 0xc2b2ae35);
  const mixed = Math.imul(half ^ (half >>> 15) ^ words[at + 2], 0x27d4eb2f) ^ words[at + 3];
  const spread = Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1);
  return spread ^ (spread >>> 15);
}

/**
 * Numbers distinct MD5 keys in the order that they arrive: an open-addressed table of 24 bytes a
 * key. Its time goes into cache misses, so slots are fetched a block at a time, which lets the
 * misses overlap, and each holds spare bits of its key's hash, which saves fetching other keys.
 */
export class Md5Table {
  size = 0;
  private keys: Int32Array;
  /** The low bits are a key's number plus one, and the rest its hash's. Never more than half full. */
  private slots: Int32Array;

  /** Room for `expected` keys costs nothing until it is used, and saves growing. */
  constructor(expected = 0) {
    const capacity =
      2 ** Math.ceil(Math.log2(Math.min(MAX_EXPECTED, Math.max(BLOCK, expected + BLOCK))));
    this.keys = new Int32Array(capacity * 4);
    this.slots = new Int32Array(capacity * 2);
  }

  private grow(): void {
    if (this.keys.length >= MAX_KEYS * 4) {
      const limit = formatCount(MAX_KEYS - BLOCK);
      throw new InputError(
        `There are more than the limit of ${limit} distinct MD5s. Split the job${orCommandLine()}.`,
      );
    }
    const words = this.keys.subarray(0, this.size * 4);
    this.keys = new Int32Array(this.keys.length * 2);
    this.slots = new Int32Array(this.slots.length * 2);
    this.size = 0;
    this.add({ words });
  }

  private numberBlock(
    words: Int32Array,
    nulls: Uint8Array | undefined,
    start: number,
    numbers: Int32Array,
    adds: boolean,
  ): void {
    const { keys, slots } = this;
    const low = slots.length - 1;
    const count = Math.min(BLOCK, numbers.length - start);
    for (let i = 0; i < count; i++) hashes[i] = hashOf(words, (start + i) * 4);
    for (let i = 0; i < count; i++) fetched[i] = slots[hashes[i] & low];
    for (let i = 0; i < count; i++) {
      const at = (start + i) * 4;
      const tag = hashes[i] & ~low;
      let slot = hashes[i] & low;
      let number = -1;
      const isNull = nulls !== undefined && nulls[start + i] === 1;
      for (
        let entry = slots[slot];
        entry !== 0 && !isNull;
        entry = slots[(slot = (slot + 1) & low)]
      ) {
        if ((entry & ~low) !== tag) continue;
        const k = ((entry & low) - 1) * 4;
        if (keys[k] !== words[at] || keys[k + 1] !== words[at + 1]) continue;
        if (keys[k + 2] !== words[at + 2] || keys[k + 3] !== words[at + 3]) continue;
        number = k >>> 2;
        break;
      }
      if (adds && number < 0 && !isNull) {
        number = this.size++;
        slots[slot] = tag | this.size;
        for (let word = 0; word < 4; word++) keys[number * 4 + word] = words[at + word];
      }
      numbers[start + i] = number;
    }
  }

  private number({ words, nulls }: Md5Keys, adds: boolean): Int32Array {
    const numbers = new Int32Array(words.length / 4);
    for (let start = 0; start < numbers.length; start += BLOCK) {
      if (adds && (this.size + BLOCK) * 4 > this.keys.length) this.grow();
      this.numberBlock(words, nulls, start, numbers, adds);
    }
    return numbers;
  }

  /** Each row's number, or -1 for a null or a key that is not here. */
  find(keys: Md5Keys): Int32Array {
    return this.number(keys, false);
  }

  /** Each row's number, or -1 for a null. New keys are numbered on from `size`. */
  add(keys: Md5Keys): Int32Array {
    return this.number(keys, true);
  }
}

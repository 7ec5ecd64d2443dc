import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { maxBufferBytes, commandLineAdvice } from '../system/buffer-limit.ts';
import { isInElectron } from '../system/installation.ts';
import { emptyMask, hasBit, setBit, type Mask } from './mask.ts';
import type { Md5Keys } from './md5-keys.ts';

type Nulls = Md5Keys['nulls'];

/** Keys live in one typed array, at 16 bytes each, which Node 20 holds to 2³² words. */
const MAX_KEYS = isInElectron() ? 2 ** Math.floor(Math.log2(maxBufferBytes() / 16)) : 2 ** 29;
/** A guess may be far too high, so no more room than this is set aside for one. */
const MAX_EXPECTED = 2 ** 25;
/** The number of rows whose slots are fetched together. */
const BLOCK = 256;
const hashes = new Int32Array(BLOCK);
/** It is written and never read, only to bring the slots of a block into the processor's cache. */
const fetched = new Int32Array(BLOCK);
/** The rows of a block that have passed the sieve. */
const candidates = new Int32Array(BLOCK);
const SIEVE_BITS_PER_SLOT = 8;

/**
 * Hashes the key at `words[at]`. An MD5 would need no mixing, but ids such as 000…017 are stored as
 * MD5s too.
 */
function hashOf(words: Int32Array, at: number): number {
  const half = Math.imul(words[at] ^ Math.imul(words[at + 1], 0x85ebca6b), 0xc2b2ae35);
  const mixed = Math.imul(half ^ (half >>> 15) ^ words[at + 2], 0x27d4eb2f) ^ words[at + 3];
  const spread = Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1);
  return spread ^ (spread >>> 15);
}

/**
 * Numbers distinct MD5 keys in the order that they arrive. It is an open-addressed hash table of 24
 * bytes a key. Its time goes into cache misses, so slots are fetched a block at a time, which lets
 * the misses overlap, and each holds spare bits of its key's hash, which saves fetching other keys.
 */
export class Md5Numbering {
  size = 0;
  private keys: Int32Array;
  /**
   * A slot's low bits are a key's number plus one, and its other bits are those of the key's hash.
   * An empty slot is 0, and at least half of them are empty.
   */
  private slots: Int32Array;
  /** A bit for the hash of each key. It tells at once that most of a shard's rows are not in a list. */
  private sieve?: Mask;

  /** Room for `expected` keys saves growing. */
  constructor(expected = 0) {
    const wanted = Math.min(MAX_EXPECTED, Math.max(BLOCK, expected + BLOCK));
    const capacity = 2 ** Math.ceil(Math.log2(wanted));
    this.keys = new Int32Array(capacity * 4);
    // A new page that is read before it is written faults twice.
    this.slots = new Int32Array(capacity * 2).fill(0);
  }

  private grow(): void {
    if (this.keys.length >= MAX_KEYS * 4) {
      const limit = formatCount(MAX_KEYS - BLOCK);
      throw new InputError(
        `There are more than the limit of ${limit} distinct MD5s. Split the job${commandLineAdvice()}.`,
      );
    }
    const words = this.keys.subarray(0, this.size * 4);
    this.keys = new Int32Array(this.keys.length * 2);
    this.slots = new Int32Array(this.slots.length * 2);
    this.size = 0;
    this.add({ words });
  }

  /** The slot that holds the key at `words[at]`, or else the empty one where it belongs. */
  private slotOf(words: Int32Array, at: number, hash: number): number {
    const { keys, slots } = this;
    const lowBits = slots.length - 1;
    for (let slot = hash & lowBits; ; slot = (slot + 1) & lowBits) {
      const entry = slots[slot];
      if (entry === 0) return slot;
      if ((entry & ~lowBits) !== (hash & ~lowBits)) continue;
      const key = ((entry & lowBits) - 1) * 4;
      if (keys[key] !== words[at] || keys[key + 1] !== words[at + 1]) continue;
      if (keys[key + 2] === words[at + 2] && keys[key + 3] === words[at + 3]) return slot;
    }
  }

  private addBlock(words: Int32Array, nulls: Nulls, start: number, numbers: Int32Array): void {
    const { keys, slots } = this;
    const lowBits = slots.length - 1;
    const count = Math.min(BLOCK, numbers.length - start);
    for (let i = 0; i < count; i++) hashes[i] = hashOf(words, (start + i) * 4);
    for (let i = 0; i < count; i++) fetched[i] = slots[hashes[i] & lowBits];
    for (let i = 0; i < count; i++) {
      if (nulls !== undefined && nulls[start + i] === 1) continue;
      const at = (start + i) * 4;
      const slot = this.slotOf(words, at, hashes[i]);
      if (slots[slot] === 0) {
        for (let word = 0; word < 4; word++) keys[this.size * 4 + word] = words[at + word];
        this.size++;
        slots[slot] = (hashes[i] & ~lowBits) | this.size;
      }
      numbers[start + i] = (slots[slot] & lowBits) - 1;
    }
  }

  /**
   * Returns the number of each row's key, or -1 for a null. New keys are numbered on from `size`.
   */
  add({ words, nulls }: Md5Keys): Int32Array {
    this.sieve = undefined;
    const numbers = new Int32Array(words.length / 4).fill(-1);
    for (let start = 0; start < numbers.length; start += BLOCK) {
      if ((this.size + BLOCK) * 4 > this.keys.length) this.grow();
      this.addBlock(words, nulls, start, numbers);
    }
    return numbers;
  }

  private makeSieve(): Mask {
    const bits = Math.min(2 ** 31, this.slots.length * SIEVE_BITS_PER_SLOT);
    const sieve = emptyMask(bits);
    for (let key = 0; key < this.size; key++)
      setBit(sieve, hashOf(this.keys, key * 4) & (bits - 1));
    return sieve;
  }

  private findBlock(words: Int32Array, nulls: Nulls, start: number, numbers: Int32Array): void {
    this.sieve ??= this.makeSieve();
    const { slots, sieve } = this;
    const lowBits = slots.length - 1;
    const lastBit = sieve.length * 32 - 1;
    const end = Math.min(start + BLOCK, numbers.length);
    let count = 0;
    // Without a branch, since which rows pass the sieve cannot be predicted.
    for (let row = start; row < end; row++) {
      const hash = hashOf(words, row * 4);
      hashes[count] = hash;
      candidates[count] = row;
      count += +hasBit(sieve, hash & lastBit);
    }
    for (let i = 0; i < count; i++) fetched[i] = slots[hashes[i] & lowBits];
    for (let i = 0; i < count; i++) {
      const row = candidates[i];
      if (nulls !== undefined && nulls[row] === 1) continue;
      numbers[row] = (slots[this.slotOf(words, row * 4, hashes[i])] & lowBits) - 1;
    }
  }

  /** Returns the number of each row's key, or -1 for a null or a key that was never added. */
  find({ words, nulls }: Md5Keys): Int32Array {
    const numbers = new Int32Array(words.length / 4).fill(-1);
    for (let start = 0; start < numbers.length; start += BLOCK)
      this.findBlock(words, nulls, start, numbers);
    return numbers;
  }
}

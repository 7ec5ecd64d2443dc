import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';

/** Keys live in one typed array, which Node 20 holds to 2³² words. */
const MAX_KEYS = 2 ** 29;

/** Numbers distinct MD5 keys in the order that they arrive: an open-addressed table, 24 bytes a key. */
export class Md5Table {
  size = 0;
  private keys: Int32Array;
  /** A key's number plus one, or 0. Never more than half full. */
  private slots: Int32Array;

  /** Room for `expected` keys costs nothing until it is used, and saves growing. */
  constructor(expected = 0) {
    const capacity = 2 ** Math.ceil(Math.log2(Math.min(MAX_KEYS, Math.max(256, expected))));
    this.keys = new Int32Array(capacity * 4);
    this.slots = new Int32Array(capacity * 2);
  }

  /** The slot that holds the key at `words[at]`, or the empty one where it belongs. */
  private slotOf(words: Int32Array, at: number): number {
    const { keys, slots } = this;
    const last = slots.length - 1;
    const a = words[at];
    const b = words[at + 1];
    const c = words[at + 2];
    const d = words[at + 3];
    // Mixed, because ids such as 000…017 are stored as MD5s too.
    const mixed =
      Math.imul(Math.imul(a ^ Math.imul(b, 0x85ebca6b), 0xc2b2ae35) ^ c, 0x27d4eb2f) ^ d;
    let slot = Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1) >>> Math.clz32(last);
    for (; slots[slot] !== 0; slot = (slot + 1) & last) {
      const k = (slots[slot] - 1) * 4;
      if (keys[k] === a && keys[k + 1] === b && keys[k + 2] === c && keys[k + 3] === d) break;
    }
    return slot;
  }

  private grow(): void {
    if (this.size >= MAX_KEYS) {
      const limit = formatCount(MAX_KEYS);
      throw new InputError(
        `There are more than the limit of ${limit} distinct MD5s. Split the job.`,
      );
    }
    const keys = new Int32Array(this.keys.length * 2);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(this.slots.length * 2);
    for (let key = 0; key < this.size; key++) this.slots[this.slotOf(keys, key * 4)] = key + 1;
  }

  /** The number of the `row`-th key of `words`, or -1. */
  find(words: Int32Array, row: number): number {
    return this.slots[this.slotOf(words, row * 4)] - 1;
  }

  /** The number of the `row`-th key of `words`. A new key gets the table's former size. */
  add(words: Int32Array, row: number): number {
    if (this.size * 4 === this.keys.length) this.grow();
    const slot = this.slotOf(words, row * 4);
    if (this.slots[slot] === 0) {
      for (let word = 0; word < 4; word++) this.keys[this.size * 4 + word] = words[row * 4 + word];
      this.slots[slot] = ++this.size;
    }
    return this.slots[slot] - 1;
  }
}

/** One bit per row of a shard. Bits past the last row are zero. */
export type Mask = Int32Array;

export function emptyMask(rows: number): Mask {
  return new Int32Array(Math.ceil(rows / 32));
}

export function fullMask(rows: number): Mask {
  const mask = emptyMask(rows).fill(-1);
  if (rows % 32 > 0) mask[mask.length - 1] = ~(-1 << (rows % 32));
  return mask;
}

export function hasBit(mask: Mask, row: number): boolean {
  return ((mask[row >>> 5] >>> (row & 31)) & 1) === 1;
}

export function setBit(mask: Mask, row: number): void {
  mask[row >>> 5] |= 1 << (row & 31);
}

export function clearBit(mask: Mask, row: number): void {
  mask[row >>> 5] &= ~(1 << (row & 31));
}

/** Sets the bits from `start` on. `flags` has a byte for each row, which is 0 or 1. */
export function setBits(mask: Mask, start: number, flags: Uint8Array): void {
  let i = 0;
  if (start % 32 === 0 && flags.byteOffset === 0) {
    const fours = new Int32Array(flags.buffer, 0, flags.length >>> 2);
    for (; i + 32 <= flags.length; i += 32) {
      let word = 0;
      // The multiplication gathers the low bits of four bytes into one nibble.
      for (let k = 0; k < 8; k++)
        word |= (Math.imul(fours[(i >>> 2) + k], 0x10204080) >>> 28) << (4 * k);
      mask[(start + i) >>> 5] = word;
    }
  }
  for (; i < flags.length; i++) mask[(start + i) >>> 5] |= flags[i] << ((start + i) & 31);
}

export function and(a: Mask, b: Mask): Mask {
  const result = new Int32Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] & b[i];
  return result;
}

export function or(a: Mask, b: Mask): Mask {
  const result = new Int32Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] | b[i];
  return result;
}

/** Returns the rows of `a` that are not in `b`. */
export function without(a: Mask, b: Mask): Mask {
  const result = new Int32Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] & ~b[i];
  return result;
}

/** Counts the rows of `mask`, leaving out those of `except`. */
export function countBits(mask: Mask, except?: Mask): number {
  let count = 0;
  for (let i = 0; i < mask.length; i++) {
    const word = except ? mask[i] & ~except[i] : mask[i];
    // Adds up neighbouring bits, then pairs, then nibbles; the multiplication adds up the bytes.
    const pairs = word - ((word >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** Returns the numbers of the rows whose bit is set, in rising order, each plus `offset`. */
export function rowsOf(mask: Mask, offset = 0): Uint32Array {
  const rows = new Uint32Array(countBits(mask));
  for (let i = 0, n = 0; i < mask.length; i++) {
    for (let word = mask[i]; word !== 0; word &= word - 1) {
      rows[n++] = offset + i * 32 + 31 - Math.clz32(word & -word);
    }
  }
  return rows;
}

/** Returns the mask of `rows` in a shard of `length` rows. */
export function maskOf(rows: Uint32Array, length: number): Mask {
  const mask = emptyMask(length);
  for (let i = 0; i < rows.length; i++) setBit(mask, rows[i]);
  return mask;
}

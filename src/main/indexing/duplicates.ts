import { emptyMask, type Mask } from './mask.ts';

/** Keeps the first row of each MD5. MD5s go by the numbers that an `Md5Numbering` gave them. */
export class DuplicateFilter {
  private seen = emptyMask(0);

  /**
   * Returns `passing` without the rows whose MD5 was seen before, and records the rest as seen.
   * `numbers` has the number of each row's MD5, and all are below `distinct`. A row without an MD5
   * has -1, and is nobody's duplicate.
   */
  keepFirsts(passing: Mask, numbers: Int32Array, distinct: number): Mask {
    if (this.seen.length * 32 < distinct) {
      const grown = emptyMask(distinct * 2);
      grown.set(this.seen);
      this.seen = grown;
    }
    const { seen } = this;
    const kept = passing.slice();
    for (let i = 0; i < passing.length; i++) {
      for (let word = passing[i]; word !== 0; word &= word - 1) {
        const bit = word & -word;
        const number = numbers[i * 32 + 31 - Math.clz32(bit)];
        if (number < 0) continue;
        if (seen[number >>> 5] & (1 << number)) kept[i] ^= bit;
        seen[number >>> 5] |= 1 << number;
      }
    }
    return kept;
  }
}

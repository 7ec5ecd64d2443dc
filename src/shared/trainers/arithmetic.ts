/** The arithmetic that several trainers use to pick a bucket, rounded as Python rounds it. */
import type { Size } from '../buckets.ts';
import { TOO_SMALL_FOR_BUCKET } from './trainer.ts';

export function floorToMultiple(value: number, step: number): number {
  return Math.floor(value / step) * step;
}

/** Rounds as Python does: halves go to the even neighbour, unlike in `Math.round`. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export function roundToMultiple(value: number, step: number): number {
  return roundToEven(value / step) * step;
}

/**
 * Gives a function that finds the position of the nearest of `values`, as NumPy's `argmin` over the
 * distances does: of several that are equally near, the first.
 */
export function nearestOf(values: number[]): (value: number) => number {
  const sorted = Float64Array.from(new Set(values)).sort();
  const firstPositions = Int32Array.from(sorted, (value) => values.indexOf(value));
  return (value) => {
    let above = 0;
    for (let last = sorted.length - 1; above < last;) {
      const middle = (above + last) >> 1;
      if (sorted[middle] < value) above = middle + 1;
      else last = middle;
    }
    if (above === 0) return firstPositions[0];
    const aboveFartherBy = Math.abs(sorted[above] - value) - Math.abs(sorted[above - 1] - value);
    if (aboveFartherBy === 0) return Math.min(firstPositions[above - 1], firstPositions[above]);
    return firstPositions[aboveFartherBy > 0 ? above - 1 : above];
  };
}

/** Returns each size both upright and on its side, once, sorted by width and then by height. */
export function bothWaysRound(sizes: Size[]): Size[] {
  const all = sizes.flatMap(({ width, height }) => [
    { width, height },
    { width: height, height: width },
  ]);
  const distinct = new Map(all.map((size) => [`${size.width}x${size.height}`, size]));
  return [...distinct.values()].sort((a, b) => a.width - b.width || a.height - b.height);
}

function keyOf(width: number, height: number): number {
  return width * 2 ** 26 + height;
}

const SLOTS = 0x10000;

/** Hashes a size to a slot. Sides of buckets are nearly always multiples of 8, and below 2,048. */
function slotOf(width: number, height: number): number {
  return (((width >> 3) << 8) ^ (height >> 3)) & (SLOTS - 1);
}

/** Numbers buckets in the order in which they are met. */
export class BucketList {
  private readonly numbers = new Map<number, number>();
  /** The bucket that was last added in each slot, which spares most lookups the slower Map. */
  private readonly recent = new Int32Array(SLOTS).fill(-1);

  /** Two lists may share `buckets`. A size that both meet is then two buckets. */
  constructor(
    initial: Size[] = [],
    readonly buckets: Size[] = [],
  ) {
    for (const { width, height } of initial) this.add(width, height);
  }

  /** Returns the number of the bucket of this size, or -1 if there is none. */
  find(width: number, height: number): number {
    const slot = slotOf(width, height);
    const number = this.recent[slot];
    if (number < 0) return -1;
    const bucket = this.buckets[number];
    if (bucket.width === width && bucket.height === height) return number;
    return this.numbers.get(keyOf(width, height)) ?? -1;
  }

  /**
   * Returns the bucket's number, adding it if it is new, or `TOO_SMALL_FOR_BUCKET` if a side is 0.
   */
  add(width: number, height: number): number {
    if (!(width > 0 && height > 0)) return TOO_SMALL_FOR_BUCKET;
    const known = this.find(width, height);
    if (known >= 0) return known;
    const number = this.buckets.push({ width, height }) - 1;
    this.numbers.set(keyOf(width, height), number);
    this.recent[slotOf(width, height)] = number;
    return number;
  }
}

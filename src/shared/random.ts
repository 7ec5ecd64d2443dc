/** Seeded random numbers. A seed gives the same order in every release, so this must not change. */

/** Returns a function that gives numbers from 0 up to 1, by the sfc32 generator. */
export function seededRandom(seed: number): () => number {
  let a = 0x9e3779b9;
  let b = seed >>> 0;
  let c = Math.floor(seed / 2 ** 32) >>> 0;
  let counter = 1;
  const next = () => {
    const sum = (a + b + counter) | 0;
    counter++;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return (sum >>> 0) / 2 ** 32;
  };
  // The first outputs still resemble the seed.
  for (let i = 0; i < 15; i++) next();
  return next;
}

/**
 * Shuffles a list (Fisher–Yates), from its end to its start. With `part`, a long shuffle can be
 * done a stretch at a time, the last stretch first.
 */
export function shuffleInPlace<Item, List extends { length: number; [at: number]: Item }>(
  items: List,
  random: () => number,
  part = { from: 0, to: items.length },
): List {
  for (let i = part.to - 1; i >= Math.max(1, part.from); i--) {
    const other = Math.floor(random() * (i + 1));
    [items[i], items[other]] = [items[other], items[i]];
  }
  return items;
}

/** The numbers from 0 to `length - 1`. */
export function countUpTo(length: number): Uint32Array {
  return new Uint32Array(length).map((_, i) => i);
}

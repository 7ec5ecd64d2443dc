// Seeded numbers for made-up data, so that every run sees the same rows.

/** Returns a function that gives the next number from 0 to 1. */
export function randomSource(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

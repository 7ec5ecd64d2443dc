/**
 * Groups 64-bit hashes without comparing all pairs. Two that differ in at most 7 bits differ in at
 * most 1 within one of their four 16-bit quarters, so only 17 buckets per quarter are searched.
 */
import { breathe, type Job } from '../../workers/job.ts';

export const RADIUS = 7;

function bitCount(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function quarterOf(hashes: Int32Array, item: number, quarter: number): number {
  return (hashes[item * 2 + (quarter >> 1)] >>> ((quarter & 1) * 16)) & 0xffff;
}

/** Entries are hash and item, bucket by bucket, so that a search reads memory in order. */
function tableOf(hashes: Int32Array, quarter: number) {
  const count = hashes.length / 2;
  const starts = new Uint32Array(65_537);
  for (let item = 0; item < count; item++) starts[quarterOf(hashes, item, quarter) + 1] += 3;
  for (let key = 0; key < 65_536; key++) starts[key + 1] += starts[key];
  const [entries, next] = [new Int32Array(count * 3), starts.slice()];
  for (let item = 0; item < count; item++) {
    const at = (next[quarterOf(hashes, item, quarter)] += 3) - 3;
    entries[at] = hashes[item * 2];
    entries[at + 1] = hashes[item * 2 + 1];
    entries[at + 2] = item;
  }
  return { ends: next, firsts: starts, entries };
}

/**
 * For each item, the first one that it is a copy of, or itself. Every member is close to its leader,
 * so no chain of small differences joins unlike pictures. `hashes` has two words per item.
 */
export async function findLeaders(
  hashes: Int32Array,
  isCopy: (leader: number, other: number) => boolean,
  job: Job,
): Promise<Int32Array> {
  const tables = [0, 1, 2, 3].map((quarter) => tableOf(hashes, quarter));
  const leaders = new Int32Array(hashes.length / 2).fill(-1);
  function claim(item: number): void {
    const low = hashes[item * 2];
    const high = hashes[item * 2 + 1];
    leaders[item] = item;
    for (let quarter = 0; quarter < 4; quarter++) {
      const { firsts, ends, entries } = tables[quarter];
      for (let flip = 0; flip <= 16; flip++) {
        const key = quarterOf(hashes, item, quarter) ^ ((1 << flip) & 0xffff);
        // Items come in order, so those that have had their turn are at the front.
        while (firsts[key] < ends[key] && entries[firsts[key] + 2] <= item) firsts[key] += 3;
        for (let at = firsts[key], end = ends[key]; at < end; at += 3) {
          if (bitCount(entries[at] ^ low) + bitCount(entries[at + 1] ^ high) > RADIUS) continue;
          const other = entries[at + 2];
          if (leaders[other] < 0 && isCopy(item, other)) leaders[other] = item;
        }
      }
    }
  }
  for (let item = 0; item < leaders.length; item++) {
    if (leaders[item] < 0) claim(item);
    if (item % 256 === 0) await breathe(job);
  }
  return leaders;
}

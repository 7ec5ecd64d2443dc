/**
 * Groups 64-bit hashes without comparing all pairs. Two that differ in at most 7 bits differ in at
 * most 1 within one of their four 16-bit quarters, so only 17 buckets per quarter are searched.
 */
import { breathe, type Job } from '../workers/job.ts';

const RADIUS = 7;

/** The set bits of two words, counted in step and within 32-bit arithmetic throughout. */
function bitCount(a: number, b: number): number {
  a = (a - ((a >>> 1) & 0x55555555)) | 0;
  b = (b - ((b >>> 1) & 0x55555555)) | 0;
  const nibbles =
    ((a & 0x33333333) + ((a >>> 2) & 0x33333333) + (b & 0x33333333) + ((b >>> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles & 0x0f0f0f0f) + ((nibbles >>> 4) & 0x0f0f0f0f), 0x01010101) >>> 24;
}

function quarterOf(hashes: Int32Array, item: number, quarter: number): number {
  return (hashes[item * 2 + (quarter >> 1)] >>> ((quarter & 1) * 16)) & 0xffff;
}

/** Entries are hash and item, bucket by bucket, so that a search reads memory in order. */
function tableOf(hashes: Int32Array, quarter: number) {
  const count = hashes.length / 2;
  const starts = new Int32Array(65_537);
  for (let item = 0; item < count; item++) starts[quarterOf(hashes, item, quarter) + 1] += 3;
  for (let key = 0; key < 65_536; key++) starts[key + 1] += starts[key];
  const entries = new Int32Array(count * 3);
  const next = starts.slice();
  for (let item = 0; item < count; item++) {
    const at = (next[quarterOf(hashes, item, quarter)] += 3) - 3;
    entries[at] = hashes[item * 2];
    entries[at + 1] = hashes[item * 2 + 1];
    entries[at + 2] = item;
  }
  return { starts, entries, leads: new Int32Array(count) };
}

type Table = ReturnType<typeof tableOf>;

/** Bucket 16 is the key's own, and each other differs from it in one bit. */
const neighbourOf = (key: number, flip: number) => key ^ ((1 << flip) & 0xffff);

/** The next entry from `at` that is a later item within the radius; or -1. */
function nextNear(
  { entries }: Table,
  at: number,
  end: number,
  low: number,
  high: number,
  item: number,
): number {
  for (; at < end; at += 3) {
    if (bitCount(entries[at] ^ low, entries[at + 1] ^ high) <= RADIUS && entries[at + 2] > item)
      return at;
  }
  return -1;
}

/**
 * Notes for each item of a bucket which of the 17 hold a later one near it. Going bucket by bucket
 * stays in the processor's cache, where going item by item would not.
 */
function noteLeads(table: Table, key: number): void {
  const { starts, entries, leads } = table;
  for (let flip = 0; flip <= 16; flip++) {
    const end = starts[neighbourOf(key, flip) + 1];
    let from = starts[neighbourOf(key, flip)];
    for (let at = starts[key]; at < starts[key + 1]; at += 3) {
      const item = entries[at + 2];
      while (from < end && entries[from + 2] <= item) from += 3;
      if (nextNear(table, from, end, entries[at], entries[at + 1], item) >= 0)
        leads[item] |= 1 << flip;
    }
  }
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
  for (const table of tables) {
    for (let key = 0; key < 65_536; key++) {
      if (table.starts[key] < table.starts[key + 1]) noteLeads(table, key);
      if (key % 256 === 0) await breathe(job);
    }
  }
  function claim(item: number): void {
    leaders[item] = item;
    tables.forEach((table, quarter) => {
      for (let flip = 0; table.leads[item] >> flip > 0; flip++) {
        if (!((table.leads[item] >> flip) & 1)) continue;
        const key = neighbourOf(quarterOf(hashes, item, quarter), flip);
        const next = (from: number) =>
          nextNear(
            table,
            from,
            table.starts[key + 1],
            hashes[item * 2],
            hashes[item * 2 + 1],
            item,
          );
        for (let at = next(table.starts[key]); at >= 0; at = next(at + 3)) {
          const other = table.entries[at + 2];
          if (leaders[other] < 0 && isCopy(item, other)) leaders[other] = item;
        }
      }
    });
  }
  for (let item = 0; item < leaders.length; item++) {
    if (leaders[item] < 0) claim(item);
    if (item % 256 === 0) await breathe(job);
  }
  return leaders;
}

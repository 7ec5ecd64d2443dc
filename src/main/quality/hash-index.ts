/**
 * Groups 64-bit hashes without comparing all pairs. Hashes are put into bins by each of their four
 * 16-bit quarters. Two that differ in at most 7 bits differ in at most 1 within some quarter, so
 * only 17 bins per quarter are searched: its own, and those one bit away.
 */
import { yieldOrAbort, type Job } from '../workers/job.ts';

/** Two hashes are near if they differ in no more bits than this. */
const RADIUS = 7;
const QUARTER_BITS = 16;
const BIN_COUNT = 2 ** QUARTER_BITS;
/** An entry is the two words of a hash, and the number of its item. */
const ENTRY_WORDS = 3;

/** All hashes, sorted into bins by one of their quarters. */
interface Bins {
  /** Where each bin starts in `entries`, and after those where the last one ends. */
  starts: Int32Array;
  /** The entries lie bin by bin, so that a search reads memory in order. Within a bin, items rise. */
  entries: Int32Array;
  /** For each item, a bit for each of its 17 bins that holds a later item near it. */
  binsToSearch: Int32Array;
}

/** Counts the set bits of two words, both at once and within 32-bit arithmetic throughout. */
function bitCount(a: number, b: number): number {
  a = (a - ((a >>> 1) & 0x55555555)) | 0;
  b = (b - ((b >>> 1) & 0x55555555)) | 0;
  const nibbles =
    ((a & 0x33333333) + ((a >>> 2) & 0x33333333) + (b & 0x33333333) + ((b >>> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles & 0x0f0f0f0f) + ((nibbles >>> 4) & 0x0f0f0f0f), 0x01010101) >>> 24;
}

function quarterOf(hashes: Int32Array, item: number, quarter: number): number {
  return (hashes[item * 2 + (quarter >> 1)] >>> ((quarter & 1) * QUARTER_BITS)) & 0xffff;
}

function sortIntoBins(hashes: Int32Array, quarter: number): Bins {
  const count = hashes.length / 2;
  const starts = new Int32Array(BIN_COUNT + 1);
  for (let item = 0; item < count; item++)
    starts[quarterOf(hashes, item, quarter) + 1] += ENTRY_WORDS;
  for (let key = 0; key < BIN_COUNT; key++) starts[key + 1] += starts[key];
  const entries = new Int32Array(count * ENTRY_WORDS);
  const next = starts.slice();
  for (let item = 0; item < count; item++) {
    const key = quarterOf(hashes, item, quarter);
    const at = next[key];
    next[key] += ENTRY_WORDS;
    entries[at] = hashes[item * 2];
    entries[at + 1] = hashes[item * 2 + 1];
    entries[at + 2] = item;
  }
  return { starts, entries, binsToSearch: new Int32Array(count) };
}

/**
 * Returns the bin whose key differs from `key` in the bit `flip`. A `flip` of 16 gives `key`
 * itself.
 */
const neighbourOf = (key: number, flip: number) => key ^ ((1 << flip) & 0xffff);

/**
 * Finds the next entry from `at` on that is later than `item`, and near the hash whose words are
 * `low` and `high`. Returns -1 if there is none before `end`.
 */
function nextNear(
  { entries }: Bins,
  at: number,
  end: number,
  low: number,
  high: number,
  item: number,
): number {
  for (; at < end; at += ENTRY_WORDS) {
    if (bitCount(entries[at] ^ low, entries[at + 1] ^ high) <= RADIUS && entries[at + 2] > item)
      return at;
  }
  return -1;
}

/**
 * Fills in `binsToSearch` for the items of one bin. Going bin by bin stays in the processor's
 * cache, where going item by item would not.
 */
function noteBinsToSearch(bins: Bins, key: number): void {
  const { starts, entries, binsToSearch } = bins;
  for (let flip = 0; flip <= QUARTER_BITS; flip++) {
    const end = starts[neighbourOf(key, flip) + 1];
    let from = starts[neighbourOf(key, flip)];
    for (let at = starts[key]; at < starts[key + 1]; at += ENTRY_WORDS) {
      const item = entries[at + 2];
      while (from < end && entries[from + 2] <= item) from += ENTRY_WORDS;
      if (nextNear(bins, from, end, entries[at], entries[at + 1], item) >= 0)
        binsToSearch[item] |= 1 << flip;
    }
  }
}

/**
 * Returns each item's leader, which is the first item that it is a copy of, or else itself. Every
 * member is close to its leader, so no chain of small differences joins unlike pictures. `hashes`
 * has two words per item.
 */
export async function findLeaders(
  hashes: Int32Array,
  isCopy: (leader: number, other: number) => boolean,
  job: Job,
): Promise<Int32Array> {
  const quarters = [0, 1, 2, 3].map((quarter) => sortIntoBins(hashes, quarter));
  const leaders = new Int32Array(hashes.length / 2).fill(-1);
  for (const bins of quarters) {
    for (let key = 0; key < BIN_COUNT; key++) {
      if (bins.starts[key] < bins.starts[key + 1]) noteBinsToSearch(bins, key);
      if (key % 256 === 0) await yieldOrAbort(job);
    }
  }
  /** Makes `item` the leader of itself, and of each of its later copies that has none yet. */
  function startGroup(item: number): void {
    leaders[item] = item;
    quarters.forEach((bins, quarter) => {
      for (let flip = 0; bins.binsToSearch[item] >> flip > 0; flip++) {
        if (!((bins.binsToSearch[item] >> flip) & 1)) continue;
        const key = neighbourOf(quarterOf(hashes, item, quarter), flip);
        const next = (from: number) =>
          nextNear(bins, from, bins.starts[key + 1], hashes[item * 2], hashes[item * 2 + 1], item);
        for (let at = next(bins.starts[key]); at >= 0; at = next(at + ENTRY_WORDS)) {
          const other = bins.entries[at + 2];
          if (leaders[other] < 0 && isCopy(item, other)) leaders[other] = item;
        }
      }
    });
  }
  for (let item = 0; item < leaders.length; item++) {
    if (leaders[item] < 0) startGroup(item);
    if (item % 256 === 0) await yieldOrAbort(job);
  }
  return leaders;
}

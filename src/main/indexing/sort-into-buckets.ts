/**
 * The task of `quiver multireso`: it groups one shard's rows by bucket. Its input and its result
 * are stored in Slurm's job folders, so their members keep their names.
 */
import { bucketPicker, makeBuckets, TOO_SMALL, type BucketSettings } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { defineTask } from '../workers/task.ts';
import { readSizes } from './sizes.ts';

interface BucketInput {
  file: string;
  /** The rows that the index says the shard has. */
  length: number;
  selected: ShardRows;
  settings: BucketSettings;
  md5File?: ShardRef;
}

/**
 * A shard's rows, sorted into groups: one for each bucket, then those that are too small, and then
 * those without a size.
 */
export interface BucketedRows extends ShardRows {
  /** Where each group starts, and the last ends. */
  starts: Uint32Array;
}

/** Returns the rows of one group. */
export function groupOf({ rows, repeats, starts }: BucketedRows, group: number): ShardRows {
  const from = starts[group];
  const to = starts[group + 1];
  return { rows: rows.subarray(from, to), repeats: repeats?.subarray(from, to) };
}

/** Refuses a shard that no longer has the number of rows that an index says. */
export function checkLength(shard: Pick<Shard, 'file' | 'rows'>, length: number): void {
  if (shard.rows === length) return;
  throw new InputError(
    `${shard.file} has ${formatCount(shard.rows)} rows, but had ${formatCount(length)} when the ` +
      'index was built. Build the base index again.',
  );
}

/** A counting sort. `groups` has the group of each row, and all are below `count`. */
function sortByGroup(
  { rows, repeats }: ShardRows,
  groups: Uint16Array,
  count: number,
): BucketedRows {
  const starts = new Uint32Array(count + 1);
  for (let i = 0; i < groups.length; i++) starts[groups[i] + 1]++;
  for (let i = 0; i < count; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const sorted = { rows: new Uint32Array(rows.length), repeats: repeats?.slice(), starts };
  for (let i = 0; i < groups.length; i++) {
    const at = next[groups[i]];
    next[groups[i]] = at + 1;
    sorted.rows[at] = rows[i];
    if (sorted.repeats && repeats) sorted.repeats[at] = repeats[i];
  }
  return sorted;
}

export const sortIntoBuckets = defineTask('buckets/shard', async (input: BucketInput) => {
  const { rows } = input.selected;
  const buckets = makeBuckets(input.settings).length;
  const tooSmallGroup = buckets;
  const noSizeGroup = buckets + 1;
  const groups = new Uint16Array(rows.length);
  if (rows.length > 0) {
    const shard = await openShard({ file: input.file });
    checkLength(shard, input.length);
    const { heights, widths } = await readSizes(shard, rows, { md5File: input.md5File });
    const pick = bucketPicker(input.settings);
    for (let i = 0; i < rows.length; i++) {
      const bucket = pick(heights[rows[i]], widths[rows[i]]);
      if (bucket < buckets) groups[i] = bucket;
      else groups[i] = bucket === TOO_SMALL ? tooSmallGroup : noSizeGroup;
    }
  }
  return sortByGroup(input.selected, groups, noSizeGroup + 1);
});

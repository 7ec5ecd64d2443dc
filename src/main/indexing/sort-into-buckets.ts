/** The task of `multireso`: one shard's rows, grouped by bucket. */
import { bucketPicker, makeBuckets, TOO_SMALL, type BucketSettings } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { defineTask } from '../workers/task.ts';
import { readSizes } from './sizes.ts';

export interface BucketInput {
  file: string;
  /** The rows that the index says the shard has. */
  length: number;
  selected: ShardRows;
  settings: BucketSettings;
  md5File?: ShardRef;
}

/** The rows by group: each bucket, then those too small, then those without a size. */
export interface Grouped extends ShardRows {
  /** Where each group starts, and the last ends. */
  starts: Uint32Array;
}

export function groupOf({ rows, repeats, starts }: Grouped, group: number): ShardRows {
  const from = starts[group];
  const to = starts[group + 1];
  return { rows: rows.subarray(from, to), repeats: repeats?.subarray(from, to) };
}

export function checkLength(shard: Pick<Shard, 'file' | 'rows'>, length: number): void {
  if (shard.rows === length) return;
  throw new InputError(
    `${shard.file} has ${formatCount(shard.rows)} rows, but had ${formatCount(length)} when the ` +
      'index was built. Build the base index again.',
  );
}

function group({ rows, repeats }: ShardRows, groups: Uint16Array, count: number): Grouped {
  const starts = new Uint32Array(count + 1);
  for (let i = 0; i < groups.length; i++) starts[groups[i] + 1]++;
  for (let i = 0; i < count; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const sorted = { rows: new Uint32Array(rows.length), repeats: repeats?.slice(), starts };
  for (let i = 0; i < groups.length; i++) {
    const at = next[groups[i]]++;
    sorted.rows[at] = rows[i];
    if (sorted.repeats && repeats) sorted.repeats[at] = repeats[i];
  }
  return sorted;
}

export const sortIntoBuckets = defineTask('buckets/shard', async (input: BucketInput) => {
  const { rows } = input.selected;
  const buckets = makeBuckets(input.settings).length;
  const groups = new Uint16Array(rows.length);
  if (rows.length > 0) {
    const shard = await openShard({ file: input.file });
    checkLength(shard, input.length);
    const { heights, widths } = await readSizes(shard, rows, { md5File: input.md5File });
    const pick = bucketPicker(input.settings);
    for (let i = 0; i < rows.length; i++) {
      const bucket = pick(heights[rows[i]], widths[rows[i]]);
      groups[i] = bucket < buckets ? bucket : buckets + (bucket === TOO_SMALL ? 0 : 1);
    }
  }
  return group(input.selected, groups, buckets + 2);
});

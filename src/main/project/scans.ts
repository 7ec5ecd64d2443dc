/** The tasks that apply rules to a range of one shard's rows. */
import { columnIndex, TEXT } from '../../shared/features.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { and, emptyMask, fullMask, rowsOf } from '../indexing/mask.ts';
import { pickKeys, readKeys, type Md5Keys } from '../indexing/md5-keys.ts';
import { Measurer, type Criterion, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { openShard } from '../shards/open-shard.ts';
import { RANGE_ROWS, rangeOfShard, type RowRange } from '../shards/ranges.ts';
import { addLayers } from '../shards/refs.ts';
import { defineTask } from '../workers/task.ts';

/** A rule of text reads a label by the name of its class, which stays when the numbers shift. */
function withClassNames(ref: ShardRef, { fields }: Shard, check: Criterion): ShardRef {
  const isOnLabel =
    check.kind === 'text' && fields[columnIndex(fields, check.name)]?.feature.kind === 'label';
  return isOnLabel
    ? addLayers(ref, { kind: 'cast', fields: [{ name: check.name, feature: TEXT }] })
    : ref;
}

interface RangeOfShard {
  shard: ShardRef;
  range: RowRange;
}

export interface RangeToMeasure extends RangeOfShard {
  checks: Criterion[];
  lists: ListFiles;
  /** Asks for the keys of the rows that pass the checks at these positions, too. */
  keysOfPassing?: number[];
}

export interface MeasuredRange {
  measurements: Measurement[];
  /** Where they were asked for, and there is an `md5` column. */
  passing?: { rows: Uint32Array; keys: Md5Keys };
}

export const measureRange = defineTask(
  'measure/rules',
  async (
    { shard: ref, range, checks, lists, keysOfPassing }: RangeToMeasure,
    job,
  ): Promise<MeasuredRange> => {
    const open = async (own: ShardRef) => rangeOfShard(await openShard(own), range);
    const shard = await open(ref);
    const usual = new Measurer(shard, lists, job);
    const measurements: Measurement[] = [];
    for (const check of checks) {
      const named = withClassNames(ref, shard, check);
      const measurer = named === ref ? usual : new Measurer(await open(named), lists, job);
      measurements.push(await measurer.measure(check));
    }
    const keys = keysOfPassing && (await usual.keys());
    if (!keys) return { measurements };
    const masks = keysOfPassing.flatMap((at) => measurements[at].mask ?? []);
    const rows = rowsOf(masks.reduce(and, fullMask(shard.rows)));
    return { measurements, passing: { rows, keys: pickKeys(keys, rows) } };
  },
);

export const scanKeys = defineTask('measure/keys', async ({ shard, range }: RangeOfShard, job) =>
  readKeys(rangeOfShard(await openShard(shard), range), job),
);

/** From those of each of a shard's ranges, the measurement of each check. */
export function joinMeasurements(ranges: Measurement[][], rows: number): Measurement[] {
  if (ranges.length === 1) return ranges[0];
  return ranges[0].map((_, check) => {
    const whole: Measurement = { count: 0 };
    ranges.forEach((measurements, i) => {
      const { count, mask, defaulted, repeats } = measurements[check];
      const first = i * RANGE_ROWS;
      whole.count += count;
      if (mask) (whole.mask ??= emptyMask(rows)).set(mask, first / 32);
      if (defaulted) (whole.defaulted ??= emptyMask(rows)).set(defaulted, first / 32);
      if (repeats) (whole.repeats ??= new Uint32Array(rows)).set(repeats, first);
    });
    return whole;
  });
}

/** The tasks that apply rules to a range of one shard's rows. */
import { columnIndex, TEXT } from '../../shared/features.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { and, emptyMask, fullMask, rowsOf } from '../indexing/mask.ts';
import { pickKeys, readKeys, type Md5Keys } from '../indexing/md5-keys.ts';
import { RuleMeasurer, type Criterion, type RuleMeasurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { openShard } from '../shards/open-shard.ts';
import { RANGE_ROWS, rangeOfShard, type RowRange } from '../shards/ranges.ts';
import { addLayers } from '../shards/refs.ts';
import { defineTask } from '../workers/task.ts';

/**
 * Casts a label to text for a text rule on it. The rule then reads the name of each class, which
 * stays when the numbers shift.
 */
function withClassNames(ref: ShardRef, { fields }: Shard, criterion: Criterion): ShardRef {
  const isOnLabel =
    criterion.kind === 'text' &&
    fields[columnIndex(fields, criterion.name)]?.feature.kind === 'label';
  return isOnLabel
    ? addLayers(ref, { kind: 'cast', fields: [{ name: criterion.name, feature: TEXT }] })
    : ref;
}

interface RangeOfShard {
  shard: ShardRef;
  range: RowRange;
}

interface RangeToMeasure extends RangeOfShard {
  criteria: Criterion[];
  lists: ListFiles;
  /** Also asks for the MD5s of the rows that pass all the criteria at these positions. */
  keysOfPassing?: number[];
}

interface MeasuredRange {
  measurements: RuleMeasurement[];
  /** Those rows and their MD5s, if they were asked for and there is an `md5` column. */
  passing?: { rows: Uint32Array; keys: Md5Keys };
}

export const measureRange = defineTask(
  'measure/rules',
  async (
    { shard: ref, range, criteria, lists, keysOfPassing }: RangeToMeasure,
    job,
  ): Promise<MeasuredRange> => {
    const open = async (own: ShardRef) => rangeOfShard(await openShard(own), range);
    const shard = await open(ref);
    const usual = new RuleMeasurer(shard, lists, job);
    const measurements: RuleMeasurement[] = [];
    for (const criterion of criteria) {
      const named = withClassNames(ref, shard, criterion);
      const measurer = named === ref ? usual : new RuleMeasurer(await open(named), lists, job);
      measurements.push(await measurer.measure(criterion));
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

/**
 * Joins the measurements of a shard's ranges into one for each criterion. `rows` is the shard's
 * count.
 */
export function joinMeasurements(ranges: RuleMeasurement[][], rows: number): RuleMeasurement[] {
  if (ranges.length === 1) return ranges[0];
  return ranges[0].map((_, criterion) => {
    const whole: RuleMeasurement = { count: 0 };
    ranges.forEach((measurements, i) => {
      const { count, mask, defaulted, repeats } = measurements[criterion];
      const first = i * RANGE_ROWS;
      whole.count += count;
      if (mask) {
        whole.mask ??= emptyMask(rows);
        whole.mask.set(mask, first / 32);
      }
      if (defaulted) {
        whole.defaulted ??= emptyMask(rows);
        whole.defaulted.set(defaulted, first / 32);
      }
      if (repeats) {
        whole.repeats ??= new Uint32Array(rows);
        whole.repeats.set(repeats, first);
      }
    });
    return whole;
  });
}

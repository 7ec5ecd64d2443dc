/** The tasks that apply rules to a range of one shard's rows. */
import { columnIndex, TEXT } from '../../shared/features.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { pickKeys, readKeys } from '../indexing/md5-keys.ts';
import { Measurer, type Check, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { openShard } from '../shards/open-shard.ts';
import { rangeOfShard, type RowRange } from '../shards/ranges.ts';
import { addLayers } from '../shards/refs.ts';
import { breathe } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';

/** A rule of text reads a label by the name of its class, which stays when the numbers shift. */
function withClassNames(ref: ShardRef, { fields }: Shard, check: Check): ShardRef {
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

export const measureShard = defineTask(
  'measure/rules',
  async (
    { shard: ref, range, checks, lists }: RangeOfShard & { checks: Check[]; lists: ListFiles },
    job,
  ) => {
    const open = async (own: ShardRef) => rangeOfShard(await openShard(own), range);
    const shard = await open(ref);
    const usual = new Measurer(shard, lists);
    const measurements: Measurement[] = [];
    for (const check of checks) {
      const named = withClassNames(ref, shard, check);
      const measurer = named === ref ? usual : new Measurer(await open(named), lists);
      measurements.push(await measurer.measure(check));
      await breathe(job);
    }
    return measurements;
  },
);

/** With `rows`, only the keys of those. */
export const scanKeys = defineTask(
  'measure/keys',
  async ({ shard, range, rows }: RangeOfShard & { rows?: Uint32Array }) => {
    const keys = await readKeys(rangeOfShard(await openShard(shard), range));
    return keys && rows ? pickKeys(keys, rows) : keys;
  },
);

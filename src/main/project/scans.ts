/** The tasks that apply rules to one shard. */
import { columnIndex, TEXT } from '../../shared/features.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { readKeys } from '../indexing/md5-keys.ts';
import { Measurer, type Check, type Measurement } from '../indexing/measure.ts';
import type { ListFiles } from '../indexing/plan.ts';
import { openShard } from '../shards/open-shard.ts';
import { addLayers } from '../shards/refs.ts';
import { defineTask } from '../workers/task.ts';

/** A rule of text reads a label by the name of its class, which stays when the numbers shift. */
function withClassNames(ref: ShardRef, { fields }: Shard, check: Check): ShardRef {
  const isOnLabel =
    check.kind === 'text' && fields[columnIndex(fields, check.name)]?.feature.kind === 'label';
  return isOnLabel
    ? addLayers(ref, { kind: 'cast', fields: [{ name: check.name, feature: TEXT }] })
    : ref;
}

export const measureShard = defineTask(
  'measure/rules',
  async ({ shard: ref, checks, lists }: { shard: ShardRef; checks: Check[]; lists: ListFiles }) => {
    const shard = await openShard(ref);
    const usual = new Measurer(shard, lists);
    const measurements: Measurement[] = [];
    for (const check of checks) {
      const named = withClassNames(ref, shard, check);
      const measurer = named === ref ? usual : new Measurer(await openShard(named), lists);
      measurements.push(await measurer.measure(check));
    }
    return measurements;
  },
);

export const scanKeys = defineTask('measure/keys', async (shard: ShardRef) =>
  readKeys(await openShard(shard)),
);

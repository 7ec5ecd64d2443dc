import { InputError } from '../../shared/errors.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import type { Dataset, ShardInfo } from '../dataset/dataset.ts';
import type { Workspace } from './workspace.ts';

/**
 * The open rows as plain data, never those of an index under comparison. With `keptOnly`, a split
 * that no source names still stays whole.
 */
export function snapshot(workspace: Workspace, keptOnly: boolean): Dataset {
  if (keptOnly && !workspace.isCurrent)
    throw new InputError('The config has an error. Mend it first, or take all rows.');
  const verdicts = keptOnly ? workspace.requireVerdicts() : undefined;
  const splits = groupBySplit(workspace.table.own(), ({ split }) => split).map(([name, shards]) => {
    const listings = shards.flatMap((shard) => verdicts?.of(shard) ?? []);
    const kept = listings.map(({ shard, kept: { list } }): ShardInfo => ({
      ...shard,
      selected: list,
    }));
    return { name, shards: listings.length > 0 ? kept : shards };
  });
  return {
    kind: 'files',
    fields: workspace.table.ownFields(),
    splits,
    info: workspace.dataset.info,
  };
}

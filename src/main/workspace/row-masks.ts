/** Sets of rows that are given as a mask for each shard. */
import { emptyMask, fullMask, without, type Mask } from '../indexing/mask.ts';
import type { WindowShard } from './row-ids.ts';

/** A set of rows, as a function that returns the part of it that lies in one shard. */
export type RowMasks = (shard: WindowShard) => Mask;

/** A shard that has no mask has no rows in the set. */
export function rowMasksOf(masks: Map<WindowShard, Mask>): RowMasks {
  return (shard) => masks.get(shard) ?? emptyMask(shard.rows);
}

export function complementOf(rows: RowMasks): RowMasks {
  return (shard) => without(fullMask(shard.rows), rows(shard));
}

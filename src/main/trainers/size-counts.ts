/** Counts a training set's rows by size. This is the only pass over rows that buckets need. */
import type { Size } from '../../shared/buckets.ts';
import type { Batching } from '../../shared/trainers/trainer.ts';
import type { AssembledShard } from '../project/assembly.ts';
import type { SizeIds } from './size-cache.ts';
import type { TrainingGroup, GroupMember } from './training-set.ts';

/** Rows of one group that an epoch has equally often, counted by size. */
export interface SizeCounts {
  group: TrainingGroup;
  members: GroupMember[];
  /** How often an epoch has each row, before the trainer's own settings multiply it. */
  repeats: number;
  /** The distinct sizes of the rows. */
  sizeIds: Uint32Array;
  /** How many rows have each of those sizes. */
  rows: Uint32Array;
  /** The sides of those sizes, in arrays, which are much quicker to go through than objects. */
  widths: Float64Array;
  heights: Float64Array;
}

type RepeatedRows = Pick<SizeCounts, 'group' | 'members' | 'repeats'>;

/** Returns the rows from the `from`-th up to the `to`-th, counted across the shards. */
function sliceOf(members: GroupMember[], from: number, to: number): GroupMember[] {
  let start = 0;
  return members.flatMap(({ shard, rows }) => {
    const own = rows.subarray(Math.max(0, from - start), Math.max(0, to - start));
    start += rows.length;
    return own.length > 0 ? { shard, rows: own } : [];
  });
}

/**
 * Gives regularisation pictures the repeats that sd-scripts does. It takes them, each with its
 * repeats, until their samples are as many as the others. If they run out first, it gives each one
 * more repeat in turn. So a group may be split in two.
 */
function balanceReg(groups: TrainingGroup[], copies: number): RepeatedRows[] {
  const total = (some: TrainingGroup[], count: (group: TrainingGroup) => number) =>
    some.reduce((sum, group) => sum + count(group), 0);
  const samplesOf = ({ count, repeats }: TrainingGroup) => count * repeats * copies;
  const reg = groups.filter(({ isReg }) => isReg);
  const regSamples = total(reg, samplesOf);
  const regPictures = total(reg, ({ count }) => count);
  let wanted = total(groups, samplesOf) - regSamples;
  const lacking = Math.max(0, wanted - regSamples);
  let unevenRest = lacking % regPictures;
  return groups.flatMap((group): RepeatedRows[] => {
    const { members, count } = group;
    if (!group.isReg) return [{ group, members, repeats: group.repeats }];
    const own = group.repeats * copies;
    // The `first` rows of the group get more repeats than the rest.
    const restRepeats = lacking > 0 ? own + Math.floor(lacking / regPictures) : 0;
    const firstRepeats = restRepeats ? restRepeats + 1 : own;
    const room = lacking > 0 ? unevenRest : Math.ceil(Math.max(0, wanted) / own);
    const first = Math.min(count, room);
    unevenRest -= first;
    wanted -= first * own;
    return [
      { group, members: sliceOf(members, 0, first), repeats: firstRepeats / copies },
      { group, members: sliceOf(members, first, count), repeats: restRepeats / copies },
    ].filter((share) => share.members.length > 0);
  });
}

/**
 * Counts each group by size. `balancing` is set where the trainer matches the number of
 * regularisation pictures to the others.
 */
export function countBySize(
  groups: TrainingGroup[],
  idsOf: (shard: AssembledShard) => SizeIds,
  sizes: readonly Size[],
  balancing?: Pick<Batching, 'copies'>,
): SizeCounts[] {
  const shares = balancing
    ? balanceReg(groups, balancing.copies)
    : groups.map((group) => ({ group, members: group.members, repeats: group.repeats }));
  const counts = new Uint32Array(sizes.length);
  const seen = new Uint32Array(sizes.length);
  return shares.map((share) => {
    let found = 0;
    for (const { shard, rows } of share.members) {
      const { ids } = idsOf(shard);
      for (let i = 0; i < rows.length; i++) {
        const id = ids[rows[i]];
        if (counts[id] === 0) {
          seen[found] = id;
          found++;
        }
        counts[id]++;
      }
    }
    const sizeIds = seen.slice(0, found);
    const rows = new Uint32Array(found);
    const widths = new Float64Array(found);
    const heights = new Float64Array(found);
    for (let i = 0; i < found; i++) {
      const id = sizeIds[i];
      rows[i] = counts[id];
      widths[i] = sizes[id].width;
      heights[i] = sizes[id].height;
      counts[id] = 0;
    }
    return { ...share, sizeIds, rows, widths, heights };
  });
}

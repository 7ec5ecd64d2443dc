/** Counts a training set's rows by size. This is the only pass over rows that buckets need. */
import type { Size } from '../../shared/buckets.ts';
import type { Batching } from '../../shared/trainers/trainer.ts';
import type { AssembledShard } from '../project/assembly.ts';
import type { SizeIds } from './size-cache.ts';
import type { Group, Members } from './training-set.ts';

/** Rows of one group that an epoch has equally often. */
export interface Counted {
  group: Group;
  members: Members[];
  /** How often, before the trainer's own settings multiply it. */
  repeats: number;
  /** The sizes that they have, and how many have each. */
  sizeIds: Uint32Array;
  rows: Uint32Array;
  /** Those sizes' sides, side by side, which is much quicker to go through. */
  widths: Float64Array;
  heights: Float64Array;
}

type Share = Pick<Counted, 'group' | 'members' | 'repeats'>;

/** The rows from the `from`-th up to the `to`-th. */
function sliceOf(members: Members[], from: number, to: number): Members[] {
  let start = 0;
  return members.flatMap(({ shard, rows }) => {
    const own = rows.subarray(Math.max(0, from - start), Math.max(0, to - start));
    start += rows.length;
    return own.length > 0 ? { shard, rows: own } : [];
  });
}

/**
 * sd-scripts takes regularisation pictures, each with its repeats, until they are as many as the others.
 * If they run out first, it gives each one more in turn.
 */
function balanceReg(groups: Group[], copies: number): Share[] {
  const total = (some: Group[], count: (group: Group) => number) =>
    some.reduce((sum, group) => sum + count(group), 0);
  const samplesOf = ({ count, repeats }: Group) => count * repeats * copies;
  const reg = groups.filter(({ isReg }) => isReg);
  let wanted = total(groups, samplesOf) - total(reg, samplesOf);
  const lacking = Math.max(0, wanted - total(reg, samplesOf));
  const pictures = total(reg, ({ count }) => count);
  let unevenRest = lacking % pictures;
  return groups.flatMap((group): Share[] => {
    const { members, count } = group;
    if (!group.isReg) return [{ group, members, repeats: group.repeats }];
    const own = group.repeats * copies;
    const usual = lacking > 0 ? own + Math.floor(lacking / pictures) : 0;
    const first = Math.min(count, lacking > 0 ? unevenRest : Math.ceil(Math.max(0, wanted) / own));
    unevenRest -= first;
    wanted -= first * own;
    return [
      { group, members: sliceOf(members, 0, first), repeats: (usual ? usual + 1 : own) / copies },
      { group, members: sliceOf(members, first, count), repeats: usual / copies },
    ].filter((share) => share.members.length > 0);
  });
}

/** `balancing` is set where regularisation pictures are matched to the others. */
export function countBySize(
  groups: Group[],
  idsOf: (shard: AssembledShard) => SizeIds,
  sizes: readonly Size[],
  balancing?: Pick<Batching, 'copies'>,
): Counted[] {
  const shares = balancing
    ? balanceReg(groups, balancing.copies)
    : groups.map((group) => ({ group, members: group.members, repeats: group.repeats }));
  const counts = new Uint32Array(sizes.length);
  const seen = new Uint32Array(sizes.length);
  return shares.map((share) => {
    let found = 0;
    for (const { shard, rows } of share.members) {
      const { ids } = idsOf(shard);
      for (let i = 0; i < rows.length; i++)
        if (counts[ids[rows[i]]]++ === 0) seen[found++] = ids[rows[i]];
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

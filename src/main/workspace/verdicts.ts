/** What a config or an index makes of every row of the table. */
import type { Funnel } from '../../shared/api/evaluation.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { partOf } from '../formats/shard.ts';
import { judge, type Judgement, type Measurements } from '../indexing/judge.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { emptyMask, hasBit, or, type Mask } from '../indexing/mask.ts';
import { checksFor, lacksMd5 } from '../indexing/measure.ts';
import { PlacedError, type BasePlan, type SourceShard } from '../indexing/plan.ts';
import { tallyFunnel } from '../indexing/tally.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Facts, Md5Groups } from './facts.ts';
import type { TableShard } from './table.ts';

/** One entry of `arrow_files`. A shard that is matched twice has two. */
export interface Listing {
  shard: TableShard;
  kept: KeptRows;
  /** Absent for an index, which does not say why. */
  why?: { source: SourceShard; judgement: Judgement; measurements: Measurements };
}

export class Verdicts {
  private readonly byShard: Map<string, Listing[]>;

  constructor(
    readonly listings: Listing[],
    readonly funnel: Funnel,
    readonly plan?: BasePlan,
    /** Where duplicates are removed: the id of the row that is kept in a row's place. */
    readonly originalOf?: (shard: TableShard, row: number) => number,
  ) {
    this.byShard = new Map(groupBySplit(listings, ({ shard }) => String(shard.number)));
  }

  of(shard: TableShard): Listing[] {
    return this.byShard.get(String(shard.number)) ?? [];
  }

  /** The union, over a shard's listings, of the rows that `pick` gives. */
  union(shard: TableShard, pick: (listing: Listing) => Mask): Mask {
    return this.of(shard).map(pick).reduce(or, emptyMask(shard.rows));
  }

  keptMask(shard: TableShard): Mask {
    return this.union(shard, ({ kept }) => kept.mask);
  }

  copies(shard: TableShard, row: number): number {
    return this.of(shard).reduce((sum, { kept }) => {
      if (!hasBit(kept.mask, row)) return sum;
      if (kept.indices === kept.count) return sum + 1;
      return sum + (kept.list.repeats?.[partOf(kept.list.rows, row - 1)] ?? 1);
    }, 0);
  }

  /** How often each row of a shard is listed. */
  allCopies(shard: TableShard): Uint32Array {
    const copies = new Uint32Array(shard.rows);
    for (const { rows, repeats } of this.of(shard).map(({ kept }) => kept.list))
      rows.forEach((row, i) => (copies[row] += repeats?.[i] ?? 1));
    return copies;
  }
}

function totals(listings: Listing[]): { kept: number; indices: number } {
  return {
    kept: listings.reduce((sum, { kept }) => sum + kept.count, 0),
    indices: listings.reduce((sum, { kept }) => sum + kept.indices, 0),
  };
}

export function verdictsOfIndex(listings: Listing[]): Verdicts {
  const rows = listings.reduce((sum, { shard }) => sum + shard.rows, 0);
  return new Verdicts(listings, { rows, steps: [], ...totals(listings) });
}

/** Less the rows whose MD5's bit is set in `seen`, where it sets the others'. */
function keepFirsts(passing: Mask, groups: Int32Array, seen: Mask): Mask {
  const kept = passing.slice();
  for (let i = 0; i < passing.length; i++) {
    for (let word = passing[i]; word !== 0; word &= word - 1) {
      const bit = word & -word;
      const group = groups[i * 32 + 31 - Math.clz32(bit)];
      if (group < 0) continue;
      if (seen[group >>> 5] & (1 << group)) kept[i] ^= bit;
      seen[group >>> 5] |= 1 << group;
    }
  }
  return kept;
}

/** The id of the row that is kept of those with one MD5. */
function keptIn(listings: Listing[], groups: Md5Groups, group: number): number {
  for (const { shard, kept } of listings) {
    const own = groups.get(shard);
    for (let row = -1; own && (row = own.indexOf(group, row + 1)) >= 0;)
      if (hasBit(kept.mask, row)) return shard.start + row;
  }
  return -1;
}

/** `shards` are those of `plan.shards`, in the same order. */
export async function verdictsOfRules(
  plan: BasePlan,
  shards: TableShard[],
  facts: Facts,
  job: Job,
): Promise<Verdicts> {
  const { config } = plan;
  const requests = plan.shards.map(({ path }, i) => ({
    shard: shards[i],
    checks: checksFor(config, path),
  }));
  const measured = await facts.measure(requests, plan.lists, job);
  const groups = config.dedup ? await facts.md5Groups(shards, job) : undefined;
  const seen = emptyMask(facts.md5Count);
  const listings: Listing[] = [];
  const reports = [];
  for (const [i, source] of plan.shards.entries()) {
    const shard = shards[i];
    const judgement = judge(config, source, shard.rows, measured[i]);
    let { kept } = judgement;
    if (groups && kept.count > 0) {
      const own = groups.get(shard);
      if (!own)
        throw new PlacedError(lacksMd5(shard, 'remove_md5_dup').message, ['remove_md5_dup']);
      kept = new KeptRows(keepFirsts(kept.mask, own, seen));
    }
    listings.push({ shard, kept, why: { source, judgement, measurements: measured[i] } });
    reports.push(judgement.report);
    await breathe(job);
  }
  const { kept, indices } = totals(listings);
  const originalOf =
    groups &&
    ((shard: TableShard, row: number) => keptIn(listings, groups, groups.get(shard)?.[row] ?? -1));
  return new Verdicts(listings, tallyFunnel(config, reports, kept, indices), plan, originalOf);
}

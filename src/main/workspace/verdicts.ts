/** What a config or an index makes of every row of the table. */
import type { Funnel } from '../../shared/api/evaluation.ts';
import { countOf, type ShardRows } from '../formats/index/selection.ts';
import { partOf } from '../formats/shard.ts';
import { judge, type Judgement, type Measurements } from '../indexing/judge.ts';
import { emptyMask, maskOf, or, type Mask } from '../indexing/mask.ts';
import { checksFor, lacksMd5 } from '../indexing/measure.ts';
import { PlacedError, type BasePlan, type SourceShard } from '../indexing/plan.ts';
import { tallyFunnel } from '../indexing/tally.ts';
import { groupBySplit } from '../import/source.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Facts } from './facts.ts';
import type { TableShard } from './table.ts';

/** One entry of `arrow_files`. A shard that is matched twice has two. */
export interface Listing {
  shard: TableShard;
  kept: ShardRows;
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
    return this.union(shard, ({ kept }) => maskOf(kept.rows, shard.rows));
  }

  copies(shard: TableShard, row: number): number {
    return this.of(shard).reduce((sum, { kept: { rows, repeats } }) => {
      const at = partOf(rows, row - 1);
      return sum + (rows[at] === row ? (repeats?.[at] ?? 1) : 0);
    }, 0);
  }

  /** How often each row of a shard is listed. */
  allCopies(shard: TableShard): Uint32Array {
    const copies = new Uint32Array(shard.rows);
    for (const { kept } of this.of(shard))
      kept.rows.forEach((row, i) => (copies[row] += kept.repeats?.[i] ?? 1));
    return copies;
  }
}

function totals(listings: Listing[]): { kept: number; indices: number } {
  return {
    kept: listings.reduce((sum, { kept }) => sum + kept.rows.length, 0),
    indices: listings.reduce((sum, { kept }) => sum + countOf(kept), 0),
  };
}

export function verdictsOfIndex(listings: Listing[]): Verdicts {
  const rows = listings.reduce((sum, { shard }) => sum + shard.rows, 0);
  return new Verdicts(listings, { rows, steps: [], ...totals(listings) });
}

/** `firsts` holds, for each MD5 seen so far, one more than the id of the row that has it. */
function keepFirsts(
  rows: Uint32Array,
  groups: Int32Array,
  start: number,
  firsts: Uint32Array,
): ShardRows {
  const kept = new Uint32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const group = groups[rows[i]];
    if (group >= 0 && firsts[group] !== 0) continue;
    if (group >= 0) firsts[group] = start + rows[i] + 1;
    kept[count++] = rows[i];
  }
  return { rows: kept.subarray(0, count) };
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
  const firsts = new Uint32Array(groups ? facts.md5s.size : 0);
  const listings: Listing[] = [];
  const reports = [];
  for (const [i, source] of plan.shards.entries()) {
    const shard = shards[i];
    const judgement = judge(config, source, shard.rows, measured[i]);
    let { kept } = judgement;
    if (groups && kept.rows.length > 0) {
      const own = groups.get(shard);
      if (!own)
        throw new PlacedError(lacksMd5(shard, 'remove_md5_dup').message, ['remove_md5_dup']);
      kept = keepFirsts(kept.rows, own, shard.start, firsts);
    }
    listings.push({ shard, kept, why: { source, judgement, measurements: measured[i] } });
    reports.push(judgement.report);
    await breathe(job);
  }
  const { kept, indices } = totals(listings);
  const originalOf =
    groups && ((shard: TableShard, row: number) => firsts[groups.get(shard)?.[row] ?? -1] - 1);
  return new Verdicts(listings, tallyFunnel(config, reports, kept, indices), plan, originalOf);
}

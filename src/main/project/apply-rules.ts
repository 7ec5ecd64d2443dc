/** Applies a config's rules, or an index, to an assembly, and so decides which rows are kept. */
import { withoutRepeats } from '../../shared/config/model.ts';
import { DuplicateFilter } from '../indexing/duplicates.ts';
import { judge, type ShardReport } from '../indexing/judge.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { hasBit } from '../indexing/mask.ts';
import { criteriaFor, lacksMd5 } from '../indexing/measure.ts';
import { LocatedConfigError } from '../indexing/plan.ts';
import { tallyWarnings, tallyFunnel } from '../indexing/tally.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import {
  pathOfShard,
  type Assembly,
  type JudgedPart,
  type Resolution,
  type TakenPart,
} from './assembly.ts';
import type { MeasureRequest, RuleReader } from './rule-mask-cache.ts';

function totals(parts: JudgedPart[]): { kept: number; indices: number; heldOut?: number } {
  const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);
  const heldOut = sum(parts.map(({ kept, isHeldOut }) => (isHeldOut ? kept.count : 0)));
  return {
    kept: sum(parts.map(({ kept }) => kept.count)),
    indices: sum(parts.map(({ kept }) => kept.indices)),
    ...(heldOut > 0 && { heldOut }),
  };
}

/** Keeps the rows that an index lists. Without an index nothing is taken, and all rows stay. */
function resolveWithoutRules(assembly: Assembly): Resolution {
  const parts = assembly.taken.map((part) => ({
    ...part,
    kept: KeptRows.ofList(part.listed ?? { rows: new Uint32Array() }, part.shard.info.rows),
  }));
  const rows = parts.reduce((sum, { shard }) => sum + shard.info.rows, 0);
  return { ...assembly, parts, warnings: [], funnel: { rows, steps: [], ...totals(parts) } };
}

/**
 * Names the parts among which duplicates are looked for. Held-out rows are duplicates only within
 * their own split, so that training takes none away.
 */
function duplicatePoolOf({ isHeldOut, split }: TakenPart): string {
  return isHeldOut ? split : '';
}

/**
 * Drops from each part's `kept` the rows whose MD5 came earlier. Returns a function that finds the
 * row which was kept instead.
 */
async function dropDuplicates(
  parts: JudgedPart[],
  reader: RuleReader,
  job: Job,
): Promise<Resolution['originalOf']> {
  const { numbers, distinct } = await reader.md5Numbers(
    parts.map(({ shard }) => shard.info),
    job,
  );
  const filters = new Map(parts.map((part) => [duplicatePoolOf(part), new DuplicateFilter()]));
  for (const [i, part] of parts.entries()) {
    const own = numbers[i];
    const filter = filters.get(duplicatePoolOf(part));
    if (part.kept.count === 0 || !filter) continue;
    if (!own) {
      const { message } = lacksMd5({ file: pathOfShard(part.shard) }, 'remove_md5_dup');
      throw new LocatedConfigError(message, ['remove_md5_dup']);
    }
    part.kept = new KeptRows(filter.keepFirsts(part.kept.mask, own, distinct));
    await yieldOrAbort(job);
  }
  return (duplicate, duplicateRow) => {
    const number = numbers[parts.indexOf(duplicate)]?.[duplicateRow] ?? -1;
    for (const [i, part] of parts.entries()) {
      const own = duplicatePoolOf(part) === duplicatePoolOf(duplicate) ? numbers[i] : undefined;
      if (!own) continue;
      for (let row = own.indexOf(number); row >= 0; row = own.indexOf(number, row + 1))
        if (hasBit(part.kept.mask, row)) return { shard: part.shard, row };
    }
    return undefined;
  };
}

/** Measures and judges each taken part, removes duplicates, and adds up what each rule dropped. */
export async function applyRules(
  assembly: Assembly,
  reader: RuleReader,
  job: Job,
): Promise<Resolution> {
  const { plan, taken } = assembly;
  if (!plan) return resolveWithoutRules(assembly);
  const { config } = plan;
  const unrepeated = withoutRepeats(config);
  const requests = taken.map(({ shard }, i): MeasureRequest => ({
    shard: shard.shown,
    criteria: criteriaFor(config, plan.shards[i].path),
  }));
  const measured = await reader.measure(requests, plan.lists, job);
  const parts: JudgedPart[] = [];
  for (const [i, part] of taken.entries()) {
    const match = part.isHeldOut ? { ...plan.shards[i], repeat: 1 } : plan.shards[i];
    const judgement = judge(
      part.isHeldOut ? unrepeated : config,
      match,
      part.shard.info.rows,
      measured[i],
      part.rows,
    );
    parts.push({ ...part, kept: judgement.kept, why: { judgement, measurements: measured[i] } });
    await yieldOrAbort(job);
  }
  const originalOf = config.dedup ? await dropDuplicates(parts, reader, job) : undefined;
  const reports = reportsOf(parts);
  const { kept, indices, ...rest } = totals(parts);
  const funnel = { ...tallyFunnel(config, reports, kept, indices), ...rest };
  const warnings = [...plan.warnings, ...tallyWarnings(config, reports, funnel)];
  return { ...assembly, parts, funnel, warnings: warnings, originalOf };
}

export function reportsOf(parts: JudgedPart[]): ShardReport[] {
  return parts.flatMap(({ why }) => why?.judgement.report ?? []);
}

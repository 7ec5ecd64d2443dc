/** What a config's rules, or an index, make of every row. */
import { withoutRepeats } from '../../shared/config/model.ts';
import { DuplicateFilter } from '../indexing/duplicates.ts';
import { judge, type ShardReport } from '../indexing/judge.ts';
import { KeptRows } from '../indexing/kept-rows.ts';
import { hasBit } from '../indexing/mask.ts';
import { checksFor, lacksMd5 } from '../indexing/measure.ts';
import { PlacedError } from '../indexing/plan.ts';
import { tallyFindings, tallyFunnel } from '../indexing/tally.ts';
import { breathe, type Job } from '../workers/job.ts';
import type { Assembly, Part, Resolution, Take } from './assembly.ts';
import type { RuleReader } from './masks.ts';

function totals(parts: Part[]): { kept: number; indices: number; heldOut?: number } {
  const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);
  const heldOut = sum(parts.map(({ kept, isHeldOut }) => (isHeldOut ? kept.count : 0)));
  return {
    kept: sum(parts.map(({ kept }) => kept.count)),
    indices: sum(parts.map(({ kept }) => kept.indices)),
    ...(heldOut > 0 && { heldOut }),
  };
}

function verdictsOfIndex(assembly: Assembly): Resolution {
  const parts = assembly.takes.map((take) => ({
    ...take,
    kept: KeptRows.ofList(take.listed ?? { rows: new Uint32Array() }, take.shard.info.rows),
  }));
  const rows = parts.reduce((sum, { shard }) => sum + shard.info.rows, 0);
  return { ...assembly, parts, findings: [], funnel: { rows, steps: [], ...totals(parts) } };
}

/** Held-out rows are duplicates only within their own split, so that training takes none away. */
function poolOf({ isHeldOut, split }: Take): string {
  return isHeldOut ? split : '';
}

async function dropDuplicates(
  parts: Part[],
  masks: RuleReader,
  job: Job,
): Promise<Resolution['originalOf']> {
  const { numbers, distinct } = await masks.md5Numbers(
    parts.map(({ shard }) => shard.info),
    job,
  );
  const filters = new Map(parts.map((part) => [poolOf(part), new DuplicateFilter()]));
  for (const [i, part] of parts.entries()) {
    const own = numbers[i];
    const filter = filters.get(poolOf(part));
    if (part.kept.count === 0 || !filter) continue;
    if (!own) {
      const { info, source } = part.shard;
      const { message } = lacksMd5(
        { file: source.listing ? source.path : info.file },
        'remove_md5_dup',
      );
      throw new PlacedError(message, ['remove_md5_dup']);
    }
    part.kept = new KeptRows(filter.keepFirsts(part.kept.mask, own, distinct));
    await breathe(job);
  }
  return (duplicate, duplicateRow) => {
    const number = numbers[parts.indexOf(duplicate)]?.[duplicateRow] ?? -1;
    for (const [i, part] of parts.entries()) {
      const own = poolOf(part) === poolOf(duplicate) ? numbers[i] : undefined;
      for (let row = -1; own && (row = own.indexOf(number, row + 1)) >= 0;)
        if (hasBit(part.kept.mask, row)) return { shard: part.shard, row };
    }
    return undefined;
  };
}

export async function applyRules(
  assembly: Assembly,
  masks: RuleReader,
  job: Job,
): Promise<Resolution> {
  const { plan, takes } = assembly;
  if (!plan) return verdictsOfIndex(assembly);
  const { config } = plan;
  const unrepeated = withoutRepeats(config);
  const requests = takes.map(({ shard }, i) => ({
    shard: shard.shown,
    checks: checksFor(config, plan.shards[i].path),
  }));
  const measured = await masks.measure(requests, plan.lists, job);
  const parts: Part[] = [];
  for (const [i, take] of takes.entries()) {
    const match = take.isHeldOut ? { ...plan.shards[i], repeat: 1 } : plan.shards[i];
    const judgement = judge(
      take.isHeldOut ? unrepeated : config,
      match,
      take.shard.info.rows,
      measured[i],
      take.rows,
    );
    parts.push({ ...take, kept: judgement.kept, why: { judgement, measurements: measured[i] } });
    await breathe(job);
  }
  const originalOf = config.dedup ? await dropDuplicates(parts, masks, job) : undefined;
  const reports = reportsOf(parts);
  const { kept, indices, ...rest } = totals(parts);
  const funnel = { ...tallyFunnel(config, reports, kept, indices), ...rest };
  const findings = [...plan.findings, ...tallyFindings(config, reports, funnel)];
  return { ...assembly, parts, funnel, findings, originalOf };
}

export function reportsOf(parts: Part[]): ShardReport[] {
  return parts.flatMap(({ why }) => why?.judgement.report ?? []);
}

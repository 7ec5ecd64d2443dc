/** Combines a shard's measurements into the rows it keeps. Counts, verdicts and indexes all start here. */
import type { StepCounts } from '../../shared/api/evaluation.ts';
import { statsName } from '../../shared/config/describe.ts';
import { appliesTo, rulesOf, stepsOf, type BaseConfig } from '../../shared/config/model.ts';
import { KeptRows } from './kept-rows.ts';
import { and, countBits, fullMask, or, rowsOf, type Mask } from './mask.ts';
import { allChecks, type Criterion, type Measurement } from './measure.ts';
import type { MatchedShard } from './plan.ts';

/** What one shard adds to the totals. */
export interface ShardReport {
  path: string;
  rows: number;
  steps: StepCounts[];
  stats: Map<string, number>;
  /** For each of `allChecks`: its measurement's count, or why it has none. */
  checks: (number | 'out-of-scope' | 'no-column')[];
  isRepeated: boolean;
}

export interface Judgement {
  /** The rows that pass each step; undefined where it is skipped. */
  passed: (Mask | undefined)[];
  /** Before duplicates are removed. */
  kept: KeptRows;
  report: ShardReport;
}

export type Measurements = ReadonlyMap<Criterion, Measurement>;

/** Those who may ask for a row's repeats, in the order in which they win a tie. */
export function repeatClaims(config: BaseConfig, source: MatchedShard, measurements: Measurements) {
  const byMd5 = config.md5Repeaters.map((repeater) => ({
    name: repeater.name,
    by: repeater,
    times: measurements.get(repeater)?.repeats ?? 1,
  }));
  const byKeyword = config.keywordRepeaters.map((repeater) => ({
    name: `Repeat ${repeater.repeat} times`,
    by: repeater,
    times: appliesTo(repeater, source.path) ? repeater.repeat : 1,
  }));
  return [...byMd5, ...byKeyword].filter(({ times }) => times !== 1);
}

function repeatRows(
  config: BaseConfig,
  source: MatchedShard,
  kept: Mask,
  measurements: Measurements,
) {
  const claims = repeatClaims(config, source, measurements);
  const added = new Map<string, number>();
  if (claims.length === 0 && source.repeat === 1) return { added };
  const rows = rowsOf(kept);
  const repeats = new Uint32Array(rows.length).fill(source.repeat);
  for (let i = 0; claims.length > 0 && i < rows.length; i++) {
    let winner: string | undefined;
    for (const { name, times } of claims) {
      const asked = typeof times === 'number' ? times : times[rows[i]];
      if (asked <= repeats[i]) continue;
      repeats[i] = asked;
      winner = name;
    }
    if (winner !== undefined) added.set(winner, (added.get(winner) ?? 0) + repeats[i] - 1);
  }
  return { list: { rows, repeats }, added };
}

/** The rows that fail no step, and those that fail exactly one. It runs on every edit, so in place. */
export function sortByFailures(passed: (Mask | undefined)[], all: Mask) {
  const never = all.slice();
  const once = new Int32Array(all.length);
  const leftAfter = passed.map((mask) => {
    if (mask) applyStep(mask, never, once);
    return countBits(never);
  });
  return { never, once, leftAfter };
}

function applyStep(passed: Mask, never: Mask, once: Mask): void {
  for (let i = 0; i < passed.length; i++) {
    once[i] = (once[i] & passed[i]) | (never[i] & ~passed[i]);
    never[i] &= passed[i];
  }
}

/** With `among`, the shard's other rows are neither kept nor counted. */
export function judge(
  config: BaseConfig,
  source: MatchedShard,
  shardRows: number,
  measurements: Measurements,
  among?: Mask,
): Judgement {
  const all = among ?? fullMask(shardRows);
  const rows = among ? countBits(among) : shardRows;
  const steps = stepsOf(config);
  const passed = steps.map((step) => {
    const masks = rulesOf(step).flatMap((rule) => measurements.get(rule)?.mask ?? []);
    return masks.length > 0 ? masks.reduce(or) : undefined;
  });
  const { never, once, leftAfter } = sortByFailures(passed, all);
  const stats = new Map<string, number>();
  const counts = passed.map((mask, i): StepCounts => {
    if (!mask) return { failing: 0, dropped: 0, only: 0 };
    const failing = countBits(all, mask);
    const dropped = (leftAfter[i - 1] ?? rows) - leftAfter[i];
    if (rows > 0) stats.set(statsName(steps[i]), failing);
    return { failing, dropped, only: countBits(once, mask) };
  });
  const { list, added } = repeatRows(config, source, never, measurements);
  added.forEach((count, name) => stats.set(name, count));
  const checks = allChecks(config).map((check) => {
    const measurement = measurements.get(check);
    if (!measurement || rows === 0) return 'out-of-scope';
    if (among && measurement.defaulted) return countBits(and(measurement.defaulted, among));
    return measurement.mask || measurement.repeats ? measurement.count : 'no-column';
  });
  const isRepeated = list?.repeats.some((times) => times > 1) ?? false;
  return {
    passed,
    kept: new KeptRows(never, list),
    report: { path: source.path, rows, steps: counts, stats, checks, isRepeated },
  };
}

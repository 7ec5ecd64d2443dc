/** Combines a shard's measurements into the rows it keeps. Counts, verdicts and indexes all start here. */
import type { StepCounts } from '../../shared/api/evaluation.ts';
import { statsName } from '../../shared/config/describe.ts';
import { appliesTo, rulesOf, stepsOf, type BaseConfig } from '../../shared/config/model.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import { and, countBits, emptyMask, fullMask, or, rowsOf, without, type Mask } from './mask.ts';
import { allChecks, type Check, type Measurement } from './measure.ts';
import type { SourceShard } from './plan.ts';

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
  kept: ShardRows;
  report: ShardReport;
}

export type Measurements = ReadonlyMap<Check, Measurement>;

/** Those who may ask for a row's repeats, in the order in which they win a tie. */
export function repeatClaims(config: BaseConfig, source: SourceShard, measurements: Measurements) {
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
  source: SourceShard,
  rows: Uint32Array,
  measurements: Measurements,
) {
  const claims = repeatClaims(config, source, measurements);
  const added = new Map<string, number>();
  if (claims.length === 0 && source.repeat === 1) return { added };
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
  return { repeats, added };
}

/** The rows that fail exactly one step. */
export function failingOnce(passed: (Mask | undefined)[], rows: number): Mask {
  const all = fullMask(rows);
  let [once, more] = [emptyMask(rows), emptyMask(rows)];
  for (const mask of passed) {
    if (!mask) continue;
    const failed = without(all, mask);
    more = or(more, and(once, failed));
    once = or(once, failed);
  }
  return without(once, more);
}

export function judge(
  config: BaseConfig,
  source: SourceShard,
  rows: number,
  measurements: Measurements,
): Judgement {
  const steps = stepsOf(config);
  const passed = steps.map((step) => {
    const masks = rulesOf(step).flatMap((rule) => measurements.get(rule)?.mask ?? []);
    return masks.length > 0 ? masks.reduce(or) : undefined;
  });
  const once = failingOnce(passed, rows);
  const stats = new Map<string, number>();
  let left = fullMask(rows);
  const counts = passed.map((mask, i): StepCounts => {
    if (!mask) return { failing: 0, dropped: 0, only: 0 };
    const failing = rows - countBits(mask);
    const dropped = countBits(without(left, mask));
    if (rows > 0) stats.set(statsName(steps[i]), failing);
    left = and(left, mask);
    return { failing, dropped, only: countBits(without(once, mask)) };
  });
  const keptRows = rowsOf(left);
  const { repeats, added } = repeatRows(config, source, keptRows, measurements);
  added.forEach((count, name) => stats.set(name, count));
  const checks = allChecks(config).map((check) => {
    const measurement = measurements.get(check);
    if (!measurement || rows === 0) return 'out-of-scope';
    return measurement.mask || measurement.repeats ? measurement.count : 'no-column';
  });
  const isRepeated = repeats?.some((times) => times > 1) ?? false;
  return {
    passed,
    kept: { rows: keptRows, repeats },
    report: { path: source.path, rows, steps: counts, stats, checks, isRepeated },
  };
}

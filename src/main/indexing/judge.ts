/** Combines a shard's measurements into the rows it keeps. Counts, verdicts and indexes all start here. */
import type { RuleRowCounts } from '../../shared/api/evaluation.ts';
import { statsName } from '../../shared/config/describe.ts';
import {
  appliesTo,
  alternativesOf,
  rulesOfConfig,
  type BaseConfig,
} from '../../shared/config/model.ts';
import { KeptRows } from './kept-rows.ts';
import { and, countBits, fullMask, or, rowsOf, type Mask } from './mask.ts';
import { allCriteria, type Criterion, type RuleMeasurement } from './measure.ts';
import type { MatchedShard } from './plan.ts';

/**
 * What one shard adds to the totals. It is stored in the cache of `--work-dir` and in Slurm's job
 * folders, so its members keep their names.
 */
export interface ShardReport {
  path: string;
  rows: number;
  /** The counts of each rule, by rule index. */
  steps: RuleRowCounts[];
  /** The shard's share of each line in the index's stats file. */
  stats: Map<string, number>;
  /** For each of `allCriteria`: its measurement's count, or why it has none. */
  checks: (number | 'out-of-scope' | 'no-column')[];
  /** True if any kept row is listed more than once. */
  isRepeated: boolean;
}

/** What a config's rules and repeaters make of one shard. */
export interface Judgement {
  /** By rule index, the rows that pass each rule. Undefined for a rule that is skipped here. */
  passed: (Mask | undefined)[];
  /** The rows that pass all rules, before duplicates are removed. */
  kept: KeptRows;
  report: ShardReport;
}

/** The measurement of each criterion that applies to one shard. */
export type RuleMeasurements = ReadonlyMap<Criterion, RuleMeasurement>;

/**
 * Returns the repeaters that apply to a shard, in the order in which they win a tie. `times` is the
 * repeat that one asks for: the same for all rows, or one for each.
 */
export function repeatClaims(
  config: BaseConfig,
  match: MatchedShard,
  measurements: RuleMeasurements,
) {
  const byMd5 = config.md5Repeaters.map((repeater) => ({
    name: repeater.name,
    by: repeater,
    times: measurements.get(repeater)?.repeats ?? 1,
  }));
  const byKeyword = config.keywordRepeaters.map((repeater) => ({
    name: `Repeat ${repeater.repeat} times`,
    by: repeater,
    times: appliesTo(repeater, match.path) ? repeater.repeat : 1,
  }));
  return [...byMd5, ...byKeyword].filter(({ times }) => times !== 1);
}

/**
 * Gives each kept row the largest repeat that is asked for it. Returns the rows with their repeats,
 * unless nothing repeats any, and how many indices each repeater added.
 */
function repeatRows(
  config: BaseConfig,
  match: MatchedShard,
  kept: Mask,
  measurements: RuleMeasurements,
) {
  const claims = repeatClaims(config, match, measurements);
  const added = new Map<string, number>();
  if (claims.length === 0 && match.repeat === 1) return { added };
  const rows = rowsOf(kept);
  const repeats = new Uint32Array(rows.length).fill(match.repeat);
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

/**
 * Finds the rows of `all` that fail no rule (`never`) and those that fail exactly one (`once`), and
 * counts the rows that are left after each rule. It runs on every edit, so it updates two masks in
 * place.
 */
export function sortByFailures(passed: (Mask | undefined)[], all: Mask) {
  const never = all.slice();
  const once = new Int32Array(all.length);
  const leftAfter = passed.map((mask) => {
    if (mask) applyRule(mask, never, once);
    return countBits(never);
  });
  return { never, once, leftAfter };
}

function applyRule(passed: Mask, never: Mask, once: Mask): void {
  for (let i = 0; i < passed.length; i++) {
    once[i] = (once[i] & passed[i]) | (never[i] & ~passed[i]);
    never[i] &= passed[i];
  }
}

/** Applies a config to one measured shard. With `among`, its other rows are neither kept nor counted. */
export function judge(
  config: BaseConfig,
  match: MatchedShard,
  shardRows: number,
  measurements: RuleMeasurements,
  among?: Mask,
): Judgement {
  const all = among ?? fullMask(shardRows);
  const rows = among ? countBits(among) : shardRows;
  const rules = rulesOfConfig(config);
  const passed = rules.map((rule) => {
    const masks = alternativesOf(rule).flatMap(
      (criterion) => measurements.get(criterion)?.mask ?? [],
    );
    return masks.length > 0 ? masks.reduce(or) : undefined;
  });
  const { never, once, leftAfter } = sortByFailures(passed, all);
  const stats = new Map<string, number>();
  const ruleCounts = passed.map((mask, i): RuleRowCounts => {
    if (!mask) return { failing: 0, dropped: 0, only: 0 };
    const failing = countBits(all, mask);
    const dropped = (leftAfter[i - 1] ?? rows) - leftAfter[i];
    if (rows > 0) stats.set(statsName(rules[i]), failing);
    return { failing, dropped, only: countBits(once, mask) };
  });
  const { list, added } = repeatRows(config, match, never, measurements);
  added.forEach((count, name) => stats.set(name, count));
  const criterionCounts = allCriteria(config).map((criterion) => {
    const measurement = measurements.get(criterion);
    if (!measurement || rows === 0) return 'out-of-scope';
    if (among && measurement.defaulted) return countBits(and(measurement.defaulted, among));
    return measurement.mask || measurement.repeats ? measurement.count : 'no-column';
  });
  const isRepeated = list?.repeats.some((times) => times > 1) ?? false;
  return {
    passed,
    kept: new KeptRows(never, list),
    report: {
      path: match.path,
      rows,
      steps: ruleCounts,
      stats,
      checks: criterionCounts,
      isRepeated,
    },
  };
}

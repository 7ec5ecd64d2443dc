/** Adds up the shards' reports into the funnel, the stats file and the warnings. */
import type { ConfigWarning, Funnel } from '../../shared/api/evaluation.ts';
import { describeRule, listFileNames } from '../../shared/config/describe.ts';
import {
  rulePath,
  rulesOfConfig,
  type BaseConfig,
  type YamlPath,
} from '../../shared/config/model.ts';
import { formatCount, listSome, plural } from '../../shared/wording.ts';
import type { ShardReport } from './judge.ts';
import { allCriteria, type Criterion } from './measure.ts';

function sum(counts: number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** Adds up the lines of an index's stats file. */
export function tallyStats(reports: ShardReport[]): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { stats } of reports) {
    stats.forEach((count, name) => totals.set(name, (totals.get(name) ?? 0) + count));
  }
  return totals;
}

/**
 * Adds up how many rows each rule drops. `kept` counts rows and `indices` their repeats too, both
 * after duplicates are removed.
 */
export function tallyFunnel(
  config: BaseConfig,
  reports: ShardReport[],
  kept: number,
  indices: number,
): Funnel {
  const rows = sum(reports.map((report) => report.rows));
  const rules = rulesOfConfig(config).map((rule, i) => ({
    label: describeRule(rule),
    failing: sum(reports.map((report) => report.steps[i].failing)),
    dropped: sum(reports.map((report) => report.steps[i].dropped)),
    only: sum(reports.map((report) => report.steps[i].only)),
  }));
  const duplicates = config.dedup
    ? rows - sum(rules.map((rule) => rule.dropped)) - kept
    : undefined;
  return { rows, steps: rules, duplicates, kept, indices };
}

/** Returns where each of `allCriteria` stands in the config. */
function criterionPaths(config: BaseConfig): YamlPath[] {
  const rules = rulesOfConfig(config).flatMap((rule, i) => {
    const path = rulePath(config, i);
    return rule.kind === 'or' ? rule.rules.map((_, j) => [...path, 'logical_or', j]) : [path];
  });
  return [...rules, ...config.md5Repeaters.map((_, i) => ['repeater', 'md5', i])];
}

/**
 * Warns of a criterion that was skipped, took its default or found nothing. `results` has one entry
 * for each of `reports`.
 */
function criterionWarnings(
  criterion: Criterion,
  results: ShardReport['checks'],
  reports: ShardReport[],
): string[] {
  const usesLists = criterion.kind === 'md5' || criterion.kind === 'md5-repeat';
  const lacking = reports
    .filter((_, shard) => results[shard] === 'no-column')
    .map(({ path }) => path);
  const counts = results.filter((result) => typeof result === 'number');
  const warnings: string[] = [];
  if (lacking.length > 0) {
    const column = usesLists ? 'md5' : criterion.name;
    warnings.push(
      counts.length === 0
        ? `No shard has a column named ${column}, so this rule is skipped.`
        : `The column ${column} is missing from ${plural(lacking.length, 'shard')}, where this rule is skipped: ${listSome(lacking, 2)}.`,
    );
  } else if (counts.length === 0 && criterion.keywords) {
    warnings.push(
      `No shard's path contains ${criterion.keywords.join(' or ') || 'a keyword'}, so this rule is skipped.`,
    );
  }
  if (!usesLists && sum(counts) > 0) {
    const why = criterion.kind === 'number' ? 'null or no number' : 'null';
    warnings.push(
      `${plural(sum(counts), 'row')} took the default, since ${criterion.name} is ${why} there.`,
    );
  }
  if (usesLists && counts.length > 0 && sum(counts) === 0) {
    warnings.push(
      `No row's md5 is in ${listFileNames(criterion)}. MD5s are compared as text, letter case too.`,
    );
  }
  return warnings;
}

/** Returns the warnings about a config that show only once it has been applied. */
export function tallyWarnings(
  config: BaseConfig,
  reports: ShardReport[],
  funnel: Funnel,
): ConfigWarning[] {
  const paths = criterionPaths(config);
  const warnings = allCriteria(config).flatMap((criterion, i) => {
    const results = reports.map((report) => report.checks[i]);
    return criterionWarnings(criterion, results, reports).map((message) => ({
      path: paths[i],
      message,
    }));
  });
  funnel.steps.forEach(({ failing }, i) => {
    if (failing < funnel.rows || failing === 0) return;
    warnings.push({ path: rulePath(config, i), message: 'This rule drops every row.' });
  });
  if (config.dedup && reports.some((report) => report.isRepeated)) {
    const message =
      'remove_md5_dup undoes the repeats: each row is listed once. Turn it off to keep them.';
    warnings.push({ path: ['remove_md5_dup'], message });
  }
  return warnings;
}

/** Words the error for a config that keeps no row. */
export function whyEmpty({ rows, steps }: Funnel): string {
  if (rows === 0) return 'The sources hold no rows. Check the shards.';
  const dropping = steps.filter(({ failing }) => failing > 0);
  const causes = dropping.map(({ label, failing }) => `${label} drops ${formatCount(failing)}`);
  return `No row is left of ${formatCount(rows)}: ${causes.join('; ')}. Loosen a rule.`;
}

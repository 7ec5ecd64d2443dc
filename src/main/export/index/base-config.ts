/** The base config with which the original `idk`, run from any folder, builds the exported index. */
import { resolve } from 'node:path';
import type { IndexExport } from '../../../shared/api/export.ts';
import {
  appliesTo,
  type AnyOf,
  type BaseConfig,
  type ColumnRule,
  type SourceEntry,
} from '../../../shared/config/model.ts';
import { columnRuleValue, spellFlow } from '../../../shared/config/spell.ts';
import { groupBySplit } from '../../../shared/split-names.ts';
import { escapeGlob } from '../../indexing/glob.ts';
import { keywordsFor } from '../../indexing/keywords.ts';
import type { Rules } from './kept.ts';
import { movedPath, storedPath } from './paths.ts';
import type { PlacedShard } from './place-shards.ts';
import { mapPaths, portableStep, respell } from './portable.ts';

/** A source keeps its pattern if that still gives just its shards. Otherwise each is named. */
function sourcesOf({ plan }: Rules, placed: PlacedShard[], request: IndexExport): SourceEntry[] {
  const bySource = new Map(
    groupBySplit(placed, ({ number }) => String(plan.shards[number].source)),
  );
  return plan.config.sources.flatMap((source, i) => {
    const own = bySource.get(String(i)) ?? [];
    const { pattern, shards, excluded, isFolder } = plan.matches[i];
    const absolute = resolve(escapeGlob(resolve(plan.root ?? '.')), pattern);
    const isMoved = (path: string) => movedPath(path, request) !== undefined;
    const isStillMatched = ({ rewrite, path, file }: PlacedShard) =>
      !rewrite &&
      isMoved(file) === isMoved(absolute) &&
      !source.exclude.some((word) => path.includes(word));
    // A word that excluded a shard may have been in the prefix that is replaced.
    const matchesNoMore = !pattern.includes('**') && !(excluded > 0 && isMoved(absolute));
    if (!isFolder && own.length === shards && own.every(isStillMatched) && matchesNoMore)
      return { ...source, pattern: storedPath(absolute, request) };
    return own.map(({ path }) => ({
      pattern: escapeGlob(path),
      repeat: source.repeat,
      exclude: [],
    }));
  });
}

/**
 * Makes a rule apply to the same rows under their new paths, and only where `isFor` holds. Empty if
 * it then applies to none.
 */
function rescope<Rule extends { keywords?: string[] }>(
  rule: Rule,
  { plan }: Rules,
  placed: PlacedShard[],
  isFor: (shard: PlacedShard) => boolean = () => true,
): Rule[] {
  const isWanted = (shard: PlacedShard) =>
    appliesTo(rule, plan.shards[shard.number].path) && isFor(shard);
  if (placed.every((shard) => appliesTo(rule, shard.path) === isWanted(shard))) return [rule];
  const wanted = placed.filter(isWanted).map(({ path }) => path);
  const others = placed.filter((shard) => !isWanted(shard)).map(({ path }) => path);
  return wanted.length > 0 ? [{ ...rule, keywords: keywordsFor(wanted, others) }] : [];
}

/**
 * A shard that is written again holds only rows that passed the column rules. Those must not run on
 * it a second time, since its captions have moved and its sides may have swapped.
 */
function columnRulesOf(rules: Rules, placed: PlacedShard[]): (ColumnRule | AnyOf)[] {
  const scoped = (rule: ColumnRule) => rescope(rule, rules, placed, ({ rewrite }) => !rewrite);
  return rules.plan.config.columnRules
    .flatMap((step): (ColumnRule | AnyOf)[] => {
      if (step.kind !== 'or') return scoped(step);
      const left = step.rules.flatMap(scoped);
      return left.length > 0 ? [{ kind: 'or', rules: left }] : [];
    })
    .flatMap(portableStep);
}

function appliedRules({ columnRules }: BaseConfig): string {
  const lines = columnRules.map((step) =>
    spellFlow(
      step.kind === 'or' ? { logical_or: step.rules.map(columnRuleValue) } : columnRuleValue(step),
    ),
  );
  const heading = 'The shards that this export wrote hold only the rows that passed these rules:';
  return lines.length > 0 ? `# ${[heading, ...lines].join('\n#   ')}\n` : '';
}

/** `listPath` gives the stored path of each MD5 list. */
export function exportedConfig(
  rules: Rules,
  placed: PlacedShard[],
  listPath: (path: string) => string,
  request: IndexExport,
): string {
  const { config } = rules.plan;
  const withLists = mapPaths(config, listPath);
  const text = respell(rules.text, {
    sources: sourcesOf(rules, placed, request),
    columnRules: columnRulesOf(rules, placed),
    md5Rules: withLists.md5Rules.flatMap((rule) => rescope(rule, rules, placed)),
    md5Repeaters: withLists.md5Repeaters.flatMap((rule) => rescope(rule, rules, placed)),
    keywordRepeaters: config.keywordRepeaters.flatMap((rule) => rescope(rule, rules, placed)),
    dedup: config.dedup,
  });
  return placed.some(({ rewrite }) => rewrite) ? appliedRules(config) + text : text;
}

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
import { groupBy } from '../../../shared/maps.ts';
import { escapeGlob } from '../../indexing/glob.ts';
import { keywordsFor } from '../../indexing/keywords.ts';
import type { AppliedConfig } from './kept.ts';
import { movedPath, storedPath } from './paths.ts';
import type { PlacedShard } from './place-shards.ts';
import { mapPaths, portableRules, respell } from './portable.ts';

/**
 * Returns the exported config's sources. One keeps its pattern if that still matches just its
 * shards. Otherwise each of its shards is named.
 */
function sourcesOf(
  { plan }: AppliedConfig,
  placed: PlacedShard[],
  request: IndexExport,
): SourceEntry[] {
  const bySource = groupBy(placed, ({ number }) => plan.shards[number].source);
  return plan.config.sources.flatMap((source, i) => {
    const own = bySource.get(i) ?? [];
    const { pattern, shards, excluded, isFolder } = plan.matches[i];
    const absolute = resolve(escapeGlob(resolve(plan.root ?? '.')), pattern);
    const isMoved = (path: string) => movedPath(path, request) !== undefined;
    const isStillMatched = ({ rewrite, path, file }: PlacedShard) =>
      !rewrite &&
      isMoved(file) === isMoved(absolute) &&
      !source.exclude.some((word) => path.includes(word));
    // A word that excluded a shard may have been in the prefix that is replaced.
    const matchesNoOthers = !pattern.includes('**') && !(excluded > 0 && isMoved(absolute));
    if (!isFolder && own.length === shards && own.every(isStillMatched) && matchesNoOthers)
      return { ...source, pattern: storedPath(absolute, request) };
    return own.map(({ path }) => ({
      pattern: escapeGlob(path),
      repeat: source.repeat,
      exclude: [],
    }));
  });
}

/**
 * Gives a rule the keywords by which it applies to the same shards under their new paths, and only
 * where `isFor` holds. Returns an empty list if it then applies to none.
 */
function rescope<Scoped extends { keywords?: string[] }>(
  rule: Scoped,
  { plan }: AppliedConfig,
  placed: PlacedShard[],
  isFor: (shard: PlacedShard) => boolean = () => true,
): Scoped[] {
  const isWanted = (shard: PlacedShard) =>
    appliesTo(rule, plan.shards[shard.number].path) && isFor(shard);
  if (placed.every((shard) => appliesTo(rule, shard.path) === isWanted(shard))) return [rule];
  const wanted = placed.filter(isWanted).map(({ path }) => path);
  const others = placed.filter((shard) => !isWanted(shard)).map(({ path }) => path);
  return wanted.length > 0 ? [{ ...rule, keywords: keywordsFor(wanted, others) }] : [];
}

/**
 * Returns the column rules, limited to the shards that stay in place. A shard that is written again
 * holds only rows that passed them, and they must not run on it a second time, since its captions
 * have moved and its sides may have swapped.
 */
function columnRulesOf(rules: AppliedConfig, placed: PlacedShard[]): (ColumnRule | AnyOf)[] {
  const scoped = (rule: ColumnRule) => rescope(rule, rules, placed, ({ rewrite }) => !rewrite);
  return rules.plan.config.columnRules
    .flatMap((entry): (ColumnRule | AnyOf)[] => {
      if (entry.kind !== 'or') return scoped(entry);
      const left = entry.rules.flatMap(scoped);
      return left.length > 0 ? [{ kind: 'or', rules: left }] : [];
    })
    .flatMap(portableRules);
}

/** Returns a YAML comment that lists the rules which the written shards have passed. */
function appliedRulesComment({ columnRules }: BaseConfig): string {
  const lines = columnRules.map((entry) =>
    spellFlow(
      entry.kind === 'or'
        ? { logical_or: entry.rules.map(columnRuleValue) }
        : columnRuleValue(entry),
    ),
  );
  const heading = 'The shards that this export wrote hold only the rows that passed these rules:';
  return lines.length > 0 ? `# ${[heading, ...lines].join('\n#   ')}\n` : '';
}

/** Returns the config's text. `listPath` gives the stored path of each MD5 list. */
export function exportedConfig(
  rules: AppliedConfig,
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
  return placed.some(({ rewrite }) => rewrite) ? appliedRulesComment(config) + text : text;
}

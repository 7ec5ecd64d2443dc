/**
 * What the two kinds of config mean once they are parsed. A base config chooses rows and repeats
 * them, and a multireso config sorts them into buckets. Both are the YAML files of IndexKits, whose
 * command is `idk`.
 */
import type { BucketSettings } from '../buckets.ts';
import type { PythonScalar } from '../python.ts';

export const COMPARISONS = ['eq', 'ne', 'gt', 'lt', 'ge', 'le'] as const;
export const LENGTH_ACTIONS = ['len_eq', 'len_ne', 'len_gt', 'len_lt', 'len_ge', 'len_le'] as const;
export const TEXT_ACTIONS = [
  'eq',
  'ne',
  'contains',
  'not_contains',
  'in',
  'not_in',
  'lower_last_in',
] as const;
export const MEMBERSHIPS = ['in', 'not_in'] as const;

export type ComparisonAction = (typeof COMPARISONS)[number];
export type TextAction = (typeof TEXT_ACTIONS)[number];

/** Keys and list positions that lead to a place in a YAML document. */
export type YamlPath = (string | number)[];

/** What column rules, MD5 rules and MD5 repeaters have in common. */
interface Scoped {
  /**
   * For a column rule, the column. For the others, what the funnel and the stats file call them.
   */
  name: string;
  /** `arrow_file_keyword`: the rule applies only to shards whose path holds one of these. */
  keywords?: string[];
}

/** Compares a column with a number. `default` stands in for a null, or text that is no number. */
export interface NumberRule extends Scoped {
  kind: 'number';
  type: 'int' | 'float';
  action: ComparisonAction;
  target: bigint | number;
  default: bigint | number;
}

/**
 * Compares the length of a text or list with a number. A null is measured as `default` if that is
 * text, and otherwise has `default` as its length.
 */
export interface LengthRule extends Scoped {
  kind: 'length';
  action: ComparisonAction;
  target: bigint;
  default: bigint | string;
}

/** Tests the text of a column. `default` stands in for a null. */
export interface TextRule extends Scoped {
  kind: 'text';
  action: TextAction;
  target: string | string[];
  default: string;
}

export type ColumnRule = NumberRule | LengthRule | TextRule;

/** A `logical_or` group, which a row passes if it passes any of the rules. */
export interface AnyOf {
  kind: 'or';
  rules: ColumnRule[];
}

/**
 * Looks up a row's MD5 in files. With the type `list`, a hit is an MD5 that is `in` them or
 * `not_in` them. With `dict`, it is one whose stored value compares with `target` as `action` says.
 */
export interface Md5Rule extends Scoped {
  kind: 'md5';
  paths: string[];
  type: 'list' | 'dict';
  action: ComparisonAction | 'in' | 'not_in';
  target: PythonScalar;
  /** True keeps only the hits, and false drops them. */
  isValid: boolean;
}

/**
 * Repeats the rows whose MD5 is in the files. If `likes.json` holds 3 for a row's MD5, these list
 * that row 2, 3 and 4 times:
 *
 *   - {name: likes, path: likes.json, type: dict, repeat: 2}
 *   - {name: likes, path: likes.json, type: dict}
 *   - {name: likes, path: likes.json, type: dict, plus: 1}
 *
 * So `repeat` wins over the file's value and `plus`. The type `list` always has a `repeat`.
 */
export interface Md5Repeater extends Scoped {
  kind: 'md5-repeat';
  paths: string[];
  type: 'list' | 'dict';
  repeat?: number;
  plus: number;
}

/** Repeats every kept row of the shards whose path contains one of the keywords. */
export interface KeywordRepeater {
  repeat: number;
  keywords: string[];
}

/** An entry of a config's `source`: a glob pattern, less the paths with a word of `exclude`. */
export interface SourceEntry {
  pattern: string;
  repeat: number;
  exclude: string[];
}

export interface BaseConfig {
  sources: SourceEntry[];
  columnRules: (ColumnRule | AnyOf)[];
  md5Rules: Md5Rule[];
  md5Repeaters: Md5Repeater[];
  keywordRepeaters: KeywordRepeater[];
  /** `remove_md5_dup`: whether only the first kept row of each MD5 stays. */
  dedup: boolean;
}

export interface MultiresoConfig extends BucketSettings {
  sources: string[];
  /** A file that maps MD5s to sizes, for shards that have no columns of sizes. */
  md5File?: string;
}

/** One entry of `filter`. A row must pass every rule to be kept. */
export type Rule = ColumnRule | AnyOf | Md5Rule;

/** All rules of a config, column rules first. A place in this list is a "rule index". */
export function rulesOfConfig(config: BaseConfig): Rule[] {
  return [...config.columnRules, ...config.md5Rules];
}

/** Where the rule at `ruleIndex` stands in the YAML. */
export function rulePath(config: BaseConfig, ruleIndex: number): YamlPath {
  const columnRuleCount = config.columnRules.length;
  if (ruleIndex < columnRuleCount) return ['filter', 'column', ruleIndex];
  return ['filter', 'md5', ruleIndex - columnRuleCount];
}

/** The members of a `logical_or` group, or else the rule itself. */
export function alternativesOf(rule: Rule): (ColumnRule | Md5Rule)[] {
  return rule.kind === 'or' ? rule.rules : [rule];
}

/** Whether a rule or repeater covers a shard. One without keywords covers them all. */
export function appliesTo({ keywords }: { keywords?: string[] }, shardPath: string): boolean {
  return keywords?.some((keyword) => shardPath.includes(keyword)) ?? true;
}

/** Repeats are held in 32 bits; this is far above any real weighting. */
export const MAX_REPEAT = 100_000_000;

export function withoutRepeats(config: BaseConfig): BaseConfig {
  const sources = config.sources.map((source) => ({ ...source, repeat: 1 }));
  return { ...config, sources, md5Repeaters: [], keywordRepeaters: [] };
}

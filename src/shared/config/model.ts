import type { BucketSettings } from '../buckets.ts';
import type { Scalar } from '../python.ts';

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

export type Comparison = (typeof COMPARISONS)[number];
export type TextAction = (typeof TEXT_ACTIONS)[number];

/** Keys and list positions that lead to a place in a YAML document. */
export type YamlPath = (string | number)[];

interface Scoped {
  name: string;
  /** `arrow_file_keyword`: the rule applies only to shards whose path holds one of these. */
  keywords?: string[];
}

export interface NumberRule extends Scoped {
  kind: 'number';
  type: 'int' | 'float';
  action: Comparison;
  target: bigint | number;
  default: bigint | number;
}

export interface LengthRule extends Scoped {
  kind: 'length';
  action: Comparison;
  target: bigint;
  default: bigint | string;
}

export interface TextRule extends Scoped {
  kind: 'text';
  action: TextAction;
  target: string | string[];
  default: string;
}

export type ColumnRule = NumberRule | LengthRule | TextRule;

export interface AnyOf {
  kind: 'or';
  rules: ColumnRule[];
}

export interface Md5Rule extends Scoped {
  kind: 'md5';
  paths: string[];
  type: 'list' | 'dict';
  action: Comparison | 'in' | 'not_in';
  target: Scalar;
  isValid: boolean;
}

export interface Md5Repeater extends Scoped {
  kind: 'md5-repeat';
  paths: string[];
  type: 'list' | 'dict';
  repeat?: number;
  plus: number;
}

export interface KeywordRepeater {
  repeat: number;
  keywords: string[];
}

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
  dedup: boolean;
}

export interface MultiresoConfig extends BucketSettings {
  sources: string[];
  md5File?: string;
}

/** One entry of `filter`: a row must pass every step. */
export type Rule = ColumnRule | AnyOf | Md5Rule;

export function stepsOf(config: BaseConfig): Rule[] {
  return [...config.columnRules, ...config.md5Rules];
}

export function rulePath(config: BaseConfig, step: number): YamlPath {
  const columns = config.columnRules.length;
  return step < columns ? ['filter', 'column', step] : ['filter', 'md5', step - columns];
}

export function rulesOf(step: Rule): (ColumnRule | Md5Rule)[] {
  return step.kind === 'or' ? step.rules : [step];
}

export function appliesTo({ keywords }: { keywords?: string[] }, shardPath: string): boolean {
  return keywords?.some((keyword) => shardPath.includes(keyword)) ?? true;
}

/** Repeats are held in 32 bits; this is far above any real weighting. */
export const MAX_REPEAT = 100_000_000;

export function withoutRepeats(config: BaseConfig): BaseConfig {
  const sources = config.sources.map((source) => ({ ...source, repeat: 1 }));
  return { ...config, sources, md5Repeaters: [], keywordRepeaters: [] };
}

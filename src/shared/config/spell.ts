/**
 * Writes values as YAML that PyYAML reads back the same. To "spell" a value is to write its text.
 */
import { pythonText, type PythonScalar } from '../python.ts';
import type { BaseConfig, ColumnRule, Md5Rule, MultiresoConfig, SourceEntry } from './model.ts';
import { resolvePlain } from './yaml-tree.ts';

/** A YAML document, or a part of one, as plain values. */
export type YamlValue = PythonScalar | YamlValue[] | YamlMapping;

/** A mapping of keys to values. A member that is undefined is left out of the text. */
export interface YamlMapping {
  [key: string]: YamlValue | undefined;
}

const NEEDS_NO_QUOTES = /^(?:[\p{L}_/]|\.\.?\/)[\p{L}\p{N}_./*+@-]*$/u;
const NEEDS_ESCAPE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;

function spellScalar(value: PythonScalar): string {
  if (typeof value === 'number') {
    // PyYAML needs `1.0e+16` for Python's `1e+16`, and `.inf` for its `inf`.
    const text = pythonText(value).replace(/^(-?\d+)e/, '$1.0e');
    return Number.isFinite(value) ? text : text.replace(/inf|nan/, '.$&');
  }
  if (typeof value !== 'string') return String(value);
  if (NEEDS_NO_QUOTES.test(value) && resolvePlain(value) === value) return value;
  if (value.search(NEEDS_ESCAPE) < 0) return `'${value.replaceAll("'", "''")}'`;
  return JSON.stringify(value).replace(
    NEEDS_ESCAPE,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The keys and values of a mapping, without those that are undefined. Other values have none. */
export function membersOf(value: YamlValue): [string, YamlValue][] {
  if (value === null || typeof value !== 'object' || Array.isArray(value)) return [];
  return Object.entries(value).filter(
    (entry): entry is [string, YamlValue] => entry[1] !== undefined,
  );
}

/** Writes a value on one line, in YAML's flow style: `{name: height, target: [1, 2]}`. */
export function spellFlow(value: YamlValue): string {
  if (value === null || typeof value !== 'object') return spellScalar(value);
  if (Array.isArray(value)) return `[${value.map(spellFlow).join(', ')}]`;
  return `{${membersOf(value)
    .map(([key, member]) => spellFlowMember(key, member))
    .join(', ')}}`;
}

/** Writes `key: value` on one line. */
export function spellFlowMember(key: string, value: YamlValue): string {
  return `${spellScalar(key)}: ${spellFlow(value)}`;
}

function holdsCollections(value: YamlValue): value is YamlValue[] {
  return Array.isArray(value) && value.some((item) => item !== null && typeof item === 'object');
}

/** The lines of one list item. A rule takes one line, and a group a line for each of its rules. */
export function spellItem(item: YamlValue): string[] {
  const members = membersOf(item);
  if (members.length !== 1) return [`- ${spellFlow(item)}`];
  const [[key, value]] = members;
  const lines = holdsCollections(value) ? spellMember(key, value) : [spellFlowMember(key, value)];
  return lines.map((line, i) => (i === 0 ? '- ' : '  ') + line);
}

/** The lines of `key: value` in a block mapping. */
export function spellMember(key: string, value: YamlValue): string[] {
  const isBlockList = holdsCollections(value) || (key === 'source' && Array.isArray(value));
  const inner = isBlockList
    ? value.flatMap(spellItem)
    : membersOf(value).flatMap(([name, member]) => spellMember(name, member));
  if (inner.length === 0) return [spellFlowMember(key, value)];
  return [`${spellScalar(key)}:`, ...inner.map((line) => `  ${line}`)];
}

export function spellDocument(value: YamlMapping): string {
  return membersOf(value)
    .flatMap(([key, member]) => spellMember(key, member).map((line) => `${line}\n`))
    .join('');
}

/** A `number` would be written as a float, `2.0`. */
function asInteger(value: number | undefined): bigint | undefined {
  return value === undefined ? undefined : BigInt(value);
}

function unlessEmpty<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** An entry of `source` as the YAML has it: the bare pattern, unless there is more to say. */
export function sourceValue({ pattern, repeat, exclude }: SourceEntry): YamlValue {
  if (repeat === 1 && exclude.length === 0) return pattern;
  return {
    [pattern]: { repeat: repeat === 1 ? undefined : BigInt(repeat), exclude: unlessEmpty(exclude) },
  };
}

/** A column rule as the YAML has it. */
export function columnRuleValue(rule: ColumnRule): YamlValue {
  return {
    name: rule.name,
    type: rule.kind === 'number' ? rule.type : 'str',
    action: rule.kind === 'length' ? `len_${rule.action}` : rule.action,
    target: rule.target,
    default: rule.default,
    arrow_file_keyword: rule.keywords,
  };
}

function pathValue(paths: string[]): YamlValue {
  return paths.length === 1 ? paths[0] : paths;
}

function md5RuleValue({
  name,
  paths,
  type,
  action,
  target,
  isValid,
  keywords,
}: Md5Rule): YamlValue {
  const compared = type === 'dict' ? target : undefined;
  return {
    name,
    path: pathValue(paths),
    type,
    action,
    target: compared,
    is_valid: isValid,
    arrow_file_keyword: keywords,
  };
}

export function spellBaseConfig(config: BaseConfig): string {
  const filter = {
    column: unlessEmpty(
      config.columnRules.map((rule) =>
        rule.kind === 'or'
          ? { logical_or: rule.rules.map(columnRuleValue) }
          : columnRuleValue(rule),
      ),
    ),
    md5: unlessEmpty(config.md5Rules.map(md5RuleValue)),
  };
  const repeater = {
    arrow_file_keyword: unlessEmpty(
      config.keywordRepeaters.map(({ repeat, keywords }) => ({
        repeat: BigInt(repeat),
        keyword: keywords,
      })),
    ),
    md5: unlessEmpty(
      config.md5Repeaters.map(({ name, paths, type, repeat, plus, keywords }) => ({
        name,
        path: pathValue(paths),
        type,
        repeat: asInteger(repeat),
        plus: asInteger(plus || undefined),
        arrow_file_keyword: keywords,
      })),
    ),
  };
  return spellDocument({
    source: config.sources.map(sourceValue),
    filter: membersOf(filter).length > 0 ? filter : undefined,
    repeater: membersOf(repeater).length > 0 ? repeater : undefined,
    remove_md5_dup: config.dedup,
  });
}

export function spellMultiresoConfig(config: MultiresoConfig): string {
  return spellDocument({
    src: unlessEmpty(config.sources),
    base_size: BigInt(config.baseSize),
    reso_step: asInteger(config.step),
    target_ratios: config.ratios,
    align: BigInt(config.align),
    min_size: BigInt(config.minSize),
    md5_file: config.md5File,
  });
}

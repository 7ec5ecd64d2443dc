/** Writes values as YAML that PyYAML reads back the same. */
import { pythonText, type Scalar } from '../python.ts';
import type { BaseConfig, ColumnRule, Md5Rule, MultiresoConfig, SourceEntry } from './model.ts';
import { resolvePlain } from './yaml-tree.ts';

/** A member that is undefined is left out. */
export type YamlValue = Scalar | YamlValue[] | { [key: string]: YamlValue | undefined };

const SAFE_PLAIN = /^(?:[\p{L}_/]|\.\.?\/)[\p{L}\p{N}_./*+@-]*$/u;
const NEEDS_ESCAPE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;

function spellScalar(value: Scalar): string {
  if (typeof value === 'number') {
    const text = pythonText(value).replace(/^(-?\d+)e/, '$1.0e');
    return Number.isFinite(value) ? text : text.replace(/inf|nan/, '.$&');
  }
  if (typeof value !== 'string') return String(value);
  if (SAFE_PLAIN.test(value) && resolvePlain(value) === value) return value;
  if (value.search(NEEDS_ESCAPE) < 0) return `'${value.replaceAll("'", "''")}'`;
  return JSON.stringify(value).replace(
    NEEDS_ESCAPE,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function membersOf(value: { [key: string]: YamlValue | undefined }): [string, YamlValue][] {
  return Object.entries(value).filter(
    (entry): entry is [string, YamlValue] => entry[1] !== undefined,
  );
}

/** On one line. */
export function spellFlow(value: YamlValue): string {
  if (value === null || typeof value !== 'object') return spellScalar(value);
  if (Array.isArray(value)) return `[${value.map(spellFlow).join(', ')}]`;
  return `{${membersOf(value)
    .map(([key, member]) => `${spellScalar(key)}: ${spellFlow(member)}`)
    .join(', ')}}`;
}

function holdsMappings(value: YamlValue): value is YamlValue[] {
  return Array.isArray(value) && value.some((item) => item !== null && typeof item === 'object');
}

/** The lines of one list item: a rule on one line, and a group with a line for each of its rules. */
export function spellItem(item: YamlValue): string[] {
  const members =
    item !== null && typeof item === 'object' && !Array.isArray(item) ? membersOf(item) : [];
  const [key, only] = members.length === 1 ? members[0] : [];
  if (key === undefined || only === undefined) return [`- ${spellFlow(item)}`];
  const lines = holdsMappings(only)
    ? spellMember(key, only)
    : [`${spellScalar(key)}: ${spellFlow(only)}`];
  return lines.map((line, i) => (i === 0 ? '- ' : '  ') + line);
}

/** The lines of `key: value` in a block mapping. */
export function spellMember(key: string, value: YamlValue): string[] {
  let inner: string[] = [];
  if (holdsMappings(value) || (key === 'source' && Array.isArray(value)))
    inner = value.flatMap(spellItem);
  else if (value !== null && typeof value === 'object' && !Array.isArray(value)) {
    inner = membersOf(value).flatMap(([name, member]) => spellMember(name, member));
  }
  if (inner.length === 0) return [`${spellScalar(key)}: ${spellFlow(value)}`];
  return [`${spellScalar(key)}:`, ...inner.map((line) => `  ${line}`)];
}

export function spellDocument(value: { [key: string]: YamlValue | undefined }): string {
  return membersOf(value)
    .flatMap(([key, member]) => spellMember(key, member).map((line) => `${line}\n`))
    .join('');
}

function whole(value: number | undefined): bigint | undefined {
  return value === undefined ? undefined : BigInt(value);
}

function unlessEmpty<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

export function sourceValue({ pattern, repeat, exclude }: SourceEntry): YamlValue {
  if (repeat === 1 && exclude.length === 0) return pattern;
  return {
    [pattern]: { repeat: repeat === 1 ? undefined : BigInt(repeat), exclude: unlessEmpty(exclude) },
  };
}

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

export function md5RuleValue({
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
      config.columnRules.map((step) =>
        step.kind === 'or'
          ? { logical_or: step.rules.map(columnRuleValue) }
          : columnRuleValue(step),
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
        repeat: whole(repeat),
        plus: whole(plus || undefined),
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
    reso_step: whole(config.step),
    target_ratios: config.ratios,
    align: BigInt(config.align),
    min_size: BigInt(config.minSize),
    md5_file: config.md5File,
  });
}

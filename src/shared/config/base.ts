/**
 * Parses and validates a base config. A reader that returns a list gives an empty one for an entry
 * that is too wrong to use, after reporting why.
 */
import { messageOf } from '../errors.ts';
import { translatePattern } from '../pattern/translate.ts';
import { keysOf } from './keys.ts';
import {
  COMPARISONS,
  LENGTH_ACTIONS,
  MAX_REPEAT,
  MEMBERSHIPS,
  TEXT_ACTIONS,
  type AnyOf,
  type BaseConfig,
  type ColumnRule,
  type KeywordRepeater,
  type Md5Repeater,
  type Md5Rule,
  type SourceEntry,
  type TextAction,
} from './model.ts';
import { readConfig, type ConfigMapping, type ParsedConfig, type ConfigValue } from './reader.ts';

const LIST_TYPES = ['list', 'dict'] as const;

function readRepeat(value: ConfigValue): number {
  return value.integerWithin(1, MAX_REPEAT);
}

function readScope(keys: ConfigMapping): { name: string; keywords?: string[] } {
  const keywords = keys.optional('arrow_file_keyword')?.texts({ idkAllowsLone: true });
  return { name: keys.required('name').text(), ...(keywords && { keywords }) };
}

/** Reads `shards/*.arrow`, or `shards/*.arrow: {repeat: 2, exclude: [old]}`. */
function readSource(value: ConfigValue): SourceEntry {
  if (value.tree.kind !== 'map') return { pattern: value.text(), repeat: 1, exclude: [] };
  const [first, ...others] = value.mapping().values;
  if (!first || others.length > 0) {
    value.report('error', 'A source is one pattern. Indent repeat and exclude further, under it.');
    return { pattern: '', repeat: 1, exclude: [] };
  }
  const [pattern, settings] = first;
  const keys = settings.mapping(keysOf('source'));
  const repeat = keys.optional('repeat');
  return {
    pattern,
    repeat: repeat ? readRepeat(repeat) : 1,
    exclude: keys.optional('exclude')?.texts() ?? [],
  };
}

function readFloat(value: ConfigValue): number {
  const number = value.number();
  if (typeof number === 'bigint') {
    value.report('idk', `The original idk needs ${number}.0 in a float rule.`);
  }
  return Number(number);
}

function readTextTarget(value: ConfigValue, action: TextAction): string | string[] {
  if (value.tree.kind === 'list' && (action === 'in' || action === 'not_in')) {
    value.report('idk', 'The original idk takes only text as a target, not a list.');
    return value.texts();
  }
  const target = value.text();
  try {
    if (action === 'contains' || action === 'not_contains') translatePattern(target);
  } catch (error) {
    value.report('error', `Not a valid regular expression: ${messageOf(error)}.`);
  }
  return target;
}

function readLengthDefault(value: ConfigValue): bigint | string {
  if (typeof value.scalar() !== 'string') return value.integer();
  value.report('idk', 'The original idk needs a number as the default of a length rule.');
  return value.text();
}

function readColumnRule(value: ConfigValue): ColumnRule[] {
  const keys = value.mapping(keysOf('columnRule'));
  keys.values.get('logical_or')?.report('error', 'Groups do not nest. Join the two lists.');
  if (keys.optional('logical_or')) return [];
  const scope = readScope(keys);
  const type = keys.required('type').oneOf(['int', 'float', 'str']);
  const actionValue = keys.required('action');
  const target = keys.required('target');
  const fallback = keys.required('default');
  if (!type) return [];
  if (type !== 'str') {
    const action = actionValue.oneOf(COMPARISONS, `action for type ${type}`);
    if (!action) return [];
    const read = (number: ConfigValue) => (type === 'int' ? number.integer() : readFloat(number));
    return [
      { kind: 'number', ...scope, type, action, target: read(target), default: read(fallback) },
    ];
  }
  const chosen = actionValue.oneOf([...TEXT_ACTIONS, ...LENGTH_ACTIONS], 'action for type str');
  const action = TEXT_ACTIONS.find((known) => known === chosen);
  if (action) {
    const text = readTextTarget(target, action);
    return [{ kind: 'text', ...scope, action, target: text, default: fallback.text() }];
  }
  const comparison = COMPARISONS.find((known) => `len_${known}` === chosen);
  if (!comparison) return [];
  if (comparison === 'ne') actionValue.report('idk', 'The original idk fails on len_ne.');
  const lengths = { target: target.integer(), default: readLengthDefault(fallback) };
  return [{ kind: 'length', ...scope, action: comparison, ...lengths }];
}

function readColumnRuleOrGroup(value: ConfigValue): (ColumnRule | AnyOf)[] {
  if (value.tree.kind !== 'map' || !value.tree.entries.has('logical_or')) {
    return readColumnRule(value);
  }
  const rules = value.mapping(['logical_or']).required('logical_or').list();
  return [{ kind: 'or', rules: rules.flatMap(readColumnRule) }];
}

function readPaths(value: ConfigValue): string[] {
  const paths = value.texts({ idkAllowsLone: true });
  if (paths.length === 0) value.report('error', 'path names no file. Add one.');
  return paths;
}

function readMd5Rule(value: ConfigValue): Md5Rule[] {
  const keys = value.mapping(keysOf('md5Rule'));
  const common = {
    kind: 'md5' as const,
    ...readScope(keys),
    paths: readPaths(keys.required('path')),
  };
  const type = keys.required('type').oneOf(LIST_TYPES);
  if (!type) return [];
  const actions = type === 'list' ? MEMBERSHIPS : COMPARISONS;
  const action = keys.required('action').oneOf(actions, `action for type ${type}`);
  const target = type === 'dict' ? keys.required('target').scalar() : null;
  const validity = type === 'dict' ? keys.required('is_valid') : keys.optional('is_valid');
  const isValid = validity?.boolean() ?? false;
  return action ? [{ ...common, type, action, target, isValid }] : [];
}

function readMd5Repeater(value: ConfigValue): Md5Repeater {
  const keys = value.mapping(keysOf('md5Repeater'));
  const type = keys.required('type').oneOf(LIST_TYPES) ?? 'dict';
  const repeat = type === 'list' ? keys.required('repeat') : keys.optional('repeat');
  const path = keys.required('path');
  if (path.tree.kind === 'list') path.report('idk', 'The original idk takes one path here.');
  return {
    kind: 'md5-repeat',
    ...readScope(keys),
    paths: readPaths(path),
    type,
    repeat: repeat && readRepeat(repeat),
    plus: keys.optional('plus')?.integerWithin(-MAX_REPEAT, MAX_REPEAT) ?? 0,
  };
}

function readKeywordRepeater(value: ConfigValue): KeywordRepeater {
  const keys = value.mapping(keysOf('keywordRepeater'));
  return {
    repeat: readRepeat(keys.required('repeat')),
    keywords: keys.required('keyword').texts(),
  };
}

/** Checks the keys of a section, and returns a function that gives the entries of a list in it. */
function readSection(
  root: ConfigMapping,
  section: 'filter' | 'repeater',
): (list: string) => ConfigValue[] {
  const value = root.values.get(section);
  if (value?.isNull()) value.report('idk', `The original idk fails on an empty ${section}.`);
  const lists = value?.mapping(keysOf(section)).values;
  return (list) => lists?.get(list)?.list() ?? [];
}

function readBase(root: ConfigValue): BaseConfig {
  const keys = root.mapping(keysOf('base'));
  const source = keys.required('source');
  const sources = source.list().map(readSource);
  if (sources.length === 0)
    source.report('error', 'source is empty. Add one such as shards/*.arrow.');
  const filter = readSection(keys, 'filter');
  const repeater = readSection(keys, 'repeater');
  return {
    sources,
    columnRules: filter('column').flatMap(readColumnRuleOrGroup),
    md5Rules: filter('md5').flatMap(readMd5Rule),
    md5Repeaters: repeater('md5').map(readMd5Repeater),
    keywordRepeaters: repeater('arrow_file_keyword').map(readKeywordRepeater),
    dedup: keys.optional('remove_md5_dup')?.boolean() ?? false,
  };
}

export function parseBaseConfig(text: string): ParsedConfig<BaseConfig> {
  return readConfig(text, readBase);
}

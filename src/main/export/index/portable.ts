/** Spells a base config in the forms that the original `idk` has. */
import { parseBaseConfig } from '../../../shared/config/base.ts';
import { applyEdits, type YamlEdit } from '../../../shared/config/edit.ts';
import type { AnyOf, BaseConfig, ColumnRule } from '../../../shared/config/model.ts';
import { spellBaseConfig } from '../../../shared/config/spell.ts';
import { InputError } from '../../../shared/errors.ts';
import { keyOf } from '../../system/fingerprint.ts';

/** Each edit parses the whole text, so a long list of sources is written anew instead. */
const MAX_EDITS = 200;

/**
 * Returns rules of which any one must pass, in forms that the original has, that together test what
 * `rule` does. Undefined if all of several would have to pass.
 */
function alternatives(rule: ColumnRule): ColumnRule[] | undefined {
  if (rule.kind === 'length') {
    const fallback =
      typeof rule.default === 'string' ? BigInt([...rule.default].length) : rule.default;
    const actions = rule.action === 'ne' ? (['lt', 'gt'] as const) : [rule.action];
    return actions.map((action) => ({ ...rule, action, default: fallback }));
  }
  if (rule.kind !== 'text' || !Array.isArray(rule.target)) return [rule];
  const canSplit = rule.action === 'in' && rule.target.length > 0;
  return canSplit ? rule.target.map((target) => ({ ...rule, action: 'eq', target })) : undefined;
}

/** Returns the rules that say the same as `entry` in forms that the original has. */
export function portableRules(entry: ColumnRule | AnyOf): (ColumnRule | AnyOf)[] {
  if (entry.kind === 'or')
    return [{ kind: 'or', rules: entry.rules.flatMap((rule) => alternatives(rule) ?? rule) }];
  if (entry.kind === 'text' && entry.action === 'not_in' && Array.isArray(entry.target)) {
    return entry.target.map((target) => ({ ...entry, action: 'ne', target }));
  }
  const rules = alternatives(entry) ?? [entry];
  return rules.length === 1 ? rules : [{ kind: 'or', rules }];
}

/** Returns the text of `wanted`. That is `text` edited, with its comments, if only paths differ. */
export function respell(text: string, wanted: BaseConfig): string {
  const { config, diagnostics } = parseBaseConfig(text);
  const edits: YamlEdit[] = [];
  config?.sources.forEach(({ pattern, repeat, exclude }, i) => {
    const key = wanted.sources[i]?.pattern ?? pattern;
    if (key === pattern) return;
    edits.push(
      repeat === 1 && exclude.length === 0
        ? { path: ['source', i], value: key }
        : { path: ['source', i, pattern], key },
    );
  });
  for (const [section, rules] of [
    ['filter', wanted.md5Rules],
    ['repeater', wanted.md5Repeaters],
  ] as const) {
    rules.forEach(({ paths }, i) =>
      edits.push({
        path: [section, 'md5', i, 'path'],
        value: paths.length === 1 ? paths[0] : paths,
      }),
    );
  }
  try {
    const isEditable = diagnostics.length === 0 && edits.length <= MAX_EDITS;
    const edited = isEditable ? applyEdits(text, edits) : '';
    const editedKey = keyOf(parseBaseConfig(edited).config ?? null);
    const wantedKey = keyOf(parseBaseConfig(spellBaseConfig(wanted)).config);
    if (editedKey === wantedKey) return edited;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return spellBaseConfig(wanted);
}

/** Returns the config with the path of each MD5 list mapped. */
export function mapPaths(config: BaseConfig, mapList: (path: string) => string): BaseConfig {
  return {
    ...config,
    md5Rules: config.md5Rules.map((rule) => ({ ...rule, paths: rule.paths.map(mapList) })),
    md5Repeaters: config.md5Repeaters.map((rule) => ({ ...rule, paths: rule.paths.map(mapList) })),
  };
}

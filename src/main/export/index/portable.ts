/** Spells a base config in the forms that the original `idk` has. */
import { parseBaseConfig } from '../../../shared/config/base.ts';
import { applyEdits, type Edit } from '../../../shared/config/edit.ts';
import type { AnyOf, BaseConfig, ColumnRule } from '../../../shared/config/model.ts';
import { spellBaseConfig } from '../../../shared/config/spell.ts';
import { InputError } from '../../../shared/errors.ts';
import { keyOf } from '../../system/fingerprint.ts';

/** The same test as alternatives, in forms that the original has. Undefined if it takes ANDing. */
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

export function portableStep(step: ColumnRule | AnyOf): (ColumnRule | AnyOf)[] {
  if (step.kind === 'or')
    return [{ kind: 'or', rules: step.rules.flatMap((rule) => alternatives(rule) ?? rule) }];
  if (step.kind === 'text' && step.action === 'not_in' && Array.isArray(step.target)) {
    return step.target.map((target) => ({ ...step, action: 'ne', target }));
  }
  const rules = alternatives(step) ?? [step];
  return rules.length === 1 ? rules : [{ kind: 'or', rules }];
}

/** Keeps the text, with its comments, if new paths are all that `wanted` changes. */
export function respell(text: string, wanted: BaseConfig): string {
  const { config, diagnostics } = parseBaseConfig(text);
  const edits: Edit[] = [];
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
    // Each edit parses the whole text, so a long list of sources is written anew instead.
    const edited = diagnostics.length === 0 && edits.length <= 200 ? applyEdits(text, edits) : '';
    if (
      keyOf(parseBaseConfig(edited).config ?? null) ===
      keyOf(parseBaseConfig(spellBaseConfig(wanted)).config)
    )
      return edited;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return spellBaseConfig(wanted);
}

export function mapPaths(config: BaseConfig, mapList: (path: string) => string): BaseConfig {
  return {
    ...config,
    md5Rules: config.md5Rules.map((rule) => ({ ...rule, paths: rule.paths.map(mapList) })),
    md5Repeaters: config.md5Repeaters.map((rule) => ({ ...rule, paths: rule.paths.map(mapList) })),
  };
}

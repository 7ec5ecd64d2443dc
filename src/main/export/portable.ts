/** Rewrites a base config so that the original `idk`, run from any folder, builds the same index. */
import { basename, extname, join, resolve } from 'node:path';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { applyEdits, type Edit } from '../../shared/config/edit.ts';
import type { AnyOf, BaseConfig, ColumnRule, Source } from '../../shared/config/model.ts';
import { spellBaseConfig } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { freeName } from '../../shared/text.ts';
import { escapeGlob, glob } from '../indexing/glob.ts';
import type { BasePlan } from '../indexing/plan.ts';
import { keyOf } from '../system/fingerprint.ts';
import { isInside, withSlashes } from '../system/paths.ts';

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

function portableStep(step: ColumnRule | AnyOf): (ColumnRule | AnyOf)[] {
  if (step.kind === 'or')
    return [{ kind: 'or', rules: step.rules.flatMap((rule) => alternatives(rule) ?? rule) }];
  if (step.kind === 'text' && step.action === 'not_in' && Array.isArray(step.target)) {
    return step.target.map((target) => ({ ...step, action: 'ne', target }));
  }
  const rules = alternatives(step) ?? [step];
  return rules.length === 1 ? rules : [{ kind: 'or', rules }];
}

function absoluteSources({ config, matches }: BasePlan): Source[] {
  return config.sources.flatMap((source, i) => {
    const pattern = withSlashes(resolve(escapeGlob(process.cwd()), matches[i].pattern));
    const patterns = pattern.includes('**') ? glob(pattern).map(escapeGlob) : [pattern];
    return patterns.map((each) => ({ ...source, pattern: each }));
  });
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

/** Lists under `ownLists` were written by the window, and are to be copied to `listsTarget`. */
export function portableConfig(
  text: string,
  plan: BasePlan,
  ownLists: string,
  listsTarget: string,
) {
  const copies = new Map<string, string>();
  const place = (path: string) => {
    const file = plan.lists.get(path)?.file ?? path;
    if (!isInside(file, ownLists)) return file;
    const named = (stem: string) => join(listsTarget, stem + extname(file));
    const stem = freeName(basename(file, extname(file)), (each) =>
      [...copies.values()].includes(named(each)),
    );
    if (!copies.has(file)) copies.set(file, named(stem));
    return copies.get(file) ?? file;
  };
  const config = {
    ...mapPaths(plan.config, (path) => withSlashes(place(path))),
    sources: absoluteSources(plan),
    columnRules: plan.config.columnRules.flatMap(portableStep),
  };
  const { diagnostics } = parseBaseConfig(respell(text, config));
  const warnings = diagnostics.map(
    ({ message }) => `${message} quiver base runs the exported config as it is.`,
  );
  return { config, copies, warnings: [...new Set(warnings)] };
}

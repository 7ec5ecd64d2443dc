/**
 * Turns the filters of a view into column rules. That is how they are applied, and it lets one
 * click move a filter into the config.
 */
import type { TermKind } from './api/captions.ts';
import type { ViewFilter, TermFilter } from './api/view.ts';
import type { ColumnRule, ComparisonAction, TextRule } from './config/model.ts';
import { isInteger, type Feature } from './features.ts';
import { tagPattern } from './tags.ts';
import { escapeRegExp } from './text.ts';
import { wordPattern } from './words.ts';

/** A rule that keeps the rows whose column `name` contains `text`, in any case. */
export function containsRule(name: string, text: string): ColumnRule {
  return matchRule(name, `(?i)${escapeRegExp(text)}`);
}

/** A rule that keeps the rows whose column `name` matches the pattern `target`. */
export function matchRule(name: string, target: string): TextRule {
  return { kind: 'text', name, action: 'contains', target, default: '' };
}

/** The pattern that finds a tag or a word in a caption. */
export function termPattern(kind: TermKind, term: string): string {
  return kind === 'tags' ? tagPattern(term) : wordPattern(term);
}

function termRules({ kind, column, ...terms }: TermFilter): ColumnRule[] {
  const ruleFor = (term: string) => matchRule(column, termPattern(kind, term));
  return [
    ...terms.with.map(ruleFor),
    ...terms.without.map((term): ColumnRule => ({ ...ruleFor(term), action: 'not_contains' })),
  ];
}

/** One end of a range, or its only value. */
interface Bound {
  action: ComparisonAction;
  value: number;
}

function boundsOf({ min, max, open }: { min?: number; max?: number; open?: boolean }): Bound[] {
  if (min !== undefined && min === max && !open) return [{ action: 'eq', value: min }];
  const bounds: Bound[] = [];
  if (min !== undefined) bounds.push({ action: 'ge', value: min });
  if (max !== undefined) bounds.push({ action: open ? 'lt' : 'le', value: max });
  return bounds;
}

function isUpper({ action }: Bound): boolean {
  return action === 'lt' || action === 'le';
}

function lengthRule(name: string, bound: Bound): ColumnRule {
  const { action, value } = bound;
  const target = BigInt(action === 'le' ? Math.floor(value) : Math.ceil(value));
  const failing = isUpper(bound) ? target + 1n : target - 1n;
  return { kind: 'length', name, action, target, default: failing };
}

function numberRule(name: string, bound: Bound, feature: Feature): ColumnRule {
  const { action, value } = bound;
  // Adding 1 would not change a very large float.
  const margin = Math.max(1, Math.ceil(Math.abs(value) * 1e-9));
  const failing = isUpper(bound) ? value + margin : value - margin;
  if (!isInteger(feature) || !Number.isInteger(value))
    return { kind: 'number', type: 'float', name, action, target: value, default: failing };
  const target = BigInt(value);
  return { kind: 'number', type: 'int', name, action, target, default: BigInt(failing) };
}

/**
 * The rules that keep the rows which a filter shows. The default of a rule for a range or for one
 * text fails that rule, so that a null is never kept by it.
 */
export function filterRules(filter: ViewFilter, feature: Feature): ColumnRule[] {
  const name = filter.column;
  if ('with' in filter) return termRules(filter);
  if ('text' in filter) {
    if (filter.kind === 'contains') return [containsRule(name, filter.text)];
    const failing = filter.text ? '' : 'null';
    return [{ kind: 'text', name, action: 'eq', target: filter.text, default: failing }];
  }
  return boundsOf(filter).map((bound) =>
    filter.kind === 'length' ? lengthRule(name, bound) : numberRule(name, bound, feature),
  );
}

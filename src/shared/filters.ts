/** A view's filter is a set of column rules, so one click can move it into the config. */
import type { TermKind } from './api/captions.ts';
import type { Filter, TermFilter } from './api/view.ts';
import type { ColumnRule, Comparison, TextRule } from './config/model.ts';
import { isInteger, type Feature } from './features.ts';
import { tagPattern } from './tags.ts';
import { escapeRegExp } from './text.ts';
import { wordPattern } from './words.ts';

export function containsRule(name: string, text: string): ColumnRule {
  return matchRule(name, `(?i)${escapeRegExp(text)}`);
}

export function matchRule(name: string, target: string): TextRule {
  return { kind: 'text', name, action: 'contains', target, default: '' };
}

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

/** Each rule's default fails it, so that a null is in no range. */
export function filterRules(filter: Filter, feature: Feature): ColumnRule[] {
  const name = filter.column;
  if ('with' in filter) return termRules(filter);
  if ('text' in filter) {
    if (filter.kind === 'contains') return [containsRule(name, filter.text)];
    return [
      { kind: 'text', name, action: 'eq', target: filter.text, default: filter.text ? '' : 'null' },
    ];
  }
  const { min, max, open } = filter;
  const bounds: [Comparison, number | undefined][] =
    min === max && !open
      ? [['eq', min]]
      : [
          ['ge', min],
          [open ? 'lt' : 'le', max],
        ];
  return bounds.flatMap(([action, bound]): ColumnRule[] => {
    if (bound === undefined) return [];
    const away = Math.max(1, Math.ceil(Math.abs(bound) * 1e-9));
    const failing = action === 'lt' || action === 'le' ? bound + away : bound - away;
    if (filter.kind === 'length') {
      const target = BigInt(action === 'le' ? Math.floor(bound) : Math.ceil(bound));
      return [
        { kind: 'length', name, action, target, default: target + (failing > bound ? 1n : -1n) },
      ];
    }
    return isInteger(feature) && Number.isInteger(bound)
      ? [
          {
            kind: 'number',
            type: 'int',
            name,
            action,
            target: BigInt(bound),
            default: BigInt(failing),
          },
        ]
      : [{ kind: 'number', type: 'float', name, action, target: bound, default: failing }];
  });
}

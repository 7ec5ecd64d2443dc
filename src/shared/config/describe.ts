/** Rules in plain words, for the funnel, verdicts and messages. */
import { pythonText } from '../python.ts';
import { tagOfPattern } from '../tags.ts';
import { wordOfPattern } from '../words.ts';
import type { ColumnRule, ComparisonAction, Md5Rule, Rule, TextAction } from './model.ts';

export const COMPARISON_SYMBOLS: Record<ComparisonAction, string> = {
  eq: '=',
  ne: '≠',
  gt: '>',
  lt: '<',
  ge: '≥',
  le: '≤',
};

export const TEXT_VERBS: Record<TextAction, string> = {
  eq: 'is',
  ne: 'is not',
  contains: 'matches',
  not_contains: 'does not match',
  in: 'is in',
  not_in: 'is not in',
  lower_last_in: 'ends in one of',
};

/** The last part of a path, with either kind of slash. */
export function fileName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** The names of the files that an MD5 rule or repeater reads, with commas between. */
export function listFileNames({ paths }: { paths: string[] }): string {
  return paths.map(fileName).join(', ');
}

export function describeTarget({ target }: ColumnRule): string {
  if (Array.isArray(target)) return `[${target.join(', ')}]`;
  return typeof target === 'string' ? `“${target}”` : String(target);
}

function describeMd5Rule(rule: Md5Rule): string {
  if (rule.action === 'in' || rule.action === 'not_in') {
    const keepsListed = (rule.action === 'in') === rule.isValid;
    return `${keepsListed ? 'in' : 'not in'} ${listFileNames(rule)}`;
  }
  const condition = `${listFileNames(rule)} ${COMPARISON_SYMBOLS[rule.action]} ${pythonText(rule.target)}`;
  return rule.isValid ? condition : `not ${condition}`;
}

/**
 * Names the one tag or word that a rule looks for, as "the tag “cat”". Undefined for other rules.
 */
export function termOfRule(rule: ColumnRule): string | undefined {
  if (!rule.action.endsWith('contains') || typeof rule.target !== 'string') return undefined;
  const tag = tagOfPattern(rule.target);
  if (tag) return `the tag “${tag}”`;
  const word = wordOfPattern(rule.target);
  return word && `the word “${word}”`;
}

/** Says what a row must be like to pass the rule, such as "height ≥ 512". */
export function describeRule(rule: Rule): string {
  switch (rule.kind) {
    case 'or':
      return rule.rules.map(describeRule).join(' or ') || 'empty group';
    case 'md5':
      return describeMd5Rule(rule);
    case 'number':
      return `${rule.name} ${COMPARISON_SYMBOLS[rule.action]} ${describeTarget(rule)}`;
    case 'length':
      return `length of ${rule.name} ${COMPARISON_SYMBOLS[rule.action]} ${describeTarget(rule)}`;
    case 'text': {
      const term = termOfRule(rule);
      if (term) return `${rule.name} ${rule.action === 'contains' ? 'has' : 'lacks'} ${term}`;
      return `${rule.name} ${TEXT_VERBS[rule.action]} ${describeTarget(rule)}`;
    }
  }
}

/** The name under which `STEM_stats.txt` counts a rule. */
export function statsName(rule: Rule): string {
  return rule.kind === 'or' ? rule.rules.map(({ name }) => name).join('|') : rule.name;
}

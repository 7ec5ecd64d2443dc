/** Rules in plain words, for the funnel, verdicts and messages. */
import { pythonText } from '../python.ts';
import { tagOfPattern } from '../tags.ts';
import { wordOfPattern } from '../words.ts';
import type { ColumnRule, Comparison, Md5Rule, Rule, TextAction } from './model.ts';

export const SYMBOLS: Record<Comparison, string> = {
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

export function fileName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

export function listNames({ paths }: { paths: string[] }): string {
  return paths.map(fileName).join(', ');
}

export function describeTarget({ target }: ColumnRule): string {
  if (Array.isArray(target)) return `[${target.join(', ')}]`;
  return typeof target === 'string' ? `“${target}”` : String(target);
}

function describeMd5Rule(rule: Md5Rule): string {
  if (rule.action === 'in' || rule.action === 'not_in') {
    return `${(rule.action === 'in') === rule.isValid ? 'in' : 'not in'} ${listNames(rule)}`;
  }
  const condition = `${listNames(rule)} ${SYMBOLS[rule.action]} ${pythonText(rule.target)}`;
  return rule.isValid ? condition : `not ${condition}`;
}

/** "the tag “cat”", for a rule that looks for one tag or word. */
export function termOfRule(rule: ColumnRule): string | undefined {
  if (!rule.action.endsWith('contains') || typeof rule.target !== 'string') return undefined;
  const tag = tagOfPattern(rule.target);
  if (tag) return `the tag “${tag}”`;
  const word = wordOfPattern(rule.target);
  return word && `the word “${word}”`;
}

/** What a row must be like to pass. */
export function describeStep(step: Rule): string {
  switch (step.kind) {
    case 'or':
      return step.rules.map(describeStep).join(' or ') || 'empty group';
    case 'md5':
      return describeMd5Rule(step);
    case 'number':
      return `${step.name} ${SYMBOLS[step.action]} ${describeTarget(step)}`;
    case 'length':
      return `length of ${step.name} ${SYMBOLS[step.action]} ${describeTarget(step)}`;
    case 'text': {
      const term = termOfRule(step);
      if (term) return `${step.name} ${step.action === 'contains' ? 'has' : 'lacks'} ${term}`;
      return `${step.name} ${TEXT_VERBS[step.action]} ${describeTarget(step)}`;
    }
  }
}

/** The name under which `STEM_stats.txt` counts a step. */
export function statsName(step: Rule): string {
  return step.kind === 'or' ? step.rules.map((rule) => rule.name).join('|') : step.name;
}

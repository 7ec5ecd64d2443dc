/**
 * Names rules and repeaters for the window by what they mean, such as "Drop 12 blurry pictures".
 */
import { useShallow } from 'zustand/react/shallow';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { describeRule, listFileNames } from '../../shared/config/describe.ts';
import { rulesOfConfig, type Md5Repeater, type Rule } from '../../shared/config/model.ts';
import { dropsListed, meaningOfList } from '../../shared/config/project-lists.ts';
import { spellDocument, spellFlow } from '../../shared/config/spell.ts';
import type { OffRule } from '../../shared/config/switch.ts';
import { firstMediaKind, type Field } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { parsedBase } from '../store/parsed.ts';
import { requireWorkspace, useStore, type StoreState } from '../store/store.ts';

/** What the rows are called: pictures, clips or rows. */
function nounFor(fields: Field[], count?: number): string {
  const noun = { image: 'picture', audio: 'clip', none: 'row' }[firstMediaKind(fields) ?? 'none'];
  return count === 1 ? noun : `${noun}s`;
}

/** The name of a rule in the funnel. `count` is how many rows fail it, where that is known. */
function nameOfRule(rule: Rule, fields: Field[], count?: number): string {
  if (rule.kind !== 'md5' || rule.type === 'dict') return describeRule(rule);
  if (!dropsListed(rule)) return `only ${nounFor(fields)} in ${listFileNames(rule)}`;
  const template = meaningOfList(rule)?.rows ?? `# in ${listFileNames(rule)}`;
  const rows = template.replace('#', nounFor(fields, count));
  return count === undefined ? rows : `${formatCount(count)} ${rows}`;
}

export function nameOfRepeater({ paths, repeat, name }: Md5Repeater, fields: Field[]): string {
  if (name === 'imbalance') return 'Small classes, more often';
  const rows = `${nounFor(fields)} in ${listFileNames({ paths })}`;
  return repeat === undefined ? `The ${rows}, as often as it says` : `The ${rows}, ×${repeat}`;
}

/** The name of a rule on its card, which for an MD5 rule starts with "Drop" or "Keep". */
export function titleOfRule(rule: Rule, fields: Field[], count?: number): string {
  const name = nameOfRule(rule, fields, count);
  if (rule.kind !== 'md5') return name;
  return `${dropsListed(rule) ? 'Drop' : 'Keep'} ${name}`;
}

export function titleOfOffRule({ list: [section, list], value }: OffRule, fields: Field[]): string {
  // The entry is parsed as the only one of a config.
  const { config } = parseBaseConfig(
    spellDocument({ source: ['any'], [section]: { [list]: [value] } }),
  );
  const [rule] = config ? rulesOfConfig(config) : [];
  if (rule) return titleOfRule(rule, fields);
  if (config?.md5Repeaters.length) return nameOfRepeater(config.md5Repeaters[0], fields);
  const [byPath] = config?.keywordRepeaters ?? [];
  return byPath
    ? `Paths with ${byPath.keywords.join(' or ')}, ×${byPath.repeat}`
    : spellFlow(value);
}

/**
 * The config's rule for each line of the funnel, or undefined where the rule has changed since the
 * funnel was counted.
 */
export function countedRules(state: StoreState): (Rule | undefined)[] {
  const { config } = parsedBase(state);
  const rules = config ? rulesOfConfig(config) : [];
  return (state.funnel?.steps ?? []).map(({ label }, i) =>
    rules[i] && describeRule(rules[i]) === label ? rules[i] : undefined,
  );
}

/** A name for each line of the funnel. */
export function useRuleLabels(): string[] {
  return useStore(
    useShallow((state) => {
      const rules = countedRules(state);
      return (state.funnel?.steps ?? []).map(({ label, failing }, i) =>
        rules[i] ? nameOfRule(rules[i], requireWorkspace(state).fields, failing) : label,
      );
    }),
  );
}

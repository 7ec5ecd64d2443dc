/** Rules by what they mean. */
import { useShallow } from 'zustand/react/shallow';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { describeStep, listNames } from '../../shared/config/describe.ts';
import { stepsOf, type Md5Repeater, type Rule } from '../../shared/config/model.ts';
import { dropsListed, meaningOfList } from '../../shared/config/own-lists.ts';
import { spellDocument, spellFlow } from '../../shared/config/spell.ts';
import type { OffRule } from '../../shared/config/switch.ts';
import { firstMediaKind, type Field } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { parsedBase } from '../store/parsed.ts';
import { openWorkspace, useStore, type State } from '../store/store.ts';

function nounFor(fields: Field[], count?: number): string {
  const noun = { image: 'picture', audio: 'clip', none: 'row' }[firstMediaKind(fields) ?? 'none'];
  return count === 1 ? noun : `${noun}s`;
}

/** `count` is how many rows fail it, where that is known. */
export function nameOfStep(step: Rule, fields: Field[], count?: number): string {
  if (step.kind !== 'md5' || step.type === 'dict') return describeStep(step);
  if (!dropsListed(step)) return `only ${nounFor(fields)} in ${listNames(step)}`;
  const rows = (meaningOfList(step)?.rows ?? `# in ${listNames(step)}`).replace(
    '#',
    nounFor(fields, count),
  );
  return count === undefined ? rows : `${formatCount(count)} ${rows}`;
}

export function nameOfRepeater({ paths, repeat, name }: Md5Repeater, fields: Field[]): string {
  if (name === 'imbalance') return 'Small classes, more often';
  const rows = `${nounFor(fields)} in ${listNames({ paths })}`;
  return repeat === undefined ? `The ${rows}, as often as it says` : `The ${rows}, ×${repeat}`;
}

export function titleOfStep(step: Rule, fields: Field[], count?: number): string {
  const name = nameOfStep(step, fields, count);
  if (step.kind !== 'md5') return name;
  return `${dropsListed(step) ? 'Drop' : 'Keep'} ${name}`;
}

export function titleOfOffRule({ list: [section, list], value }: OffRule, fields: Field[]): string {
  const { config } = parseBaseConfig(
    spellDocument({ source: ['any'], [section]: { [list]: [value] } }),
  );
  const [step] = config ? stepsOf(config) : [];
  if (step) return titleOfStep(step, fields);
  if (config?.md5Repeaters.length) return nameOfRepeater(config.md5Repeaters[0], fields);
  const [byPath] = config?.keywordRepeaters ?? [];
  return byPath
    ? `Paths with ${byPath.keywords.join(' or ')}, ×${byPath.repeat}`
    : spellFlow(value);
}

/** The config's steps that the funnel counts. One that has changed since is undefined. */
export function countedSteps(state: State): (Rule | undefined)[] {
  const { config } = parsedBase(state);
  const steps = config ? stepsOf(config) : [];
  return (state.funnel?.steps ?? []).map(({ label }, i) =>
    steps[i] && describeStep(steps[i]) === label ? steps[i] : undefined,
  );
}

/** A name for each line of the funnel. */
export function useStepLabels(): string[] {
  return useStore(
    useShallow((state) => {
      const steps = countedSteps(state);
      return (state.funnel?.steps ?? []).map(({ label, failing }, i) =>
        steps[i] ? nameOfStep(steps[i], openWorkspace(state).fields, failing) : label,
      );
    }),
  );
}

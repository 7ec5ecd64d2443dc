/** Which rules make sense for a column, and what a new one starts as. */
import { SYMBOLS, TEXT_VERBS } from '../../shared/config/describe.ts';
import { COMPARISONS, TEXT_ACTIONS } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import { isInteger, isNumeric, isText, type Field } from '../../shared/features.ts';
import type { Options } from '../controls/Choice.tsx';

export const NUMBER_ACTIONS: Options<string> = COMPARISONS.map((action) => [
  action,
  SYMBOLS[action],
]);
const LENGTH_ACTIONS: Options<string> = COMPARISONS.map((action) => [
  `len_${action}`,
  `length ${SYMBOLS[action]}`,
]);

export function ruleColumns(fields: Field[]): Field[] {
  return fields.filter(
    ({ feature }) => isText(feature) || isNumeric(feature) || feature.kind === 'list',
  );
}

export function actionsFor(type: string, field: Field | undefined): Options<string> {
  if (type !== 'str') return NUMBER_ACTIONS;
  return field?.feature.kind === 'list'
    ? LENGTH_ACTIONS
    : [...TEXT_ACTIONS.map((action) => [action, TEXT_VERBS[action]] as const), ...LENGTH_ACTIONS];
}

export function typeFor({ feature }: Field): 'int' | 'float' | 'str' {
  if (!isNumeric(feature)) return 'str';
  return isInteger(feature) || (feature.kind === 'value' && feature.dtype === 'bool')
    ? 'int'
    : 'float';
}

/** Values of the kind that a type and an action call for. */
export function startingValues(type: string, action: string): Record<string, YamlValue> {
  const zero = type === 'float' ? 0 : type === 'int' || action.startsWith('len_') ? 0n : '';
  return { target: zero, default: zero };
}

export function startingRule(
  field: Field,
  type: string = typeFor(field),
): Record<string, YamlValue> {
  const { name, feature } = field;
  const action =
    type !== 'str'
      ? feature.kind === 'label'
        ? 'eq'
        : 'ge'
      : feature.kind === 'list'
        ? 'len_ge'
        : 'contains';
  const isSide = type === 'int' && (name === 'height' || name === 'width');
  return { name, type, action, ...startingValues(type, action), ...(isSide && { target: 512n }) };
}

/** The sides first, since nearly every config starts with those; then any column without a rule. */
export function nextColumn(fields: Field[], used: string[]): Field | undefined {
  const columns = ruleColumns(fields);
  const unused = columns.filter(({ name }) => !used.includes(name));
  const usual = ['height', 'width', 'duration'].flatMap(
    (name) => unused.find((field) => field.name === name) ?? [],
  );
  return usual[0] ?? unused[0] ?? columns[0];
}

/** Which rules make sense for a column, and what a new one starts as. */
import { COMPARISON_SYMBOLS, TEXT_VERBS } from '../../shared/config/describe.ts';
import { COMPARISONS, TEXT_ACTIONS } from '../../shared/config/model.ts';
import type { YamlValue } from '../../shared/config/spell.ts';
import { isInteger, isNumeric, isText, type Field } from '../../shared/features.ts';
import type { ChoiceOptions } from '../controls/Choice.tsx';

export const NUMBER_ACTIONS: ChoiceOptions<string> = COMPARISONS.map((action) => [
  action,
  COMPARISON_SYMBOLS[action],
]);
const LENGTH_ACTIONS: ChoiceOptions<string> = COMPARISONS.map((action) => [
  `len_${action}`,
  `length ${COMPARISON_SYMBOLS[action]}`,
]);

/** The columns that a rule can test. */
export function ruleColumns(fields: Field[]): Field[] {
  return fields.filter(
    ({ feature }) => isText(feature) || isNumeric(feature) || feature.kind === 'list',
  );
}

export function actionsFor(type: string, field: Field | undefined): ChoiceOptions<string> {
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
function emptyValue(type: string, action: string): YamlValue {
  if (type === 'float') return 0;
  return type === 'int' || action.startsWith('len_') ? 0n : '';
}

/** A target and a default of the kind that a type and an action call for. */
export function startingValues(type: string, action: string): Record<string, YamlValue> {
  const empty = emptyValue(type, action);
  return { target: empty, default: empty };
}

function startingAction({ feature }: Field, type: string): string {
  if (type === 'str') return feature.kind === 'list' ? 'len_ge' : 'contains';
  return feature.kind === 'label' ? 'eq' : 'ge';
}

export function startingRule(
  field: Field,
  type: string = typeFor(field),
): Record<string, YamlValue> {
  const { name } = field;
  const action = startingAction(field, type);
  const isSide = type === 'int' && (name === 'height' || name === 'width');
  return { name, type, action, ...startingValues(type, action), ...(isSide && { target: 512n }) };
}

/**
 * The column for a new rule: one that is not `used` yet, and first the sides and the duration,
 * since nearly every config starts with those.
 */
export function nextColumn(fields: Field[], used: string[]): Field | undefined {
  const columns = ruleColumns(fields);
  const unused = columns.filter(({ name }) => !used.includes(name));
  const usual = ['height', 'width', 'duration'].flatMap(
    (name) => unused.find((field) => field.name === name) ?? [],
  );
  return usual[0] ?? unused[0] ?? columns[0];
}

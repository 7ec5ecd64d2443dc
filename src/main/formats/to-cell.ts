/** The inverse of `cell-json.ts`: fits a loosely typed value to a feature, or says why it does not. */
import { parseDtype, type Dtype, type TimeUnit } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import {
  describeFeature,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { parseJson, stringifyJson, toJson } from '../../shared/json.ts';
import { parsePythonFloat, pythonText, type PythonScalar } from '../../shared/python.ts';
import { shorten } from '../../shared/wording.ts';
import { memorySource, type ByteSource } from './bytes.ts';
import { cellToJson, MILLISECONDS_A_DAY, ticksPerSecond, type JsonWith } from './cell-json.ts';
import type { Cell } from './cell.ts';

/**
 * A value with no feature yet, as it comes from JSON, a table or a script. It may hold binary data.
 */
export type LooseValue = JsonWith<ByteSource>;

function isBinaryValue(value: LooseValue): value is ByteSource {
  return typeof value === 'object' && value !== null && 'read' in value;
}

function misfitError(value: LooseValue, feature: Feature): InputError {
  const shown = isBinaryValue(value) ? 'binary data' : shorten(stringifyJson(toJson(value)), 50);
  return new InputError(`${shown} does not fit the type ${describeFeature(feature)}`);
}

function toInteger(value: PythonScalar): bigint | undefined {
  if (typeof value === 'string' && /^\s*[+-]?\d{1,80}\s*$/.test(value)) return BigInt(value);
  const number = typeof value === 'string' ? parsePythonFloat(value) : value;
  if (number === undefined || number === null) return undefined;
  return typeof number !== 'number' || Number.isInteger(number) ? BigInt(number) : undefined;
}

/**
 * Parses ISO 8601 into ticks since 1970. It is undefined if the text is no time, or is finer than
 * the unit.
 */
function toTicks(text: string, unit: TimeUnit): bigint | undefined {
  const iso =
    /^([+-]?\d{4,6}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d{1,9}))?)?(Z|[+-]\d\d:\d\d)?$/;
  const [, day, time = '00:00', fraction = '', zone = 'Z'] = iso.exec(text.trim()) ?? [];
  const milliseconds = Date.parse(`${day}T${time}${zone}`);
  if (Number.isNaN(milliseconds)) return undefined;
  const nanoseconds = BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, '0'));
  const perTick = ticksPerSecond('ns') / ticksPerSecond(unit);
  return nanoseconds % perTick === 0n ? nanoseconds / perTick : undefined;
}

/**
 * A decimal's digits as an integer: `12.3` with a scale of 2 gives 1230. It is undefined if they do
 * not fit.
 */
function toUnscaled(text: string, precision: number, scale: number): bigint | undefined {
  const [, whole, fraction = ''] = /^([+-]?\d{1,80})(?:\.(\d{0,80}?)0*)?$/.exec(text.trim()) ?? [];
  if (whole === undefined || fraction.length > scale) return undefined;
  const unscaled = BigInt(whole + fraction.padEnd(scale, '0'));
  return String(unscaled).replace('-', '').length <= precision ? unscaled : undefined;
}

/** The integer that stores `value` in a column of integers, times or decimals. */
function toStoredInteger(
  value: PythonScalar,
  dtype: Extract<Dtype, { bits: number }>,
): bigint | undefined {
  if (dtype.type === 'decimal') return toUnscaled(String(value), dtype.precision, dtype.scale);
  if (typeof value !== 'string') return toInteger(value);
  if (dtype.type === 'timestamp') return toTicks(value, dtype.unit);
  if (dtype.type === 'time') return toTicks(`1970-01-01T${value}`, dtype.unit);
  if (dtype.type !== 'date') return toInteger(value);
  const ticks = toTicks(value, 'ms');
  if (ticks === undefined || ticks % MILLISECONDS_A_DAY !== 0n) return undefined;
  return dtype.bits === 32 ? ticks / MILLISECONDS_A_DAY : ticks;
}

function toPlainCell(value: Exclude<LooseValue, null>, dtype: Dtype): Cell | undefined {
  if (dtype.type === 'binary') {
    if (typeof value === 'string') return memorySource(Buffer.from(value));
    return isBinaryValue(value) ? value : undefined;
  }
  if (isBinaryValue(value)) return undefined;
  if (dtype.type === 'string') {
    if (typeof value === 'number') return pythonText(value);
    return typeof value === 'object' ? stringifyJson(toJson(value)) : String(value);
  }
  if (typeof value === 'object') return undefined;
  if (!('bits' in dtype)) {
    const word = String(value).trim().toLowerCase();
    const isBoolean = dtype.type === 'bool' && /^(true|false|0|1)$/.test(word);
    return isBoolean ? word === 'true' || word === '1' : undefined;
  }
  if (dtype.type === 'float')
    return typeof value === 'string' ? parsePythonFloat(value) : Number(value);
  const whole = toStoredInteger(value, dtype);
  // A number is out of range if wrapping it to the type's width changes it.
  const wrap = dtype.type === 'int' && !dtype.signed ? BigInt.asUintN : BigInt.asIntN;
  if (whole === undefined || wrap(dtype.bits, whole) !== whole) return undefined;
  return dtype.bits <= 32 ? Number(whole) : whole;
}

const labelNumbers = new WeakMap<string[], Map<string, number>>();

/**
 * The number of a class, given its name or its number. -1 is how `datasets` marks a row without a
 * label.
 */
function toLabel(value: PythonScalar, names: string[]): bigint | undefined {
  const numbers = labelNumbers.get(names) ?? new Map(names.map((name, i) => [name, i]));
  labelNumbers.set(names, numbers);
  const mayBeName = typeof value === 'string' || typeof value === 'boolean';
  const byName = mayBeName ? numbers.get(String(value)) : undefined;
  const number = byName === undefined ? toInteger(value) : BigInt(byName);
  return number !== undefined && number >= -1 && number < names.length ? number : undefined;
}

/** Whether `value` is nested lists of these lengths, where null allows any length. */
function hasShape(value: LooseValue, [side, ...rest]: (number | null)[]): boolean {
  if (!Array.isArray(value) || (side !== null && value.length !== side)) return false;
  return rest.length === 0 || value.every((item) => hasShape(item, rest));
}

/** `{en: 'cat', fr: ['chat', 'minou']}` becomes parallel lists, as in `datasets`. */
function flattenTranslations(value: Map<string, LooseValue>): LooseValue {
  if (value.has('language') && value.has('translation')) return value;
  const languages = [...value.keys()].sort();
  const pairs = languages.flatMap((language) =>
    [value.get(language) ?? []].flat().map((text) => [language, text]),
  );
  return new Map(
    ['language', 'translation'].map((name, i) => [name, pairs.map((pair) => pair[i])]),
  );
}

/** The older Sequence of `datasets` takes a list of dicts, and stores a dict of lists. */
function recordsToStruct(items: LooseValue[], fields: Field[]): Cell | undefined {
  const records = items.filter((item) => item instanceof Map);
  const areAllLists = fields.every(({ feature }) => feature.kind === 'list');
  if (records.length < items.length || !areAllLists) return undefined;
  const names = new Set([
    ...fields.map(({ name }) => name),
    ...records.flatMap((record) => [...record.keys()]),
  ]);
  const lists = new Map<string, LooseValue>();
  for (const name of names) {
    const list = records.map((record) => record.get(name) ?? null);
    lists.set(name, list);
  }
  return mapToStruct(lists, fields);
}

function mapToStruct(members: Map<string, LooseValue>, fields: Field[]): Cell | undefined {
  const isField = (key: string) => fields.some(({ name }) => name === key);
  if (![...members.keys()].every(isField)) return undefined;
  return fields.map(({ name, feature }) => toCell(members.get(name) ?? null, feature));
}

/** A `pair` is an entry of a map, which may be given as `[key, value]`. */
function toStruct(
  value: LooseValue,
  { fields, pair }: { fields: Field[]; pair?: boolean },
): Cell | undefined {
  if (value instanceof Map) return mapToStruct(value, fields);
  if (!Array.isArray(value)) return undefined;
  if (pair) return fields.map((field, i) => toCell(value[i] ?? null, field.feature));
  return recordsToStruct(value, fields);
}

/**
 * Returns undefined if `value` does not fit. An item or a member that does not fit throws instead.
 */
function tryToCell(value: Exclude<LooseValue, null>, feature: Feature): Cell | undefined {
  if (feature.kind === 'label')
    return typeof value === 'object' ? undefined : toLabel(value, feature.names);
  const type = storageFeature(feature);
  if (type.kind === 'value') return toPlainCell(value, parseDtype(type.dtype));
  if (type.kind !== 'list' && type.kind !== 'struct')
    return isBinaryValue(value) ? value : undefined;
  // A CSV cell holds a nested value as JSON.
  const nested = typeof value === 'string' && /^\s*[[{]/.test(value) ? parseJson(value) : value;
  if (type.kind === 'struct') {
    const isByLanguage = feature.kind === 'translations' && nested instanceof Map;
    return toStruct(isByLanguage ? flattenTranslations(nested) : nested, type);
  }
  const shape = feature.kind === 'array' ? feature.shape : [type.length ?? null];
  if (!Array.isArray(nested) || !hasShape(nested, shape)) return undefined;
  return nested.map((item) => toCell(item, type.item));
}

/** Converts a value to a cell of this feature. Throws an InputError if it does not fit. */
export function toCell(value: LooseValue, feature: Feature): Cell {
  const cell = value === null ? null : tryToCell(value, feature);
  if (cell === undefined) throw misfitError(value, feature);
  return cell;
}

export function toLoose(cell: Cell, feature: Feature): LooseValue {
  return cellToJson(cell, feature, (bytes) => bytes);
}

/**
 * Converts a cell from one feature to another. A class label becomes text or another label by its
 * name, and anything else by its number.
 */
export function castCell(cell: Cell, from: Feature, to: Feature): Cell {
  if (
    from.kind === 'list' &&
    to.kind === 'list' &&
    Array.isArray(cell) &&
    hasShape(cell, [to.length ?? null])
  ) {
    return cell.map((item) => castCell(item, from.item, to.item));
  }
  const wantsName = to.kind === 'label' || describeFeature(to).includes('string');
  if (from.kind === 'label' && wantsName && cell !== null)
    return toCell(from.names[Number(cell)] ?? null, to);
  return toCell(toLoose(cell, from), to);
}

/** The inverse of `cell-json.ts`: fits a loosely typed value to a feature, or says why it does not. */
import { parseDtype, type Dtype, type TimeUnit } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import { describeFeature, stored, type Feature, type Field } from '../../shared/features.ts';
import { parseJson, stringifyJson, toJson } from '../../shared/json.ts';
import { parsePythonFloat, pythonText, type Scalar } from '../../shared/python.ts';
import { shorten } from '../../shared/wording.ts';
import { memorySource, type ByteSource } from './bytes.ts';
import { cellToJson, ticksPerSecond, type JsonWith } from './cell-json.ts';
import type { Cell } from './cell.ts';

export type Loose = JsonWith<ByteSource>;

function isSource(value: Loose): value is ByteSource {
  return typeof value === 'object' && value !== null && 'read' in value;
}

function misfit(value: Loose, feature: Feature): InputError {
  const shown = isSource(value) ? 'binary data' : shorten(stringifyJson(toJson(value)), 50);
  return new InputError(`${shown} does not fit the type ${describeFeature(feature)}`);
}

function toInteger(value: Scalar): bigint | undefined {
  if (typeof value === 'string' && /^\s*[+-]?\d{1,80}\s*$/.test(value)) return BigInt(value);
  const number = typeof value === 'string' ? parsePythonFloat(value) : value;
  if (number === undefined || number === null) return undefined;
  return typeof number !== 'number' || Number.isInteger(number) ? BigInt(number) : undefined;
}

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

function toUnscaled(text: string, precision: number, scale: number): bigint | undefined {
  const [, whole, fraction = ''] = /^([+-]?\d{1,80})(?:\.(\d{0,80}?)0*)?$/.exec(text.trim()) ?? [];
  if (whole === undefined || fraction.length > scale) return undefined;
  const unscaled = BigInt(whole + fraction.padEnd(scale, '0'));
  return String(unscaled).replace('-', '').length <= precision ? unscaled : undefined;
}

function toWhole(value: Scalar, dtype: Extract<Dtype, { bits: number }>): bigint | undefined {
  if (dtype.type === 'decimal') return toUnscaled(String(value), dtype.precision, dtype.scale);
  if (typeof value !== 'string') return toInteger(value);
  if (dtype.type === 'timestamp') return toTicks(value, dtype.unit);
  if (dtype.type === 'time') return toTicks(`1970-01-01T${value}`, dtype.unit);
  if (dtype.type !== 'date') return toInteger(value);
  const ticks = toTicks(value, 'ms');
  if (ticks === undefined || ticks % 86_400_000n !== 0n) return undefined;
  return dtype.bits === 32 ? ticks / 86_400_000n : ticks;
}

function toValue(value: Exclude<Loose, null>, dtype: Dtype): Cell | undefined {
  if (dtype.type === 'binary') {
    return isSource(value)
      ? value
      : typeof value === 'string'
        ? memorySource(Buffer.from(value))
        : undefined;
  }
  if (isSource(value)) return undefined;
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
  const whole = toWhole(value, dtype);
  const wrap = dtype.type === 'int' && !dtype.signed ? BigInt.asUintN : BigInt.asIntN;
  if (whole === undefined || wrap(dtype.bits, whole) !== whole) return undefined;
  return dtype.bits <= 32 ? Number(whole) : whole;
}

const labelNumbers = new WeakMap<string[], Map<string, number>>();

/** A name, or a number; -1 is how `datasets` marks a row without a label. */
function toLabel(value: Scalar, names: string[]): bigint | undefined {
  const numbers = labelNumbers.get(names) ?? new Map(names.map((name, i) => [name, i]));
  labelNumbers.set(names, numbers);
  const named =
    typeof value === 'string' || typeof value === 'boolean'
      ? numbers.get(String(value))
      : undefined;
  const number = named === undefined ? toInteger(value) : BigInt(named);
  return number !== undefined && number >= -1 && number < names.length ? number : undefined;
}

function hasShape(value: Loose, [side, ...rest]: (number | null)[]): boolean {
  if (!Array.isArray(value) || (side !== null && value.length !== side)) return false;
  return rest.length === 0 || value.every((item) => hasShape(item, rest));
}

/** `{en: 'cat', fr: ['chat', 'minou']}` becomes parallel lists, as in `datasets`. */
function flattenTranslations(value: Map<string, Loose>): Loose {
  if (value.has('language') && value.has('translation')) return value;
  const languages = [...value.keys()].sort();
  const pairs = languages.flatMap((language) =>
    [value.get(language) ?? []].flat().map((text) => [language, text]),
  );
  return new Map(
    ['language', 'translation'].map((name, i) => [name, pairs.map((pair) => pair[i])]),
  );
}

function toStruct(value: Loose, fields: Field[], isPair: boolean): Cell | undefined {
  if (Array.isArray(value)) {
    if (isPair) return fields.map((field, i) => toCell(value[i] ?? null, field.feature));
    // The older Sequence takes a list of dicts and stores a dict of lists.
    const records = value.filter((item) => item instanceof Map);
    if (records.length < value.length || fields.some(({ feature }) => feature.kind !== 'list'))
      return undefined;
    const names = new Set([
      ...fields.map(({ name }) => name),
      ...records.flatMap((record) => [...record.keys()]),
    ]);
    const lists = [...names].map((name): [string, Loose] => [
      name,
      records.map((r) => r.get(name) ?? null),
    ]);
    return toStruct(new Map(lists), fields, false);
  }
  if (!(value instanceof Map)) return undefined;
  if ([...value.keys()].some((key) => !fields.some(({ name }) => name === key))) return undefined;
  return fields.map(({ name, feature }) => toCell(value.get(name) ?? null, feature));
}

function fit(value: Exclude<Loose, null>, feature: Feature): Cell | undefined {
  if (feature.kind === 'label')
    return typeof value === 'object' ? undefined : toLabel(value, feature.names);
  const type = stored(feature);
  if (type.kind === 'value') return toValue(value, parseDtype(type.dtype));
  if (type.kind !== 'list' && type.kind !== 'struct') return isSource(value) ? value : undefined;
  // A CSV cell holds a nested value as JSON.
  const nested = typeof value === 'string' && /^\s*[[{]/.test(value) ? parseJson(value) : value;
  if (type.kind === 'struct') {
    const isByLanguage = feature.kind === 'translations' && nested instanceof Map;
    return toStruct(
      isByLanguage ? flattenTranslations(nested) : nested,
      type.fields,
      type.pair ?? false,
    );
  }
  const shape = feature.kind === 'array' ? feature.shape : [type.length ?? null];
  if (!Array.isArray(nested) || !hasShape(nested, shape)) return undefined;
  return nested.map((item) => toCell(item, type.item));
}

export function toCell(value: Loose, feature: Feature): Cell {
  const cell = value === null ? null : fit(value, feature);
  if (cell === undefined) throw misfit(value, feature);
  return cell;
}

export function toLoose(cell: Cell, feature: Feature): Loose {
  return cellToJson(cell, feature, (bytes) => bytes);
}

/** A class label goes by its name into text or into other labels, and otherwise by its number. */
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

/**
 * Turns cells into the plain JavaScript values that the library gives its users, and their values
 * into cells.
 */
import { InputError } from '../../shared/errors.ts';
import { featureFromJson } from '../../shared/features-json.ts';
import {
  describeFeature,
  distinctNames,
  isNumeric,
  isSupported,
  isText,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { toJson } from '../../shared/json.ts';
import { fileSource, memorySource } from '../formats/bytes.ts';
import type { Cell } from '../formats/cell.ts';
import { toCell, toLoose, type LooseValue } from '../formats/to-cell.ts';
import type { Example, Features, Row, Value } from '../public.d.ts';
import { explainError, withErrorPlace } from '../system/failure.ts';

/**
 * Reads a type as the library's users give it: a dtype, `image`, `audio`, or a feature in the JSON
 * of `datasets`. `place` names it in errors.
 */
export function featureOf(type: string | object, place: string): Feature {
  if (type === 'image' || type === 'audio') return { kind: type };
  const feature = featureFromJson(toJson(type), place);
  if (isSupported(feature)) return feature;
  throw new InputError(
    `${place} cannot be ${describeFeature(feature)}. Use a type such as int32, float64, string or bool.`,
  );
}

export function fieldsOf(features: Features = {}): Field[] {
  return Object.entries(features).map(([name, type]) => ({ name, feature: featureOf(type, name) }));
}

/**
 * Returns a value as the library gives it out: bytes as a Buffer, members as an object, and an
 * integer as a number where that is exact.
 */
export function plainValue(value: LooseValue): Value {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(plainValue);
  // Copied, since the source's memory may be a cache that a caller must not write to.
  return value instanceof Map ? plainObject(value) : Buffer.from(value.read());
}

export function plainObject(members: Map<string, LooseValue>): Row {
  return Object.fromEntries([...members].map(([name, member]) => [name, plainValue(member)]));
}

/** Returns a function that makes a plain object of a row's cells. */
export function rowReader(fields: Field[]): (cells: Cell[]) => Row {
  const names = distinctNames(fields);
  return (cells) =>
    Object.fromEntries(
      cells.map((cell, i) => [names[i], plainValue(toLoose(cell, fields[i].feature))]),
    );
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && Symbol.iterator in value);
}

/** True for a typed array whose numbers count as floats, even where they are whole. */
export function isFloatArray(value: unknown): value is Float32Array | Float64Array {
  return value instanceof Float32Array || value instanceof Float64Array;
}

function fileAt(path: string): LooseValue {
  try {
    return { ...memorySource(fileSource(path).read()), path };
  } catch (error) {
    throw explainError(error, path);
  }
}

type Scalar = string | number | bigint | boolean;

function isScalar(value: unknown): value is Scalar {
  return (
    typeof value === 'string' ||
    typeof value === 'number' ||
    typeof value === 'bigint' ||
    typeof value === 'boolean'
  );
}

/** It is stricter than a table's import: a number is not taken for text, nor text for a number. */
function scalarFits(value: Scalar, feature: Feature): boolean {
  if (typeof value === 'string') return !isNumeric(feature) || feature.kind === 'label';
  if (isText(feature)) return false;
  const wantsBoolean = describeFeature(feature) === 'bool';
  return !isNumeric(feature) || wantsBoolean === (typeof value === 'boolean');
}

function checkScalar(value: Scalar, feature: Feature): void {
  if (scalarFits(value, feature)) return;
  throw new InputError(
    `the ${typeof value} ${String(value).slice(0, 50)} does not fit the type ${describeFeature(feature)}`,
  );
}

/**
 * Turns a value of the user's into one that `toCell` takes. For a picture or a sound, text is a
 * file's path. Without a feature, whole numbers are taken for integers, which is what inferring a
 * type needs.
 */
export function looseValue(value: unknown, feature?: Feature): LooseValue {
  const type = feature && storageFeature(feature);
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' && (type?.kind === 'image' || type?.kind === 'audio'))
    return fileAt(value);
  if (isScalar(value)) {
    if (feature) checkScalar(value, feature);
    return feature ? value : toJson(value);
  }
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array && type?.kind !== 'list') return memorySource(value);
  if (
    typeof value !== 'object' ||
    value instanceof Promise ||
    value instanceof Set ||
    (type && isText(type))
  )
    throw new InputError(
      `this ${typeof value} does not fit ${feature ? `the type ${describeFeature(feature)}` : 'any type'}`,
    );
  const memberOf = (name: string) =>
    type?.kind === 'struct' ? type.fields.find((field) => field.name === name)?.feature : undefined;
  if (!feature && isFloatArray(value)) return [...value];
  if (isList(value))
    return Array.from(value, (item) =>
      looseValue(item, type?.kind === 'list' ? type.item : undefined),
    );
  const members: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  const isByLanguage = feature?.kind === 'translations';
  return new Map(
    members.map(([name, member]) => [
      String(name),
      looseValue(member, isByLanguage ? undefined : memberOf(String(name))),
    ]),
  );
}

export function cellOf(value: unknown, feature: Feature): Cell {
  return toCell(looseValue(value, feature), feature);
}

/** Returns a copy of a row that the user's code gave, and refuses anything that is no object. */
export function requireExample(example: unknown): Example {
  if (typeof example === 'object' && example !== null && !isList(example)) return { ...example };
  throw new InputError(
    `a row must be an object of columns, and this is ${isList(example) ? 'a list' : String(example)}.`,
  );
}

/** Returns an example's cell for each of `fields`. A column that it lacks is null. */
export function cellsOf(example: Example, fields: Field[]): Cell[] {
  return fields.map(({ name, feature }) =>
    withErrorPlace(`column ${name}`, () =>
      cellOf(Object.hasOwn(example, name) ? example[name] : null, feature),
    ),
  );
}

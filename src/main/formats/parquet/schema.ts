/**
 * Maps a Parquet schema to features. The engine is asked for physical values only, because its own
 * conversions refuse text that is not UTF-8, overflow on old timestamps, and do not know a UUID.
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { valueFeature, type Feature } from '../../../shared/features.ts';
import { isBytes, type Cell } from '../cell.ts';
import { fromHalf } from '../numbers.ts';

/** The feature of a node of the schema, and how to make its cells. */
export interface NodeReader {
  feature: Feature;
  /** Converts a value as the engine decodes it under `bareElements`. It is never given a null. */
  read(raw: Cell): Cell;
}

const UNITS = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' } as const;

const JULIAN_DAY_OF_1970 = 2_440_588n;
const NANOSECONDS_A_DAY = 86_400_000_000_000n;
const INT96_BYTES = 12;

function bytesOf(raw: Cell): Buffer {
  if (!isBytes(raw)) throw new RangeError('a value is not of its column’s type');
  return raw.read();
}

function unchanged(raw: Cell): Cell {
  return raw;
}

/**
 * An old timestamp, stored as nanoseconds of the day and a Julian day, in nanoseconds since 1970.
 */
function readInt96(raw: Cell): bigint {
  const day = BigInt(bytesOf(raw).readInt32LE(8)) - JULIAN_DAY_OF_1970;
  return day * NANOSECONDS_A_DAY + bytesOf(raw).readBigInt64LE();
}

/** An integer that is stored as a number, or as big-endian bytes. */
function readBigInt(raw: Cell): bigint {
  if (typeof raw === 'bigint' || typeof raw === 'number') return BigInt(raw);
  return BigInt.asIntN(bytesOf(raw).length * 8, BigInt(`0x0${bytesOf(raw).toString('hex')}`));
}

function readUuid(raw: Cell): string {
  return bytesOf(raw)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/**
 * The name that `datasets` has for the type of a date, a time or a timestamp. Other types give
 * undefined.
 */
function timeName({
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): string | undefined {
  if (logical?.type === 'DATE' || converted === 'DATE') return 'date32';
  const isLogical = logical?.type === 'TIME' || logical?.type === 'TIMESTAMP';
  const annotation = isLogical ? `${logical.type}_${logical.unit}` : (converted ?? '');
  const [, type, unit] = /^(TIME|TIMESTAMP)_(\w+)$/.exec(annotation) ?? [];
  if (unit !== 'MILLIS' && unit !== 'MICROS' && unit !== 'NANOS') return undefined;
  if (type === 'TIME') return `time${unit === 'MILLIS' ? 32 : 64}[${UNITS[unit]}]`;
  return `timestamp[${UNITS[unit]}${isLogical && logical.isAdjustedToUTC ? ', tz=UTC' : ''}]`;
}

function integerReader({
  type,
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): NodeReader {
  const [, unsigned, width] = /^(U?)INT_(\d+)$/.exec(converted ?? '') ?? [];
  const physicalBits = type === 'INT32' ? 32 : 64;
  const bits = logical?.type === 'INTEGER' ? logical.bitWidth : Number(width ?? physicalBits);
  const isSigned = logical?.type === 'INTEGER' ? logical.isSigned : !unsigned;
  if (isSigned) return { feature: valueFeature(`int${bits}`), read: unchanged };
  const read = (raw: Cell) =>
    bits === 64 ? BigInt.asUintN(64, readBigInt(raw)) : Number(raw) >>> 0;
  return { feature: valueFeature(`uint${bits}`), read };
}

function leafReader(element: SchemaElement): NodeReader {
  const { type, logical_type: logical, converted_type: converted } = element;
  const reader = (dtype: string, read: NodeReader['read'] = unchanged): NodeReader => ({
    feature: valueFeature(dtype),
    read,
  });
  const annotation = logical?.type ?? converted ?? '';
  const time = timeName(element);
  if (time) return reader(time);
  if (annotation === 'NULL') return reader('null', () => null);
  if (annotation === 'FLOAT16')
    return reader('float16', (raw) => fromHalf(bytesOf(raw).readUInt16LE()));
  if (/^(STRING|UTF8|ENUM|JSON)$/.test(annotation))
    return reader('string', (raw) => bytesOf(raw).toString());
  if (annotation === 'UUID') return reader('string', readUuid);
  if (annotation === 'INTERVAL')
    return { feature: { kind: 'unsupported', type: 'interval' }, read: () => null };
  if (annotation === 'DECIMAL') {
    const { precision = 38, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return reader(`decimal${precision > 38 ? 256 : 128}(${precision}, ${scale})`, readBigInt);
  }
  if (type === 'INT32' || type === 'INT64') return integerReader(element);
  if (type === 'INT96') return reader('timestamp[ns]', readInt96);
  if (type === 'BOOLEAN') return reader('bool');
  if (type === 'FLOAT' || type === 'DOUBLE')
    return reader(type === 'FLOAT' ? 'float32' : 'float64');
  return reader('binary');
}

export function readCell(reader: NodeReader, raw: Cell): Cell {
  return raw === null ? null : reader.read(raw);
}

function memberOf(raw: Cell, position: number): Cell {
  return Array.isArray(raw) ? raw[position] : null;
}

function listReader(item: NodeReader): NodeReader {
  const feature: Feature = { kind: 'list', item: item.feature };
  if (item.read === unchanged) return { feature, read: unchanged };
  const read = (raw: Cell) => (Array.isArray(raw) ? raw.map((each) => readCell(item, each)) : []);
  return { feature, read };
}

function structReader(children: SchemaTree[], { pair = false } = {}): NodeReader {
  const readers = children.map(readerOf);
  const fields = children.map(({ element }, i) => ({
    name: element.name,
    feature: readers[i].feature,
  }));
  return {
    feature: { kind: 'struct', fields, ...(pair && { pair }) },
    read: (raw) => readers.map((reader, i) => readCell(reader, memberOf(raw, i))),
  };
}

/** True for a list or a map, which Parquet spells as a group around one repeated node. */
function isCollection({ element, children }: SchemaTree): boolean {
  const wrapsRepeated = children.length === 1 && children[0].element.repetition_type === 'REPEATED';
  return wrapsRepeated && /^(LIST|MAP)/.test(element.converted_type ?? '');
}

/**
 * True for a list whose repeated node is one item, and not several members as the entry of a map
 * is.
 */
function isListOfSingles(node: SchemaTree): boolean {
  const isList = isCollection(node) && node.element.converted_type === 'LIST';
  return isList && node.children[0].children.length <= 1;
}

export function isStruct(node: SchemaTree): boolean {
  const isRepeated = node.element.repetition_type === 'REPEATED';
  return node.children.length > 0 && !isRepeated && !isCollection(node);
}

/** Reads one occurrence of a node, even if the node is repeated. */
function singleReader(node: SchemaTree): NodeReader {
  const { element, children } = node;
  if (children.length === 0) return leafReader(element);
  if (!isCollection(node)) return structReader(children);
  const [inner] = children;
  if (isListOfSingles(node))
    return listReader(
      inner.children.length === 1 ? readerOf(inner.children[0]) : singleReader(inner),
    );
  const isMap = element.converted_type !== 'LIST';
  const entries = listReader(structReader(inner.children, { pair: isMap }));
  return { ...entries, read: (raw) => entries.read(memberOf(raw, 0)) };
}

export function readerOf(node: SchemaTree): NodeReader {
  return node.element.repetition_type === 'REPEATED'
    ? listReader(singleReader(node))
    : singleReader(node);
}

/**
 * A node's schema without its names and annotations, so that the engine reads no meaning into it.
 */
export function bareElements(node: SchemaTree, position = 0): SchemaElement[] {
  const { type, type_length, repetition_type = 'REQUIRED' } = node.element;
  const bare = { name: String(position), repetition_type };
  if (type === 'INT96')
    return [{ ...bare, type: 'FIXED_LEN_BYTE_ARRAY', type_length: INT96_BYTES }];
  if (node.children.length === 0) return [{ ...bare, type, type_length }];
  const isList = isListOfSingles(node) && repetition_type !== 'REPEATED';
  return [
    { ...bare, num_children: node.children.length, converted_type: isList ? 'LIST' : undefined },
    ...node.children.flatMap(bareElements),
  ];
}

/**
 * Maps a Parquet schema to features. hyparquet is asked for physical values only, because its own
 * conversions round decimals and timestamps, and turn a map's keys into text.
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { value, type Feature } from '../../../shared/features.ts';
import { asBuffer, memorySource } from '../bytes.ts';
import type { Cell } from '../cell.ts';
import { fromHalf } from '../numbers.ts';

export interface Reader {
  feature: Feature;
  /** Is never given a null. */
  read(raw: unknown): Cell;
}

const UNITS = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' } as const;

function bytesOf(raw: unknown): Buffer {
  if (!(raw instanceof Uint8Array)) throw new RangeError('a value is not of its column’s type');
  return asBuffer(raw);
}

function plain(raw: unknown): Cell {
  return typeof raw === 'bigint' || typeof raw === 'boolean' ? raw : Number(raw);
}

function wide(raw: unknown): bigint {
  if (typeof raw === 'bigint' || typeof raw === 'number') return BigInt(raw);
  return BigInt.asIntN(bytesOf(raw).length * 8, BigInt(`0x0${bytesOf(raw).toString('hex')}`));
}

function uuid(raw: unknown): string {
  return bytesOf(raw)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function timeName({
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): string | undefined {
  if (logical?.type === 'DATE' || converted === 'DATE') return 'date32';
  const isLogical = logical?.type === 'TIME' || logical?.type === 'TIMESTAMP';
  const [, type, unit] =
    /^(TIME|TIMESTAMP)_(\w+)$/.exec(
      isLogical ? `${logical.type}_${logical.unit}` : (converted ?? ''),
    ) ?? [];
  if (unit !== 'MILLIS' && unit !== 'MICROS' && unit !== 'NANOS') return undefined;
  if (type === 'TIME') return `time${unit === 'MILLIS' ? 32 : 64}[${UNITS[unit]}]`;
  return `timestamp[${UNITS[unit]}${isLogical && logical.isAdjustedToUTC ? ', tz=UTC' : ''}]`;
}

function integerReader({
  type,
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): Reader {
  const [, unsigned, width] = /^(U?)INT_(\d+)$/.exec(converted ?? '') ?? [];
  const bits =
    logical?.type === 'INTEGER' ? logical.bitWidth : Number(width ?? (type === 'INT32' ? 32 : 64));
  const isSigned = logical?.type === 'INTEGER' ? logical.isSigned : !unsigned;
  if (isSigned) return { feature: value(`int${bits}`), read: plain };
  const read = (raw: unknown) => (bits === 64 ? BigInt.asUintN(64, wide(raw)) : Number(raw) >>> 0);
  return { feature: value(`uint${bits}`), read };
}

function leafReader(element: SchemaElement): Reader {
  const { type, logical_type: logical, converted_type: converted } = element;
  const of = (dtype: string, read: Reader['read'] = plain): Reader => ({
    feature: value(dtype),
    read,
  });
  const annotation = logical?.type ?? converted ?? '';
  const time = timeName(element);
  if (time) return of(time);
  if (annotation === 'NULL') return of('null', () => null);
  if (annotation === 'FLOAT16')
    return of('float16', (raw) => fromHalf(bytesOf(raw).readUInt16LE()));
  if (/^(STRING|UTF8|ENUM|JSON)$/.test(annotation))
    return of('string', (raw) => bytesOf(raw).toString());
  if (annotation === 'UUID') return of('string', uuid);
  if (annotation === 'INTERVAL')
    return { feature: { kind: 'unsupported', type: 'interval' }, read: () => null };
  if (annotation === 'DECIMAL') {
    const { precision = 38, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return of(`decimal${precision > 38 ? 256 : 128}(${precision}, ${scale})`, wide);
  }
  if (type === 'INT32' || type === 'INT64') return integerReader(element);
  if (type === 'INT96') return of('timestamp[ns]');
  if (type === 'BOOLEAN') return of('bool');
  if (type === 'FLOAT' || type === 'DOUBLE') return of(type === 'FLOAT' ? 'float32' : 'float64');
  return of('binary', (raw) => memorySource(bytesOf(raw)));
}

export function readCell(reader: Reader, raw: unknown): Cell {
  return raw === null || raw === undefined ? null : reader.read(raw);
}

function memberOf(raw: unknown, name: string): unknown {
  return Reflect.get(Object(raw), name);
}

function listReader(item: Reader): Reader {
  return {
    feature: { kind: 'list', item: item.feature },
    read: (raw) => (Array.isArray(raw) ? raw.map((each) => readCell(item, each)) : []),
  };
}

function structReader(children: SchemaTree[], pair?: boolean): Reader {
  const readers = children.map(readerOf);
  const fields = children.map(({ element }, i) => ({
    name: element.name,
    feature: readers[i].feature,
  }));
  return {
    feature: { kind: 'struct', fields, ...(pair && { pair }) },
    read: (raw) => fields.map(({ name }, i) => readCell(readers[i], memberOf(raw, name))),
  };
}

/** One occurrence of a node, even if it is repeated. */
function singleReader({ element, children }: SchemaTree): Reader {
  if (children.length === 0) return leafReader(element);
  const [inner] = children;
  const wrapsRepeated = children.length === 1 && inner.element.repetition_type === 'REPEATED';
  if (wrapsRepeated && element.converted_type === 'LIST' && inner.children.length <= 1) {
    return listReader(
      inner.children.length === 1 ? readerOf(inner.children[0]) : singleReader(inner),
    );
  }
  if (!wrapsRepeated || !/^(LIST|MAP)/.test(element.converted_type ?? ''))
    return structReader(children);
  const entries = listReader(structReader(inner.children, element.converted_type !== 'LIST'));
  return { ...entries, read: (raw) => entries.read(memberOf(raw, inner.element.name)) };
}

export function readerOf(node: SchemaTree): Reader {
  return node.element.repetition_type === 'REPEATED'
    ? listReader(singleReader(node))
    : singleReader(node);
}

export function withoutAnnotations(element: SchemaElement): SchemaElement {
  if (element.converted_type === 'LIST') return element;
  return { ...element, converted_type: undefined, logical_type: undefined };
}

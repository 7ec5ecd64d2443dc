/**
 * Reads a schema into the layout of each column's buffers. It uses apache-arrow's generated
 * accessors rather than its Schema class, which refuses a whole file for one unknown type.
 */
import { Date as FbDate } from 'apache-arrow/fb/date';
import { Decimal } from 'apache-arrow/fb/decimal';
import { Duration } from 'apache-arrow/fb/duration';
import type { Field as FbField } from 'apache-arrow/fb/field';
import { FixedSizeBinary } from 'apache-arrow/fb/fixed-size-binary';
import { FixedSizeList } from 'apache-arrow/fb/fixed-size-list';
import { FloatingPoint } from 'apache-arrow/fb/floating-point';
import { Int } from 'apache-arrow/fb/int';
import type { Schema } from 'apache-arrow/fb/schema';
import { Time } from 'apache-arrow/fb/time';
import { Timestamp } from 'apache-arrow/fb/timestamp';
import { Type } from 'apache-arrow/fb/type';
import { Union } from 'apache-arrow/fb/union';
import { isDtype, parseDtype, TIME_UNITS } from '../../../shared/dtypes.ts';
import { valueFeature, type Feature } from '../../../shared/features.ts';
import type { FixedWidth } from '../numbers.ts';
import { present, vector } from './flatbuffer.ts';

/** How a column's values lie in its buffers. A `large` one has 64-bit offsets. */
type Encoding =
  | { kind: 'none' | 'bool' | 'struct' }
  | { kind: 'number'; dtype: FixedWidth }
  | { kind: 'bytes'; text: boolean; large: boolean }
  | { kind: 'view'; text: boolean }
  | { kind: 'fixed-bytes' | 'fixed-list'; width: number }
  | { kind: 'list'; large: boolean }
  | { kind: 'dictionary'; id: number; dtype: FixedWidth; values: ColumnLayout };

/** What the schema says of one column: its type, and how it is stored in each batch. */
export interface ColumnLayout {
  name: string;
  feature: Feature;
  encoding: Encoding;
  /**
   * How many buffers it has in a batch, not counting its children's or the data buffers of string
   * and binary views.
   */
  buffers: number;
  children: ColumnLayout[];
}

/** The part of a layout that follows from the column's type alone. */
type TypeLayout = Pick<ColumnLayout, 'feature' | 'encoding' | 'buffers'>;

const MAX_DEPTH = 64;
const MAX_FIELDS = 100_000;

/**
 * A type that is read as nulls. Its buffers must still be counted, to find those of later columns.
 */
function unsupported(type: string, buffers: number): TypeLayout {
  return { feature: { kind: 'unsupported', type }, encoding: { kind: 'none' }, buffers };
}

function fixedWidth(name: string): FixedWidth {
  const dtype = isDtype(name) ? parseDtype(name) : undefined;
  if (!dtype || !('bits' in dtype)) throw new RangeError(`it has a column of type ${name}`);
  return dtype;
}

function intName(type: Int): string {
  return `${type.isSigned() ? '' : 'u'}int${type.bitWidth()}`;
}

/**
 * The name that `datasets` has for the type of a number, a time or a decimal. Other types give
 * undefined.
 */
function fixedWidthName(field: FbField): string | undefined {
  const typeAs = <T>(table: T): T => present(field.type(table));
  switch (field.typeType()) {
    case Type.Int:
      return intName(typeAs(new Int()));
    case Type.FloatingPoint:
      return `float${16 << typeAs(new FloatingPoint()).precision()}`;
    case Type.Date:
      return `date${32 << typeAs(new FbDate()).unit()}`;
    case Type.Duration:
      return `duration[${TIME_UNITS[typeAs(new Duration()).unit()]}]`;
    case Type.Time: {
      const time = typeAs(new Time());
      return `time${time.bitWidth()}[${TIME_UNITS[time.unit()]}]`;
    }
    case Type.Timestamp: {
      const stamp = typeAs(new Timestamp());
      const zone = stamp.timezone() ? `, tz=${stamp.timezone()}` : '';
      return `timestamp[${TIME_UNITS[stamp.unit()]}${zone}]`;
    }
    case Type.Decimal: {
      const decimal = typeAs(new Decimal());
      return `decimal${decimal.bitWidth()}(${decimal.precision()}, ${decimal.scale()})`;
    }
    default:
      return undefined;
  }
}

function nestedLayout(field: FbField, children: ColumnLayout[]): TypeLayout | undefined {
  const type = field.typeType();
  if (type === Type.Struct_) {
    const fields = children.map(({ name, feature }) => ({ name, feature }));
    return { feature: { kind: 'struct', fields }, encoding: { kind: 'struct' }, buffers: 1 };
  }
  if (![Type.List, Type.LargeList, Type.Map, Type.FixedSizeList].includes(type)) return undefined;
  let item = present(children[0]).feature;
  if (type === Type.FixedSizeList) {
    const length: number = present(field.type(new FixedSizeList())).listSize();
    const encoding = { kind: 'fixed-list', width: length } as const;
    return { feature: { kind: 'list', item, length }, encoding, buffers: 1 };
  }
  if (type === Type.Map && item.kind === 'struct') item = { ...item, pair: true };
  const large = type === Type.LargeList;
  const feature: Feature = { kind: 'list', item, ...(large && { large }) };
  return { feature, encoding: { kind: 'list', large }, buffers: 2 };
}

function flatLayout(field: FbField): TypeLayout {
  const number = fixedWidthName(field);
  if (number) {
    const encoding = { kind: 'number', dtype: fixedWidth(number) } as const;
    return { feature: valueFeature(number), encoding, buffers: 2 };
  }
  const type = field.typeType();
  const text = type === Type.Utf8 || type === Type.LargeUtf8 || type === Type.Utf8View;
  const name = text ? 'string' : 'binary';
  switch (type) {
    case Type.Null:
      return { feature: valueFeature('null'), encoding: { kind: 'none' }, buffers: 0 };
    case Type.Bool:
      return { feature: valueFeature('bool'), encoding: { kind: 'bool' }, buffers: 2 };
    case Type.Utf8:
    case Type.Binary:
      return {
        feature: valueFeature(name),
        encoding: { kind: 'bytes', text, large: false },
        buffers: 3,
      };
    case Type.LargeUtf8:
    case Type.LargeBinary: {
      const encoding = { kind: 'bytes', text, large: true } as const;
      return { feature: valueFeature(`large_${name}`), encoding, buffers: 3 };
    }
    case Type.Utf8View:
    case Type.BinaryView:
      return { feature: valueFeature(name), encoding: { kind: 'view', text }, buffers: 2 };
    case Type.FixedSizeBinary: {
      const width: number = present(field.type(new FixedSizeBinary())).byteWidth();
      return { feature: valueFeature(name), encoding: { kind: 'fixed-bytes', width }, buffers: 2 };
    }
    case Type.Union:
      return unsupported('union', 1 + present(field.type(new Union())).mode());
    case Type.Interval:
      return unsupported('interval', 2);
    case Type.RunEndEncoded:
      return unsupported('run_end_encoded', 0);
    case Type.ListView:
    case Type.LargeListView:
      return unsupported('list_view', 3);
    default:
      throw new RangeError(`its column "${field.name()}" has the unknown type ${type}`);
  }
}

export function readLayouts(schema: Schema): ColumnLayout[] {
  if (schema.endianness() !== 0) throw new RangeError('it was written on a big-endian machine');
  let fieldCount = 0;
  function read(field: FbField, depth: number): ColumnLayout {
    fieldCount++;
    if (depth > MAX_DEPTH || fieldCount > MAX_FIELDS) {
      throw new RangeError(
        `its schema is past the limit of ${MAX_DEPTH} levels or ${MAX_FIELDS} fields`,
      );
    }
    const name = field.name() ?? '';
    const children = vector(field.childrenLength(), (i) =>
      read(present(field.children(i)), depth + 1),
    );
    const layout = { name, children, ...(nestedLayout(field, children) ?? flatLayout(field)) };
    const dictionary = field.dictionary();
    if (!dictionary) return layout;
    const index = dictionary.indexType();
    const dtype = fixedWidth(index ? intName(index) : 'int32');
    const encoding = {
      kind: 'dictionary',
      id: Number(dictionary.id()),
      dtype,
      values: layout,
    } as const;
    return { name, feature: layout.feature, encoding, buffers: 2, children: [] };
  }
  return vector(schema.fieldsLength(), (i) => read(present(schema.fields(i)), 0));
}

export function readMetadata(schema: Schema, key: string): string | undefined {
  const pairs = vector(schema.customMetadataLength(), (i) => present(schema.customMetadata(i)));
  return pairs.find((pair) => pair.key() === key)?.value() ?? undefined;
}

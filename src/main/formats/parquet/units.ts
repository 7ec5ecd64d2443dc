/**
 * Converts the times that Parquet cannot store as they are: it has no unit of whole seconds, and
 * counts dates in days.
 */
import { parseDtype } from '../../../shared/dtypes.ts';
import { storageFeature, valueFeature, type Feature } from '../../../shared/features.ts';
import type { Cell } from '../cell.ts';

/** The type to store, and how to convert a cell to it. */
interface Conversion {
  feature: Feature;
  convert(cell: Cell): Cell;
}

const MILLISECONDS_A_DAY = 86_400_000;

function conversionOf(name: string): Conversion | undefined {
  const dtype = parseDtype(name);
  const to = (other: string, scale: (number: bigint) => Cell): Conversion => ({
    feature: valueFeature(other),
    convert: (cell) =>
      typeof cell === 'number' || typeof cell === 'bigint' ? scale(BigInt(cell)) : null,
  });
  if (name === 'date64') return to('date32', (ms) => Math.floor(Number(ms) / MILLISECONDS_A_DAY));
  if ((dtype.type === 'time' || dtype.type === 'timestamp') && dtype.unit === 's')
    return to(name.replace('[s', '[ms'), (seconds) => seconds * 1000n);
  return undefined;
}

/**
 * How to store a feature that has such times at any depth. It is undefined for one that has none.
 */
export function inParquetUnits(feature: Feature): Conversion | undefined {
  const type = storageFeature(feature);
  if (type.kind === 'value') return conversionOf(type.dtype);
  if (type.kind === 'list') {
    const item = inParquetUnits(type.item);
    if (!item) return undefined;
    return {
      feature: { ...type, item: item.feature },
      convert: (cell) => (Array.isArray(cell) ? cell.map(item.convert) : null),
    };
  }
  if (type.kind !== 'struct') return undefined;
  const members = type.fields.map((field) => inParquetUnits(field.feature));
  if (!members.some(Boolean)) return undefined;
  const fields = type.fields.map((field, i) => ({
    ...field,
    feature: members[i]?.feature ?? field.feature,
  }));
  return {
    feature: { ...type, fields },
    convert: (cell) =>
      Array.isArray(cell) ? cell.map((member, i) => members[i]?.convert(member) ?? member) : null,
  };
}

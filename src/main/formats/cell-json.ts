/** Turns cells into values as people read them in JSON. `to-cell.ts` does the reverse. */
import { parseDtype, TIME_UNITS, type TimeUnit } from '../../shared/dtypes.ts';
import { distinctNames, storageFeature, type Feature } from '../../shared/features.ts';
import type { PythonScalar } from '../../shared/python.ts';
import type { ByteSource } from './bytes.ts';
import { isBytes, type Cell } from './cell.ts';

export const MILLISECONDS_A_DAY = 86_400_000n;

/** How many ticks of a unit of time make a second: 1000 for `ms`. */
export function ticksPerSecond(unit: TimeUnit): bigint {
  return 1000n ** BigInt(TIME_UNITS.indexOf(unit));
}

/**
 * A time since 1970 in ISO 8601, without a zone. It is undefined past the years that a Date can
 * hold.
 */
function instantText(ticks: bigint, unit: TimeUnit): string | undefined {
  const perSecond = ticksPerSecond(unit);
  // The remainder is made positive, for times before 1970.
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const date = new Date(Number((ticks - fraction) / perSecond) * 1000);
  if (Number.isNaN(date.getTime())) return undefined;
  // Adding `perSecond` and dropping its leading 1 pads the fraction with zeros.
  const digits = fraction ? `.${String(perSecond + fraction).slice(1)}` : '';
  return date.toISOString().slice(0, -'.000Z'.length) + digits;
}

/** A decimal as exact text: 1234 with a scale of 2 gives `12.34`. */
function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** A stored number as people read it: times in ISO 8601, decimals as exact text. */
export function numberToScalar(cell: number | bigint, dtypeName: string): PythonScalar {
  const dtype = parseDtype(dtypeName);
  if (dtype.type === 'float') return Number(cell);
  const whole = BigInt(cell);
  switch (dtype.type) {
    case 'decimal':
      return decimalText(whole, dtype.scale);
    case 'date': {
      const milliseconds = dtype.bits === 32 ? whole * MILLISECONDS_A_DAY : whole;
      return instantText(milliseconds, 'ms')?.split('T')[0] ?? whole;
    }
    case 'time':
      return instantText(whole, dtype.unit)?.split('T')[1] ?? whole;
    case 'timestamp':
      return instantText(whole, dtype.unit)?.concat(dtype.zone ? 'Z' : '') ?? whole;
    default:
      return whole;
  }
}

/** JSON in which binary values are whatever `Bytes` is. */
export type JsonWith<Bytes> =
  PythonScalar | Bytes | JsonWith<Bytes>[] | Map<string, JsonWith<Bytes>>;

/** A cell as JSON, in which a struct is a map and binary data is whatever `convert` makes of it. */
export function cellToJson<Bytes>(
  cell: Cell,
  feature: Feature,
  convert: (bytes: ByteSource, feature: Feature) => Bytes,
): JsonWith<Bytes> {
  if (cell === null || typeof cell === 'string' || typeof cell === 'boolean') return cell;
  if (isBytes(cell)) return convert(cell, feature);
  const type = storageFeature(feature);
  if (!Array.isArray(cell)) return type.kind === 'value' ? numberToScalar(cell, type.dtype) : cell;
  if (type.kind === 'list') return cell.map((item) => cellToJson(item, type.item, convert));
  if (type.kind !== 'struct') return null;
  const values = type.fields.map((field, i) => cellToJson(cell[i], field.feature, convert));
  return type.pair
    ? values
    : new Map(distinctNames(type.fields).map((name, i) => [name, values[i]]));
}

/** What is measured of one file, as a record of fixed size: numbers, a hash, then a miniature. */

export const MEASURED = 0;
export const UNDECODABLE = 1;
export const UNCHECKED = 2;
export const ABSENT = 3;

const NUMBERS = [
  'status',
  'width',
  'height',
  'orientation',
  'sharpness',
  'highlights',
  'shadows',
  'contrast',
  'colour',
  'loudness',
  'clipped',
  'seconds',
  'rate',
] as const;
export type MeasurementName = (typeof NUMBERS)[number];

/** 16 × 16 of brightness, then 4 × 4 of each of two colour differences. */
export const MINIATURE_BYTES = 256 + 32;
export const HASH_AT = NUMBERS.length * 4;
export const MINIATURE_AT = HASH_AT + 8;
export const RECORD_BYTES = MINIATURE_AT + MINIATURE_BYTES;

export function packMeasurements(numbers: Partial<Record<MeasurementName, number>>): Buffer {
  const marks = Buffer.alloc(RECORD_BYTES);
  NUMBERS.forEach((name, i) => marks.writeFloatLE(numbers[name] ?? NaN, i * 4));
  return marks;
}

/** NaN where it was not measured. `all` holds one record after another. */
export function measurementReader(all: Buffer, name: MeasurementName): (row: number) => number {
  const offset = NUMBERS.indexOf(name) * 4;
  return (row) => all.readFloatLE(row * RECORD_BYTES + offset);
}

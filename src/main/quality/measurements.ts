/**
 * What is measured of one media file, packed into a record of fixed size: some float32 numbers, and
 * for a picture a 64-bit hash and a miniature. The cache stores these records as they are, so their
 * layout must not change without `MEASUREMENTS_VERSION`.
 */

/** The values of a record's `status`. */
export const STATUS = {
  measured: 0,
  undecodable: 1,
  /** The file may be intact, but is past a limit or of a kind that Quiver does not decode. */
  unchecked: 2,
  /** The row has no media. */
  absent: 3,
};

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

/** A miniature is 16 × 16 cells of brightness, and then 4 × 4 of each of two colour differences. */
export const BRIGHTNESS_SIDE = 16;
export const COLOUR_SIDE = 4;
export const MINIATURE_BYTES = BRIGHTNESS_SIDE ** 2 + 2 * COLOUR_SIDE ** 2;

const NUMBER_BYTES = Float32Array.BYTES_PER_ELEMENT;
const HASH_BYTES = 8;
export const HASH_AT = NUMBERS.length * NUMBER_BYTES;
export const MINIATURE_AT = HASH_AT + HASH_BYTES;
export const RECORD_BYTES = MINIATURE_AT + MINIATURE_BYTES;

/** Returns a record with these numbers, NaN for the others, and a blank hash and miniature. */
export function packMeasurements(numbers: Partial<Record<MeasurementName, number>>): Buffer {
  const record = Buffer.alloc(RECORD_BYTES);
  NUMBERS.forEach((name, i) => record.writeFloatLE(numbers[name] ?? NaN, i * NUMBER_BYTES));
  return record;
}

/**
 * Returns a function that reads one measurement of any row, or NaN where that was not measured.
 * `records` holds the record of one row after another.
 */
export function measurementReader(records: Buffer, name: MeasurementName): (row: number) => number {
  const offset = NUMBERS.indexOf(name) * NUMBER_BYTES;
  return (row) => records.readFloatLE(row * RECORD_BYTES + offset);
}

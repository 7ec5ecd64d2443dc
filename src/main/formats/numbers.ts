/** Fixed-width little-endian numbers, as Arrow and NumPy both store them. */
import type { Dtype } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import { scratchBuffer } from '../system/scratch.ts';
import { asBuffer, viewAs } from './bytes.ts';

/**
 * A type whose values all take the same number of bits: an integer, a float, a time or a decimal.
 */
export type FixedWidth = Extract<Dtype, { bits: number }>;

/** The value of a half-precision float: a sign bit, 5 bits of exponent and 10 of fraction. */
export function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** Rounds to the nearest half-precision float, ties to even. */
export function toHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const size = Math.abs(value);
  if (size >= 65520) return sign | 0x7c00;
  const exponent = Math.max(-14, Math.floor(Math.log2(size)));
  const steps = size * 2 ** (10 - exponent);
  const rounded = steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
  return sign | (((exponent + 14) << 10) + rounded);
}

function decodeDecimals(bytes: Buffer, width: number): bigint[] {
  return Array.from({ length: bytes.length / width }, (_, i) => {
    const bigEndian = Buffer.from(bytes.subarray(i * width, (i + 1) * width)).reverse();
    return BigInt.asIntN(width * 8, BigInt(`0x${bigEndian.toString('hex')}`));
  });
}

/**
 * The numbers in `bytes`, without a copy where a typed array can view them. Integers of 64 bits or
 * more are bigints.
 */
export function decodeNumbers(bytes: Buffer, dtype: FixedWidth): ArrayLike<number | bigint> {
  if (dtype.type === 'decimal') return decodeDecimals(bytes, dtype.bits / 8);
  if (dtype.type === 'float') {
    if (dtype.bits === 16) return Float32Array.from(viewAs(Uint16Array, bytes), fromHalf);
    return dtype.bits === 32 ? viewAs(Float32Array, bytes) : viewAs(Float64Array, bytes);
  }
  const signed = dtype.type !== 'int' || dtype.signed;
  if (dtype.bits === 8) return signed ? viewAs(Int8Array, bytes) : bytes;
  if (dtype.bits === 16) return signed ? viewAs(Int16Array, bytes) : viewAs(Uint16Array, bytes);
  if (dtype.bits === 32) return signed ? viewAs(Int32Array, bytes) : viewAs(Uint32Array, bytes);
  return signed ? viewAs(BigInt64Array, bytes) : viewAs(BigUint64Array, bytes);
}

/**
 * The numbers in `bytes` as doubles, without making a bigint for each 64-bit integer. Inside
 * `withScratch` the result may lie in scratch memory.
 */
export function decodeDoubles(bytes: Buffer, dtype: FixedWidth): Float64Array {
  if (dtype.bits !== 64) {
    const numbers = decodeNumbers(bytes, dtype);
    const doubles = new Float64Array(numbers.length);
    for (let i = 0; i < doubles.length; i++) doubles[i] = Number(numbers[i]);
    return doubles;
  }
  if (dtype.type === 'float') return viewAs(Float64Array, bytes);
  const words = viewAs(Int32Array, bytes);
  const doubles = viewAs(Float64Array, scratchBuffer(bytes.length));
  const unsigned = dtype.type === 'int' && !dtype.signed;
  for (let i = 0; i < doubles.length; i++) {
    const high = unsigned ? words[2 * i + 1] >>> 0 : words[2 * i + 1];
    doubles[i] = high * 2 ** 32 + (words[2 * i] >>> 0);
  }
  return doubles;
}

export function encodeNumbers(values: (number | bigint)[], dtype: FixedWidth): Buffer {
  if (dtype.type === 'float') {
    if (dtype.bits === 16) return asBuffer(Uint16Array.from(values, (v) => toHalf(Number(v))));
    const Floats = dtype.bits === 32 ? Float32Array : Float64Array;
    return asBuffer(new Floats(values.map(Number)));
  }
  if (dtype.bits === 8) return asBuffer(new Int8Array(values.map(Number)));
  if (dtype.bits === 16) return asBuffer(new Int16Array(values.map(Number)));
  if (dtype.bits === 32) return asBuffer(new Int32Array(values.map(Number)));
  const wordsEach = dtype.bits / 64;
  const words = new BigInt64Array(values.length * wordsEach);
  values.forEach((value, i) => {
    words[i * wordsEach] = BigInt(value);
    // A time that was read from Parquet's INT96 may not fit in 64 bits.
    if (dtype.type === 'timestamp' && words[i] !== BigInt(value))
      throw new InputError(
        'A time lies outside the years 1677 to 2262, which timestamp[ns] holds. Give its column the type timestamp[us].',
      );
    for (let word = 1; word < wordsEach; word++) {
      words[i * wordsEach + word] = BigInt(value) >> BigInt(64 * word);
    }
  });
  return asBuffer(words);
}

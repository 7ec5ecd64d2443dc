import { createHash } from 'node:crypto';

/** Spells plain data as a key for a map. Unlike JSON, it tells 2 from 2n, and NaN from null. */
export function keyOf(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) => {
    if (typeof value === 'bigint') return { int: String(value) };
    if (typeof value === 'number' && !Number.isFinite(value)) return { float: String(value) };
    return value instanceof Map ? [...value] : value;
  });
}

/** A digest of plain data in 32 hexadecimal digits, short enough to name a file in a cache. */
export function fingerprint(data: unknown): string {
  return createHash('sha256').update(keyOf(data)).digest('hex').slice(0, 32);
}

export function md5(data: Uint8Array | string): string {
  return createHash('md5').update(data).digest('hex');
}

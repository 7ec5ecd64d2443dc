import { createHash } from 'node:crypto';

/** Plain data as text that tells apart what JSON would not: 2 from 2n, and NaN from null. */
export function keyOf(data: unknown): string {
  return JSON.stringify(data, (_, value: unknown) => {
    if (typeof value === 'bigint') return { int: String(value) };
    if (typeof value === 'number' && !Number.isFinite(value)) return { float: String(value) };
    return value instanceof Map ? [...value] : value;
  });
}

export function fingerprint(data: unknown): string {
  return createHash('sha256').update(keyOf(data)).digest('hex').slice(0, 32);
}

export function md5(data: Uint8Array | string): string {
  return createHash('md5').update(data).digest('hex');
}

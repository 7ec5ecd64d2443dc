/** Where the results of a caller's functions are kept. */
import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { cachedRows, cacheFolderOf } from '../curate/step-cache.ts';
import type { Dataset } from '../dataset/dataset.ts';
import type { NewRows } from '../dataset/write.ts';
import { asBuffer } from '../formats/bytes.ts';
import type { CacheOptions } from '../public.d.ts';
import { fingerprint, md5 } from '../system/fingerprint.ts';
import { identityOf } from '../system/paths.ts';
import { removeFolder } from '../system/remove.ts';
import type { Job } from '../workers/job.ts';

/** Anything as plain data that differs whenever it does. What hides its contents is refused. */
function spelt(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) {
    // A bound or native function's text says nothing of what it does.
    const isOpaque =
      typeof value === 'symbol' ||
      (typeof value === 'function' && /\[native code\]\s*\}$/.test(String(value)));
    return [typeof value, isOpaque ? randomUUID() : Object.is(value, -0) ? '-0' : String(value)];
  }
  const type: string = Object.getPrototypeOf(value)?.constructor.name ?? 'Object';
  if (ArrayBuffer.isView(value)) return [type, md5(asBuffer(value))];
  if (value instanceof Date || value instanceof RegExp || value instanceof URL)
    return [type, String(value), JSON.stringify(value)];
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return [type, Array.from<unknown, unknown>(value, spelt)];
  if (type === 'Object') return [type, spelt(Object.entries(value))];
  throw new InputError(
    `inputs holds a ${type}, whose changes cannot be seen. Give the plain values that it was made from.`,
  );
}

/** Undefined where the caller has not said what the function depends on. */
export function cacheKey({ inputs, files }: CacheOptions, ...parts: unknown[]): string | undefined {
  if (inputs === undefined && files === undefined) return undefined;
  return fingerprint([
    'function-3',
    spelt([inputs, parts]),
    files?.map((file) => [resolve(file), identityOf(statSync(file))]),
  ]);
}

const temporary: string[] = [];

export function keepUntilExit(folder: string): void {
  if (temporary.push(folder) === 1)
    process.once('exit', () => temporary.forEach((each) => removeFolder(each)));
}

/** The name of a result in the cache. Without a key, it lasts as long as the process. */
export function resultName(key: string | undefined): string {
  const name = key ?? randomUUID();
  if (!key) keepUntilExit(cacheFolderOf(name));
  return name;
}

export async function storeResult(
  key: string | undefined,
  make: (scratch: string) => Promise<NewRows>,
  job: Job,
): Promise<Dataset> {
  return (await cachedRows(resultName(key), 'Writing', make, job)).dataset;
}

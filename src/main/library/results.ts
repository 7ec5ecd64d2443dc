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

/** The text of a primitive or a function. One whose text says nothing gets a new one each time. */
function comparableText(value: unknown): string {
  // A bound or native function's text says nothing of what it does.
  const isNative = typeof value === 'function' && /\[native code\]\s*\}$/.test(String(value));
  if (isNative || typeof value === 'symbol') return randomUUID();
  return Object.is(value, -0) ? '-0' : String(value);
}

/**
 * Turns any value into plain data that differs whenever the value does, for a cache key. An object
 * that hides its contents is refused.
 */
function comparable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return [typeof value, comparableText(value)];
  const type: string = Object.getPrototypeOf(value)?.constructor.name ?? 'Object';
  if (ArrayBuffer.isView(value)) return [type, md5(asBuffer(value))];
  if (value instanceof Date || value instanceof RegExp || value instanceof URL)
    return [type, String(value), JSON.stringify(value)];
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return [type, Array.from<unknown, unknown>(value, comparable)];
  if (type === 'Object') return [type, comparable(Object.entries(value))];
  throw new InputError(
    `inputs holds a ${type}, whose changes cannot be seen. Give the plain values that it was made from.`,
  );
}

/**
 * The key under which a function's result is cached. Undefined if the caller has not said what the
 * function depends on.
 */
export function cacheKey({ inputs, files }: CacheOptions, ...parts: unknown[]): string | undefined {
  if (inputs === undefined && files === undefined) return undefined;
  return fingerprint([
    'function-3',
    comparable([inputs, parts]),
    files?.map((file) => [resolve(file), identityOf(statSync(file))]),
  ]);
}

const temporaryFolders: string[] = [];

/** Removes a folder when the process ends. */
export function keepUntilExit(folder: string): void {
  if (temporaryFolders.length === 0)
    process.once('exit', () => temporaryFolders.forEach((each) => removeFolder(each)));
  temporaryFolders.push(folder);
}

/** The name of a result in the cache. A result without a key is removed when the process ends. */
export function resultName(key: string | undefined): string {
  const name = key ?? randomUUID();
  if (!key) keepUntilExit(cacheFolderOf(name));
  return name;
}

/**
 * Returns the cached rows of `key`, or else stores those that `make` gives. `make` is told a path
 * for a scratch file.
 */
export async function storeResult(
  key: string | undefined,
  make: (scratch: string) => Promise<NewRows>,
  job: Job,
): Promise<Dataset> {
  return (await cachedRows(resultName(key), 'Writing', make, job)).dataset;
}

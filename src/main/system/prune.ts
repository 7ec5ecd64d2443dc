/** Keeps a folder of the cache within a size, by deleting the entries that were used longest ago. */
import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder } from './folders.ts';
import { isFolder, statOf } from './paths.ts';
import { removeFolder } from './remove.ts';

/** An entry that was never finished may be another process's work, until it is this old. */
const ABANDONED_AFTER_MS = 86_400_000;
const DEFAULT_CACHE_GIB = 8;

/**
 * The entries that this thread has used. They are never deleted, since rows that it holds may need
 * them.
 */
const usedHere = new Set<string>();

/** The limit in bytes for each of the caches that hold rows. `QUIVER_CACHE_GIB` sets it. */
function cacheLimit(): number {
  const given = Number(process.env.QUIVER_CACHE_GIB || NaN);
  return (given >= 0 ? given : DEFAULT_CACHE_GIB) * 2 ** 30;
}

/** Records that the file or folder `entry` is in use now, so that it is the last to be deleted. */
export function markUsed(entry: string): void {
  usedHere.add(entry);
  try {
    utimesSync(entry, new Date(), new Date());
  } catch {
    // Not there yet, or in a cache that can only be read.
  }
}

function sizeOf(entry: string): number {
  try {
    const paths = isFolder(entry) ? filesUnder(entry).map((path) => join(entry, path)) : [entry];
    return paths.reduce((sum, path) => sum + (statOf(path)?.size ?? 0), 0);
  } catch {
    // Another process has just deleted or renamed it.
    return 0;
  }
}

/**
 * Deletes the least recently used entries of `folder` until it is within the limit. An entry whose
 * name starts with a dot is unfinished, and is deleted only once it is abandoned.
 */
export function pruneCache(folder: string): void {
  const entries = readdirSync(folder).map((name) => {
    const path = join(folder, name);
    return { name, path, size: sizeOf(path), usedAt: statOf(path)?.mtimeMs ?? Infinity };
  });
  let total = entries.reduce((sum, { size }) => sum + size, 0);
  for (const { name, path, size, usedAt } of entries.sort((a, b) => a.usedAt - b.usedAt)) {
    const isAbandoned = Date.now() - usedAt > ABANDONED_AFTER_MS;
    const shouldDelete = name.startsWith('.') ? isAbandoned : total > cacheLimit();
    if (!shouldDelete || usedHere.has(path)) continue;
    removeFolder(path);
    total -= size;
  }
}

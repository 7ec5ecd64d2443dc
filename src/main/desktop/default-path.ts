/** Where a native dialog starts. Given no path, or one that is not there, it opens Downloads. */
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { PickRequest } from '../../shared/api/desktop.ts';
import { isFile, isFolder, locate } from '../system/paths.ts';

/** Returns `path` if it is a folder, or else the nearest folder above it that is not a root. */
function nearestFolder(path: string): string | undefined {
  if (isFolder(path)) return path;
  const parent = dirname(path);
  return dirname(parent) === parent ? undefined : nearestFolder(parent);
}

/**
 * Returns a path that is absolute and has the system's own separators, as Windows' dialogs need.
 */
export function defaultPathOf({ want, start, near }: PickRequest): string {
  const fallback = (near && nearestFolder(resolve(near))) || homedir();
  if (!start) return fallback;
  const path = locate(start, fallback) ?? resolve(fallback, start);
  if (want !== 'folder' && isFile(path)) return path;
  const isNewFile = want === 'save' && !isFolder(path);
  if (isNewFile) return join(nearestFolder(dirname(path)) ?? fallback, basename(path));
  return nearestFolder(path) ?? fallback;
}

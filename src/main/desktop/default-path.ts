/** Where a native dialog starts. Given no path, or one that is not there, it opens Downloads. */
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { PickRequest } from '../../shared/api/desktop.ts';
import { isFile, isFolder, locate } from '../system/paths.ts';

/** `path` or the first folder above it. Undefined if only a root is left, or not even that. */
function nearestFolder(path: string): string | undefined {
  if (isFolder(path)) return path;
  const parent = dirname(path);
  return dirname(parent) === parent ? undefined : nearestFolder(parent);
}

/** Absolute and with the system's own separators, as Windows' dialogs need. */
export function defaultPathOf({ want, start, near }: PickRequest): string {
  const fallback = (near && nearestFolder(resolve(near))) || homedir();
  if (!start) return fallback;
  const path = locate(start, fallback) ?? resolve(fallback, start);
  if (want !== 'folder' && isFile(path)) return path;
  const isNewFile = want === 'save' && !isFolder(path);
  if (isNewFile) return join(nearestFolder(dirname(path)) ?? fallback, basename(path));
  return nearestFolder(path) ?? fallback;
}

import { realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../shared/errors.ts';

/** A path's `stat`, or undefined if it leads nowhere, for whatever reason. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/**
 * A file's identity: a text that changes when the file is rewritten or replaced. It leaves out the
 * device, on which the nodes of a cluster disagree.
 */
export function identityOf({ size, mtimeMs, ino }: Stats): string {
  return `${size}:${mtimeMs}:${ino}`;
}

/**
 * Resolves the links in a path that exists. The system's own call also mends letter case, but fails
 * on volumes that Windows' mount manager does not know, such as RAM disks.
 */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return realpathSync(path);
  }
}

/**
 * Compares two results of `realPath`. Windows ignores letter case, and on a RAM disk those keep the
 * case that they were typed in.
 */
export function isSamePath(a: string, b: string): boolean {
  return process.platform === 'win32' ? a.toLowerCase() === b.toLowerCase() : a === b;
}

/** Resolves links and letter case as far as the path exists. */
export function canonical(path: string): string {
  const full = resolve(path);
  try {
    return realPath(full);
  } catch {
    return dirname(full) === full ? full : join(canonical(dirname(full)), basename(full));
  }
}

/** Throws for a drive's root: a folder is replaced by renaming it, and a root has no name. */
export function refuseRoot(path: string): void {
  const full = resolve(path);
  if (dirname(full) !== full) return;
  throw new InputError(
    `${full} is the root of a drive, which cannot be replaced. ` +
      `Name a folder in it, such as ${join(full, 'dataset')}.`,
  );
}

/** Whether `path` lies at any depth in `folder`, or is that folder. */
export function isInside(path: string, folder: string): boolean {
  const fromFolder = relative(folder, path);
  return fromFolder !== '..' && !fromFolder.startsWith(`..${sep}`) && !isAbsolute(fromFolder);
}

/** Finds `path` from the working directory, or else from the first of `folders` that has it. */
export function locate(path: string, ...folders: string[]): string | undefined {
  return [resolve(path), ...folders.map((folder) => resolve(folder, path))].find(statOf);
}

/**
 * A path beside `path`, with `ending` for its extension: `a/b.json` with `_stats.txt` gives
 * `a/b_stats.txt`.
 */
export function sibling(path: string, ending: string): string {
  return join(dirname(path), basename(path, extname(path)) + ending);
}

export function withSlashes(path: string): string {
  return path.replaceAll(sep, '/');
}

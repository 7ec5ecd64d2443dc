/**
 * Replaces a folder with a new one, and keeps whatever else the user had put in it. The old folder
 * is renamed aside, the new one takes its name, the user's files move across, and the rest is
 * deleted.
 */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import { hiddenBeside } from './lock.ts';
import { makeFolder } from './make-folder.ts';
import { isFolder } from './paths.ts';
import { removeFolder } from './remove.ts';
import { rename } from './rename.ts';

/** Given the folder that is being replaced, lists the files in it that Quiver wrote. */
type ListOwnedFiles = (folder: string) => string[];

/**
 * Lists the files at any depth, relative to `folder` and with forward slashes. Links count as
 * files.
 */
export function filesUnder(folder: string, prefix = ''): string[] {
  return fs
    .readdirSync(join(folder, prefix), { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(folder, `${prefix}${entry.name}/`) : [prefix + entry.name],
    );
}

/**
 * Moves from `previous` to `target` whatever is not `owned` and does not exist in `target`. A
 * folder moves whole if that is true of everything in it.
 */
function moveUserFiles(previous: string, target: string, owned: Set<string>, prefix = ''): void {
  for (const entry of fs.readdirSync(join(previous, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    const isOwnedOrReplaced = owned.has(path) || fs.existsSync(join(target, path));
    if (!isOwnedOrReplaced) {
      makeFolder(dirname(join(target, path)));
      rename(join(previous, path), join(target, path));
    } else if (entry.isDirectory()) {
      moveUserFiles(previous, target, owned, `${path}/`);
    }
  }
}

/** `a/b/c` gives `a`, `a/b` and `a/b/c`. */
function withParents(path: string): string[] {
  const parts = path.split('/');
  return parts.map((_, i) => parts.slice(0, i + 1).join('/'));
}

/** Moves the user's files out of the `previous` folder, and deletes it with the rest. */
function dismantlePrevious(previous: string, target: string, listOwned: ListOwnedFiles): void {
  moveUserFiles(previous, target, new Set(listOwned(previous).flatMap(withParents)));
  // Renamed first, so that a half-deleted folder is never taken for one to recover files from.
  const trash = hiddenBeside(target, 'trash');
  rename(previous, trash);
  removeFolder(trash);
}

/** Finishes or undoes a swap that was killed halfway. Call it under the target's lock. */
export function recoverSwap(target: string, listOwned: ListOwnedFiles): void {
  const previous = hiddenBeside(target, 'previous');
  removeFolder(hiddenBeside(target, 'trash'));
  if (!isFolder(previous)) return;
  if (isFolder(target)) dismantlePrevious(previous, target, listOwned);
  else rename(previous, target);
}

/** A path in a form to compare, since Windows and macOS find `a.png` when asked for `A.png`. */
function caseless(path: string): string {
  return process.platform === 'linux' ? path : path.normalize().toLowerCase();
}

/**
 * Lists the user's paths in `target`, those not `owned`, that something in `staging` would replace.
 */
function findConflicts(staging: string, target: string, owned: Set<string>, prefix = ''): string[] {
  return fs.readdirSync(join(staging, prefix), { withFileTypes: true }).flatMap((entry) => {
    const path = prefix + entry.name;
    const existing = fs.lstatSync(join(target, path), { throwIfNoEntry: false });
    if (!existing) return [];
    if (existing.isDirectory() && entry.isDirectory())
      return findConflicts(staging, target, owned, `${path}/`);
    return owned.has(caseless(path)) ? [] : [path];
  });
}

/** The error for `paths` of the user's in `target`, which writing it would replace. */
export function foreignFilesError(target: string, paths: string[]): InputError {
  return new InputError(
    `${target} holds ${listSome(paths, 3)}, which Quiver did not write and so will not replace. Choose another target, or move ${paths.length > 1 ? 'them' : 'it'} away.`,
  );
}

/**
 * Puts the folder `staging` in the place of `target`. The files in `merged` may replace the user's
 * own, since they were made from them.
 */
export function swapFolder(
  staging: string,
  target: string,
  listOwned: ListOwnedFiles,
  merged: string[] = [],
): void {
  if (!isFolder(target)) return rename(staging, target);
  const owned = new Set([...listOwned(target), ...merged].map(caseless));
  const conflicts = findConflicts(staging, target, owned);
  if (conflicts.length > 0) throw foreignFilesError(target, conflicts);
  const previous = hiddenBeside(target, 'previous');
  rename(target, previous);
  try {
    rename(staging, target);
  } catch (error) {
    rename(previous, target);
    throw error;
  }
  dismantlePrevious(previous, target, listOwned);
}

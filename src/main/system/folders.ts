/** Replaces a folder with a new one, and keeps whatever else the user had put in it. */
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { listSome } from '../../shared/wording.ts';
import { hiddenBeside } from './lock.ts';
import { makeFolder } from './make-folder.ts';
import { isFolder } from './paths.ts';
import { removeFolder } from './remove.ts';
import { rename } from './rename.ts';

/** Given the folder being replaced, lists the files in it that belong to the output that is going. */
export type Ownership = (folder: string) => string[];

/** Paths relative to `folder`, with forward slashes. Links count as files. */
export function filesUnder(folder: string, prefix = ''): string[] {
  return fs
    .readdirSync(join(folder, prefix), { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(folder, `${prefix}${entry.name}/`) : [prefix + entry.name],
    );
}

/** Moves over what is not `owned` and has no successor: a folder whole, if nothing in it is either. */
function carryOver(previous: string, target: string, owned: Set<string>, prefix = ''): void {
  for (const entry of fs.readdirSync(join(previous, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    const isClaimed = owned.has(path) || fs.existsSync(join(target, path));
    if (isClaimed && entry.isDirectory()) carryOver(previous, target, owned, `${path}/`);
    if (isClaimed) continue;
    makeFolder(dirname(join(target, path)));
    rename(join(previous, path), join(target, path));
  }
}

function retire(previous: string, target: string, ownership: Ownership): void {
  const withFolders = ownership(previous).flatMap((path) =>
    path.split('/').map((_, i, parts) => parts.slice(0, i + 1).join('/')),
  );
  carryOver(previous, target, new Set(withFolders));
  // Renamed first, so that a half-deleted folder is never taken for one to recover files from.
  const trash = hiddenBeside(target, 'trash');
  rename(previous, trash);
  removeFolder(trash);
}

/** Finishes or undoes a swap that was killed halfway. Call it under the target's lock. */
export function recoverSwap(target: string, ownership: Ownership): void {
  const previous = hiddenBeside(target, 'previous');
  removeFolder(hiddenBeside(target, 'trash'));
  if (!isFolder(previous)) return;
  if (isFolder(target)) retire(previous, target, ownership);
  else rename(previous, target);
}

/** Windows and macOS find `a.png` when asked for `A.png`. */
function caseless(path: string): string {
  return process.platform === 'linux' ? path : path.normalize().toLowerCase();
}

/** What lies in `target` where `staging` has something else, and is not `owned`. */
function inTheWay(staging: string, target: string, owned: Set<string>, prefix = ''): string[] {
  return fs.readdirSync(join(staging, prefix), { withFileTypes: true }).flatMap((entry) => {
    const path = prefix + entry.name;
    const there = fs.lstatSync(join(target, path), { throwIfNoEntry: false });
    if (!there) return [];
    if (there.isDirectory() && entry.isDirectory())
      return inTheWay(staging, target, owned, `${path}/`);
    return owned.has(caseless(path)) ? [] : [path];
  });
}

export function notOurs(target: string, paths: string[]): InputError {
  return new InputError(
    `${target} holds ${listSome(paths, 3)}, which Quiver did not write and so will not replace. Choose another target, or move ${paths.length > 1 ? 'them' : 'it'} away.`,
  );
}

/** `merged` files take the place of the user's own, having been made from them. */
export function swapFolder(
  staging: string,
  target: string,
  ownership: Ownership,
  merged: string[] = [],
): void {
  if (!isFolder(target)) return rename(staging, target);
  const owned = new Set([...ownership(target), ...merged].map(caseless));
  const foreign = inTheWay(staging, target, owned);
  if (foreign.length > 0) throw notOurs(target, foreign);
  const previous = hiddenBeside(target, 'previous');
  rename(target, previous);
  try {
    rename(staging, target);
  } catch (error) {
    rename(previous, target);
    throw error;
  }
  retire(previous, target, ownership);
}

/** The only place where Quiver writes to a source: caption files, when asked, and to undo that. */
import { chmodSync, lstatSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { explainError } from '../system/failure.ts';
import { OutputFile } from '../system/output.ts';
import { isFile, isFolder, isInside } from '../system/paths.ts';
import { removeFile } from '../system/remove.ts';
import type { WrittenCaptionFile } from './history.ts';
import { SourceLocations } from './source-locations.ts';
import { placeOfPaths } from './source.ts';

export function bytesIfThere(path: string): Buffer | undefined {
  return isFile(path) ? readFileSync(path) : undefined;
}

function areSame(a: Buffer | undefined, b: Buffer | undefined): boolean {
  return a && b ? a.equals(b) : a === b;
}

/**
 * Replaces a file that holds `expected` by one that holds `wanted`, where undefined stands for no
 * file. It refuses a file that holds neither, since someone has changed that.
 */
function replaceContents(
  path: string,
  expected: Buffer | undefined,
  wanted: Buffer | undefined,
): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  const present = bytesIfThere(path);
  if (areSame(present, wanted)) return;
  if (!areSame(present, expected) || stats?.isFile() === false)
    throw new InputError(`${path} has changed since, and is left as it is.`);
  if (!wanted) return removeFile(path);
  const file = new OutputFile(path);
  try {
    file.write(wanted);
    if (stats) chmodSync(file.temporary, stats.mode);
    file.commit();
  } finally {
    file.discard();
  }
}

/**
 * Writes the files, or with 'undo' gives them their earlier bytes. Returns the reason for each that
 * failed.
 */
export function writeCaptionFiles(
  files: WrittenCaptionFile[],
  travel: 'undo' | 'redo',
  locations: SourceLocations,
): Map<WrittenCaptionFile, string> {
  const failures = new Map<WrittenCaptionFile, string>();
  for (const file of files) {
    const source = locations.pathOf(file.source);
    const root = source && placeOfPaths([source]).root;
    const path = join(root ?? '', file.name);
    const before = file.before === null ? undefined : Buffer.from(file.before, 'base64');
    const after = Buffer.from(file.after);
    try {
      if (!root || !isInside(path, root) || !isFolder(dirname(path)))
        throw new InputError(`The folder of ${path} is not there.`);
      if (travel === 'undo') replaceContents(path, after, before);
      else replaceContents(path, before, after);
    } catch (error) {
      const explained = explainError(error, path);
      if (!(explained instanceof InputError)) throw error;
      failures.set(file, explained.message);
    }
  }
  return failures;
}

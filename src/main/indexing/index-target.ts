/** The files of an index, and which existing files they may take the place of. */
import { InputError } from '../../shared/errors.ts';
import { fileSource } from '../formats/bytes.ts';
import { isFile, isFolder, sibling } from '../system/paths.ts';

/** One of an index's keys, before the file's first list. */
const INDEX_KEY = /^[^[]*"(data_type|arrow_files|indices_file|cum_length)"\s*:/;
/** A name that is padded to 50 characters, and a count. */
const STATS_LINE = /^.{50,} \d+$/u;
/** This much of a file's start tells what it is. */
const HEAD_BYTES = 4096;
/** A file that would be replaced is searched this far for a second key. */
const LONG_HEAD_BYTES = 1 << 20;

/** Returns the file beside an index that holds its row numbers, where its JSON does not. */
export function sideFileOf(target: string): string {
  return sibling(target, '.index.npz');
}

export function statsFileOf(target: string): string {
  return sibling(target, '_stats.txt');
}

function startOf(path: string, bytes: number): string {
  const source = fileSource(path);
  return source.read(0, Math.min(source.size, bytes)).toString();
}

export function startsLikeIndex(path: string): boolean {
  return INDEX_KEY.test(startOf(path, HEAD_BYTES));
}

export function isStatsFile(path: string): boolean {
  return isFile(path) && STATS_LINE.test(startOf(path, HEAD_BYTES).split(/\r?\n/)[0]);
}

function refuse(path: string, what: string): never {
  throw new InputError(
    `${path} exists and is not ${what}, so Quiver will not replace it. Choose another target, or move it away.`,
  );
}

/** Refuses to let an index replace anything but another index, or an empty file. */
export function checkIndexTarget(target: string, hasStats = false): void {
  if (isFolder(target)) throw new InputError(`${target} is a folder. Name a file as the target.`);
  const start = isFile(target) ? startOf(target, LONG_HEAD_BYTES) : '';
  const isIndex = INDEX_KEY.test(start) && /"(arrow_files|indices_file)"/.test(start);
  if (start !== '' && !isIndex) refuse(target, 'an index');
  const stats = statsFileOf(target);
  if (hasStats && isFile(stats) && !isStatsFile(stats)) refuse(stats, "an index's stats");
}

export function isIndexFile(path: string): boolean {
  return /\.json$/i.test(path) && startsLikeIndex(path);
}

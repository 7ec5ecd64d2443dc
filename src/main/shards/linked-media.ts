/** Finds media of which a shard holds only the path, as `datasets` stores it for local files. */
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { InputError } from '../../shared/errors.ts';
import { containsMedia } from '../../shared/features.ts';
import { fileSource } from '../formats/bytes.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import type { Shard } from '../formats/shard.ts';
import type { ColumnBatch } from '../formats/values.ts';
import { isFile, isInside } from '../system/paths.ts';

/**
 * The file that `path` names, if it exists. A shard may come from a stranger, so it can name only
 * files in its own dataset's folder.
 */
function findLinkedFile(path: string, shardFile: string): string | undefined {
  const folder = dirname(resolve(shardFile));
  const roots = basename(folder) === 'data' ? [folder, dirname(folder)] : [folder];
  return roots
    .map((root) => resolve(root, path.replaceAll('\\', '/')))
    .find((file) => roots.some((root) => isInside(file, root)) && isFile(file));
}

function linkCell(cell: Cell, shardFile: string): Cell {
  if (Array.isArray(cell)) return cell.map((item) => linkCell(item, shardFile));
  if (!isBytes(cell) || cell.size > 0 || !cell.path) return cell;
  const file = findLinkedFile(cell.path, shardFile);
  // Only the name of an absolute path is passed on, since the rest describes one machine.
  const path = isAbsolute(cell.path) ? basename(cell.path) : cell.path;
  return file ? { ...fileSource(file), path } : cell;
}

/**
 * The same shard, in which a cell that holds only a path has the bytes of that file, if it can be
 * found.
 */
export function withLinkedMedia(shard: Shard): Shard {
  const hasMedia = shard.fields.map(({ feature }) => containsMedia(feature));
  return {
    ...shard,
    async cells(column, from, to) {
      const cells = await shard.cells(column, from, to);
      return hasMedia[column] ? cells.map((cell) => linkCell(cell, shard.file)) : cells;
    },
  };
}

/** Why a cell lacks the bytes of its media, if it does. */
export function whyUnlinked(cell: Cell): string | undefined {
  if (Array.isArray(cell)) {
    for (const item of cell) {
      const reason = whyUnlinked(item);
      if (reason) return reason;
    }
  }
  if (!isBytes(cell) || cell.size > 0 || !cell.path) return undefined;
  return `its media is only the path ${cell.path}, which is not beside it; save the dataset with its bytes embedded`;
}

/**
 * Throws if a cell lacks the bytes of its media. Call it before writing a row, or the cell would be
 * written empty. `place` names the row in the error.
 */
export function requireLinked(cell: Cell, place: () => string): void {
  const reason = whyUnlinked(cell);
  if (reason) throw new InputError(`${place()}: ${reason}, or put the file there.`);
}

/**
 * Does `requireLinked` for every cell of a batch. `place` is given a row's position in the batch.
 */
export function requireAllLinked({ columns }: ColumnBatch, place: (row: number) => string): void {
  for (const cells of columns)
    if (Array.isArray(cells)) cells.forEach((cell, row) => requireLinked(cell, () => place(row)));
}

/**
 * A shard that an export wrote for a trainer says which shard its rows came from, and a column says
 * which rows they were. So an exported index can be compared with its source, and with other exports.
 */
import { basename, join } from 'node:path';
import { columnIndex } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { canonical, isFile } from '../system/paths.ts';
import { stampOfFile } from './stamps.ts';

/**
 * The name of a shard that an export wrote. It has a digest of what the shard holds, so an earlier
 * index stays right until the new one replaces it.
 */
export const WRITTEN_SHARD = /^\d{5,}-[0-9a-f]{16}\.arrow$/;
/** The column that has each row's number in the shard that it came from. */
export const SOURCE_ROW = 'source_row';

/** Some exported rows, as rows of the shard that they came from. */
interface SourceRows {
  file: string;
  /** The digest of that file's rows at the time of the export. */
  rows: string;
  /** True if the file still has those rows. */
  isUnchanged: boolean;
  selected: ShardRows;
}

/**
 * Returns the text that a shard which is made from `source` keeps in its schema. For a listing,
 * `root` is the folder of its files.
 */
export async function originText(source: ShardRef, root?: string): Promise<string> {
  if (root !== undefined) return JSON.stringify({ version: 1, root: canonical(root) });
  const { rows } = await stampOfFile(source.file);
  return JSON.stringify({ version: 1, file: canonical(source.file), rows });
}

/** Returns a key for a picture's file by its path and its MD5. */
export function keyOfFile(path: string, digest: Cell): string {
  return `${path}\0${String(digest)}`;
}

/**
 * Returns the file that each selected row was made from, if an export wrote `file` from a folder.
 */
export async function listedOrigins(file: string, selected: ShardRows) {
  if (!WRITTEN_SHARD.test(basename(file)) || !isFile(file)) return undefined;
  const shard = await openShard({ file });
  const { root } = originRecordOf(shard);
  const columns = ['file_name', 'md5'].map((name) => columnIndex(shard.fields, name));
  if (typeof root !== 'string' || columns.includes(-1)) return undefined;
  return (await readScattered(shard, selected.rows, columns)).map(([name, digest]) => {
    const path = join(root, String(name));
    return { path, key: keyOfFile(path, digest) };
  });
}

function originRecordOf({ origin }: Shard): Record<string, unknown> {
  try {
    const record: Record<string, unknown> = JSON.parse(origin ?? '');
    return record.version === 1 ? record : {};
  } catch {
    return {};
  }
}

/**
 * Traces the selected rows of `file` back to their source, if an export wrote it from another
 * shard.
 */
export async function originOf(file: string, selected: ShardRows): Promise<SourceRows | undefined> {
  if (!WRITTEN_SHARD.test(basename(file)) || !isFile(file)) return undefined;
  const shard = await openShard({ file });
  const { file: source, rows } = originRecordOf(shard);
  const column = columnIndex(shard.fields, SOURCE_ROW);
  if (typeof source !== 'string' || typeof rows !== 'string' || column < 0) return undefined;
  const cells = await readScattered(shard, selected.rows, [column]);
  return {
    file: source,
    rows,
    isUnchanged: isFile(source) && (await stampOfFile(source)).rows === rows,
    selected: { ...selected, rows: Uint32Array.from(cells, ([row]) => Number(row)) },
  };
}

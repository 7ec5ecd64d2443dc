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

/** A shard is named by what it holds, so an earlier index stays right until the new one replaces it. */
export const WRITTEN_SHARD = /^\d{5,}-[0-9a-f]{16}\.arrow$/;
export const SOURCE_ROW = 'source_row';

export interface Origin {
  file: string;
  /** The digest of that file's rows at the time, and whether it still has those. */
  rows: string;
  isUnchanged: boolean;
  selected: ShardRows;
}

/** What a shard that is made from `source` keeps in its schema. `root` is set for a listing's files. */
export async function originText(source: ShardRef, root?: string): Promise<string> {
  if (root !== undefined) return JSON.stringify({ version: 1, root: canonical(root) });
  const { rows } = await stampOfFile(source.file);
  return JSON.stringify({ version: 1, file: canonical(source.file), rows });
}

export function keyOfFile(path: string, digest: Cell): string {
  return `${path}\0${String(digest)}`;
}

/** The files that the rows `selected` were made from, if an export wrote `file` from a folder. */
export async function listedOrigins(file: string, selected: ShardRows) {
  if (!WRITTEN_SHARD.test(basename(file)) || !isFile(file)) return undefined;
  const shard = await openShard({ file });
  const { root } = recordOf(shard);
  const columns = ['file_name', 'md5'].map((name) => columnIndex(shard.fields, name));
  if (typeof root !== 'string' || columns.includes(-1)) return undefined;
  return (await readScattered(shard, selected.rows, columns)).map(([name, digest]) => {
    const path = join(root, String(name));
    return { path, key: keyOfFile(path, digest) };
  });
}

function recordOf({ origin }: Shard): Record<string, unknown> {
  try {
    const record: Record<string, unknown> = JSON.parse(origin ?? '');
    return record.version === 1 ? record : {};
  } catch {
    return {};
  }
}

/** The rows `selected` of `file` as rows of their source, if an export wrote that file. */
export async function originOf(file: string, selected: ShardRows): Promise<Origin | undefined> {
  if (!WRITTEN_SHARD.test(basename(file)) || !isFile(file)) return undefined;
  const shard = await openShard({ file });
  const { file: source, rows } = recordOf(shard);
  const origin = typeof source === 'string' && typeof rows === 'string' && { file: source, rows };
  const column = columnIndex(shard.fields, SOURCE_ROW);
  if (!origin || column < 0) return undefined;
  const cells = await readScattered(shard, selected.rows, [column]);
  const now = isFile(origin.file) && (await stampOfFile(origin.file));
  return {
    file: origin.file,
    rows: origin.rows,
    isUnchanged: !!now && now.rows === origin.rows,
    selected: { ...selected, rows: Uint32Array.from(cells, ([row]) => Number(row)) },
  };
}

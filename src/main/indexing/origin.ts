/**
 * A shard that an export wrote for a trainer says which shard its rows came from, and a column says
 * which rows they were. So an exported index can be compared with its source, and with other exports.
 */
import { basename } from 'node:path';
import { columnIndex } from '../../shared/features.ts';
import { readScattered } from '../formats/columns.ts';
import type { ShardRows } from '../formats/index/selection.ts';
import type { Shard } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { canonical, isFile } from '../system/paths.ts';
import { stampOf, stampOfFile } from './stamps.ts';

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

/** What a shard that is made from `source` keeps in its schema. */
export async function originText(source: Shard): Promise<string> {
  const { rows } = await stampOf(source);
  return JSON.stringify({ version: 1, file: canonical(source.file), rows });
}

function parseOrigin({ origin }: Shard) {
  try {
    const { version, file, rows }: Record<string, unknown> = JSON.parse(origin ?? '');
    const isKnown = version === 1 && typeof file === 'string' && typeof rows === 'string';
    return isKnown ? { file, rows } : undefined;
  } catch {
    return undefined;
  }
}

/** The rows `selected` of `file` as rows of their source, if an export wrote that file. */
export async function originOf(file: string, selected: ShardRows): Promise<Origin | undefined> {
  if (!WRITTEN_SHARD.test(basename(file)) || !isFile(file)) return undefined;
  const shard = await openShard({ file });
  const origin = parseOrigin(shard);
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

/**
 * Compares two indexes row by row. A row is the same if it is the same row of the same file, or an
 * export's copy of it.
 */
import type { DiffCounts } from '../../shared/api/dataset.ts';
import type { IndexFile } from '../formats/index/read.ts';
import { RunCollector, type ShardRows } from '../formats/index/selection.ts';
import { canonical } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { locateShards, requireFresh } from './index-shards.ts';
import { listedOrigins, originOf } from './origin.ts';

/**
 * A row that two indexes list a different number of times: `before` in the first, and `after` in
 * the second.
 */
export interface RowDifference {
  /**
   * The row's shard, as an index spells it. For an export's copy of a row, the file that it came
   * from.
   */
  path: string;
  row: number;
  before: number;
  after: number;
}

interface RowsOfFile {
  path: string;
  selected: ShardRows;
}

/** Joins several selections from one file, adding up the repeats of each row. */
function mergeRows(parts: ShardRows[]): ShardRows {
  if (parts.length === 1) return parts[0];
  const collector = new RunCollector();
  for (const { rows, repeats } of parts) rows.forEach((row, i) => collector.add(row, repeats?.[i]));
  // All rows go into one shard, which ends past any row's number.
  return collector.select([2 ** 32])[0];
}

/** Returns an index's rows by the file that they first came from, under keys that all indexes share. */
async function rowsByFile(index: IndexFile, job: Job): Promise<Map<string, RowsOfFile>> {
  const files = locateShards(index, [], job);
  await requireFresh(index, files, job);
  const found = new Map<string, { path: string; parts: ShardRows[] }>();
  function add(key: string, path: string, part: ShardRows): void {
    found.set(key, { path, parts: [...(found.get(key)?.parts ?? []), part] });
  }
  for (const [i, spelt] of index.arrowFiles.entries()) {
    const shard = files[i] ?? spelt;
    const selected = index.selection[i];
    const listed = await listedOrigins(shard, selected);
    if (listed) {
      // A file of a folder stands by itself, since its row's number shifts with every other.
      listed.forEach(({ path, key }, at) =>
        add(key, path, { rows: Uint32Array.of(0), repeats: selected.repeats?.slice(at, at + 1) }),
      );
      continue;
    }
    const origin = await originOf(shard, selected);
    const file = canonical(origin?.file ?? shard);
    const key = origin && !origin.isUnchanged ? `${file}\0${origin.rows}` : file;
    add(key, origin?.file ?? spelt, origin?.selected ?? selected);
  }
  return new Map(
    [...found].map(([key, { path, parts }]) => [key, { path, selected: mergeRows(parts) }]),
  );
}

export function changeKind(before: number, after: number): keyof DiffCounts {
  if (before === after) return 'same';
  if (before === 0) return 'added';
  return after === 0 ? 'removed' : 'repeated';
}

/** Calls `onChange` for each row that the two list a different number of times. */
export async function diffIndexes(
  a: IndexFile,
  b: IndexFile,
  onChange: (change: RowDifference) => void,
  job: Job,
): Promise<DiffCounts> {
  const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
  const first = await rowsByFile(a, job);
  const second = await rowsByFile(b, job);
  const none: ShardRows = { rows: new Uint32Array() };
  for (const [key, { path }] of new Map([...first, ...second])) {
    const left = first.get(key)?.selected ?? none;
    const right = second.get(key)?.selected ?? none;
    for (let i = 0, j = 0; i < left.rows.length || j < right.rows.length;) {
      const row = Math.min(left.rows[i] ?? Infinity, right.rows[j] ?? Infinity);
      const inLeft = left.rows[i] === row;
      const inRight = right.rows[j] === row;
      const before = inLeft ? (left.repeats?.[i] ?? 1) : 0;
      const after = inRight ? (right.repeats?.[j] ?? 1) : 0;
      if (inLeft) i++;
      if (inRight) j++;
      counts[changeKind(before, after)]++;
      if (before !== after) onChange({ path, row, before, after });
    }
  }
  return counts;
}

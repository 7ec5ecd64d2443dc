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

export interface Change {
  /** As an index spells it. For an export's copy of a row, that row's file. */
  path: string;
  row: number;
  before: number;
  after: number;
}

async function byFile(
  index: IndexFile,
  job: Job,
): Promise<Map<string, { path: string; selected: ShardRows }>> {
  const files = locateShards(index, [], job);
  await requireFresh(index, files, job);
  const collectors = new Map<string, { path: string; parts: ShardRows[] }>();
  for (const [i, spelt] of index.arrowFiles.entries()) {
    const listed = await listedOrigins(files[i] ?? spelt, index.selection[i]);
    // A file of a folder stands by itself, since its row's number shifts with every other.
    listed?.forEach(({ path, key }, at) => {
      const own = {
        rows: Uint32Array.of(0),
        repeats: index.selection[i].repeats?.slice(at, at + 1),
      };
      collectors.set(key, { path, parts: [...(collectors.get(key)?.parts ?? []), own] });
    });
    if (listed) continue;
    const origin = await originOf(files[i] ?? spelt, index.selection[i]);
    const path = origin?.file ?? spelt;
    const file = canonical(origin?.file ?? files[i] ?? spelt);
    const key = origin && !origin.isUnchanged ? `${file}\0${origin.rows}` : file;
    const earlier = collectors.get(key)?.parts ?? [];
    collectors.set(key, { path, parts: [...earlier, origin?.selected ?? index.selection[i]] });
  }
  const merge = (parts: ShardRows[]) => {
    const collector = new RunCollector();
    parts.forEach(({ rows, repeats }) =>
      rows.forEach((row, i) => collector.add(row, repeats?.[i])),
    );
    return collector.select([2 ** 32])[0];
  };
  return new Map(
    [...collectors].map(([file, { path, parts }]) => [
      file,
      { path, selected: parts.length > 1 ? merge(parts) : parts[0] },
    ]),
  );
}

export function changeKind(before: number, after: number): keyof DiffCounts {
  if (before === after) return 'same';
  return before === 0 ? 'added' : after === 0 ? 'removed' : 'repeated';
}

/** Calls `onChange` for each row that the two list a different number of times. */
export async function diffIndexes(
  a: IndexFile,
  b: IndexFile,
  onChange: (change: Change) => void,
  job: Job,
): Promise<DiffCounts> {
  const counts = { added: 0, removed: 0, repeated: 0, same: 0 };
  const sides = [await byFile(a, job), await byFile(b, job)];
  for (const [file, { path }] of new Map([...sides[0], ...sides[1]])) {
    const [left, right] = sides.map(
      (side): ShardRows => side.get(file)?.selected ?? { rows: new Uint32Array() },
    );
    for (let i = 0, j = 0; i < left.rows.length || j < right.rows.length;) {
      const row = Math.min(left.rows[i] ?? Infinity, right.rows[j] ?? Infinity);
      const inLeft = left.rows[i] === row;
      const inRight = right.rows[j] === row;
      const before = inLeft ? (left.repeats?.[i] ?? 1) : 0;
      const after = inRight ? (right.repeats?.[j] ?? 1) : 0;
      i += +inLeft;
      j += +inRight;
      counts[changeKind(before, after)]++;
      if (before !== after) onChange({ path, row, before, after });
    }
  }
  return counts;
}

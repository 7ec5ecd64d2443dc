/** A view: the ids of rows, as the window has filtered and sorted them. */
import { piecesOf, runningTotals } from '../formats/shard.ts';
import { holdsId, type WindowShard } from './row-ids.ts';

export interface View {
  count: number;
  /** Returns up to `limit` ids, from position `offset` on. The array may be shared: do not change it. */
  slice(offset: number, limit: number): Uint32Array;
  /** Returns -1 for a row that is not in the view. */
  positionOf(id: number): number;
}

export function viewOfIds(ids: Uint32Array): View {
  return {
    count: ids.length,
    slice: (offset, limit) => ids.subarray(offset, offset + limit),
    positionOf: (id) => ids.indexOf(id),
  };
}

/** Returns a view of all rows. It needs no list of ids, so the first rows of any dataset show at once. */
export function viewOfWholeShards(shards: WindowShard[]): View {
  const ends = runningTotals(shards.map(({ rows }) => rows));
  return {
    count: ends.at(-1) ?? 0,
    slice(offset, limit) {
      const pieces = [...piecesOf(ends, offset, offset + limit)];
      const ids = pieces.flatMap(({ part, start, from, to }) => {
        const firstId = shards[part].firstId + from - start;
        return Array.from({ length: to - from }, (_, i) => firstId + i);
      });
      return Uint32Array.from(ids);
    },
    positionOf(id) {
      const at = shards.findIndex((shard) => holdsId(shard, id));
      if (at < 0) return -1;
      const rowsBefore = ends[at] - shards[at].rows;
      return rowsBefore + id - shards[at].firstId;
    },
  };
}

/** Returns a copy of all of a view's ids, in rising order. */
export function risingIdsOf(view: View): Uint32Array {
  return view.slice(0, view.count).slice().sort();
}

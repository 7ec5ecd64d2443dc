/** Reads the rows of a split by their position, in any order. */
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import type { Cell } from '../formats/cell.ts';
import { countOf } from '../formats/index/selection.ts';
import { partOf, runningTotals } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { readPicks, type RowPicks } from '../shards/read-rows.ts';
import type { ShardInfo } from './dataset.ts';

/** A position counts the selected rows of all shards from 0, each as often as it is repeated. */
export class RandomAccess {
  /** For each shard, the position after its last row. */
  private readonly ends: number[];
  /** By shard, the running total of its rows' repeats. Each is made when it is first needed. */
  private readonly repeatEnds = new Map<number, number[]>();

  constructor(
    readonly shards: ShardInfo[],
    readonly fields: Field[],
  ) {
    this.ends = runningTotals(
      shards.map(({ rows, selected }) => (selected ? countOf(selected) : rows)),
    );
  }

  get length(): number {
    return this.ends.at(-1) ?? 0;
  }

  /** Returns the shard that holds a position, as its place in `shards`, and the row within it. */
  locate(position: number): { shard: number; row: number } {
    if (!Number.isInteger(position) || position < 0 || position >= this.length)
      throw new InputError(
        `There is no row ${position}: rows are counted from 0, and there are ${formatCount(this.length)}.`,
      );
    const shard = partOf(this.ends, position);
    const at = position - (this.ends[shard - 1] ?? 0);
    const { selected } = this.shards[shard];
    if (!selected?.repeats) return { shard, row: selected ? selected.rows[at] : at };
    const ends = this.repeatEnds.get(shard) ?? runningTotals([...selected.repeats]);
    this.repeatEnds.set(shard, ends);
    return { shard, row: selected.rows[partOf(ends, at)] };
  }

  /** Locates many positions at once. */
  picksOf(positions: ArrayLike<number>): RowPicks {
    const picks = {
      shards: new Uint32Array(positions.length),
      rows: new Uint32Array(positions.length),
    };
    for (let i = 0; i < positions.length; i++) {
      const { shard, row } = this.locate(positions[i]);
      picks.shards[i] = shard;
      picks.rows[i] = row;
    }
    return picks;
  }

  async read(positions: ArrayLike<number>, wanted = this.fields): Promise<Cell[][]> {
    return readPicks(this.picksOf(positions), (shard) => openShard(this.shards[shard]), wanted);
  }
}

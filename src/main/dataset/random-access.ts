/** Reads the rows of a split by their position, in any order. */
import { InputError } from '../../shared/errors.ts';
import type { Field } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import type { Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import { countOf } from '../formats/index/selection.ts';
import { partOf, runningTotals } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import type { ShardInfo } from './dataset.ts';
import { alignColumns, castRows } from './rows.ts';

const BATCH_ROWS = 4096;

export class RandomAccess {
  private readonly ends: number[];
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

  locate(position: number): { shard: number; row: number } {
    if (!Number.isInteger(position) || position < 0 || position >= this.length)
      throw new InputError(
        `There is no row ${position}: rows are counted from 0, and there are ${formatCount(this.length)}.`,
      );
    const shard = partOf(this.ends, position);
    const [at, { selected }] = [position - (this.ends[shard - 1] ?? 0), this.shards[shard]];
    if (!selected?.repeats) return { shard, row: selected ? selected.rows[at] : at };
    const ends = this.repeatEnds.get(shard) ?? runningTotals([...selected.repeats]);
    this.repeatEnds.set(shard, ends);
    return { shard, row: selected.rows[partOf(ends, at)] };
  }

  async read(positions: ArrayLike<number>, wanted = this.fields): Promise<Cell[][]> {
    const places = Array.from(positions, (position, slot) => ({ slot, ...this.locate(position) }));
    places.sort((a, b) => a.shard - b.shard || a.row - b.row);
    const rows = new Array<Cell[]>(places.length);
    for (let first = 0, last = 0; first < places.length; first = ++last) {
      while (places[last + 1]?.shard === places[first].shard) last++;
      const own = places.slice(first, last + 1);
      const shard = await openShard(this.shards[own[0].shard]);
      const { columns, fields } = alignColumns(shard, wanted);
      const found = await readScattered(
        shard,
        own.map(({ row }) => row),
        columns,
      );
      castRows({ shard, fields, rows: found }, wanted).forEach(
        (row, i) => (rows[own[i].slot] = row),
      );
    }
    return rows;
  }

  async *inOrder(positions: Uint32Array): AsyncGenerator<Cell[][]> {
    for (let at = 0; at < positions.length; at += BATCH_ROWS)
      yield this.read(positions.subarray(at, at + BATCH_ROWS));
  }
}

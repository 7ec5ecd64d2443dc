/**
 * Gives each row an id, which is never given to another. So a call that was made just before a source
 * changed still means the row that the user saw.
 */
import type { WindowRow } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { partOf } from '../formats/shard.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { refKey } from '../shards/refs.ts';

/** A shard whose rows have been given ids. Both ids and numbers rise by one from row to row. */
export interface WindowShard extends AssembledShard {
  rows: number;
  /** The id of its first row. */
  firstId: number;
  /** The number that its first row shows, which is that row's place among all that are shown. */
  firstNumber: number;
}

const MAX_ID = 2 ** 31 - 1;

export class RowIds {
  /** Every shard that ever had ids, in the order of its ids, and as it was last seen. */
  private readonly shards: WindowShard[] = [];
  /** For each of `shards`, the id after its last. */
  private readonly ends: number[] = [];
  /** The position in `shards`, by a shard's file and identity. */
  private readonly positions = new Map<string, number>();

  /** Gives new shards ids, and known ones those they had. The rows are numbered from `numberFrom`. */
  give(shards: AssembledShard[], numberFrom = 0): WindowShard[] {
    let firstNumber = numberFrom;
    return shards.map((shard) => {
      const { file, identity, rows } = shard.info;
      const key = refKey({ file, identity });
      const position = this.positions.get(key) ?? this.shards.length;
      const firstId = this.ends[position - 1] ?? 0;
      if (firstId + rows > MAX_ID)
        throw new InputError(
          `The window shows up to ${formatCount(MAX_ID)} rows. Open part of the data, or use the command line.`,
        );
      this.positions.set(key, position);
      this.ends[position] = firstId + rows;
      this.shards[position] = { ...shard, rows, firstId, firstNumber };
      firstNumber += rows;
      return this.shards[position];
    });
  }

  shardOf(id: number): WindowShard {
    const shard = this.shards[partOf(this.ends, id)];
    if (!shard) throw new InputError(`There is no row ${formatCount(id)}.`);
    return shard;
  }
}

export function holdsId({ firstId, rows }: WindowShard, id: number): boolean {
  return id >= firstId && id < firstId + rows;
}

/** Returns a row's id, with the number that the row shows if that is a different one. */
export function idAndNumber(
  { firstId, firstNumber }: WindowShard,
  id: number,
): Pick<WindowRow, 'id' | 'number'> {
  return firstNumber === firstId ? { id } : { id, number: firstNumber + id - firstId };
}

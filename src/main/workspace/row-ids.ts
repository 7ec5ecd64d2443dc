/**
 * Gives each row an id, which is never given to another. So a call that was made just before a source
 * changed still means the row that the user saw.
 */
import type { Row } from '../../shared/api/view.ts';
import { InputError } from '../../shared/errors.ts';
import { formatCount } from '../../shared/wording.ts';
import { partOf } from '../formats/shard.ts';
import type { AssembledShard } from '../project/assembly.ts';
import { refKey } from '../shards/refs.ts';

export interface WindowShard extends AssembledShard {
  rows: number;
  /** The id of its first row, and that row's place among all that are shown. */
  start: number;
  first: number;
}

const MAX_ID = 2 ** 31 - 1;

export class RowIds {
  /** Each as it was last seen. */
  private readonly shards: WindowShard[] = [];
  private readonly ends: number[] = [];
  private readonly positions = new Map<string, number>();

  /** `first` is the place of the first of these rows. */
  give(shards: AssembledShard[], first = 0): WindowShard[] {
    return shards.map((shard) => {
      const { file, identity, rows } = shard.info;
      const key = refKey({ file, identity });
      const position = this.positions.get(key) ?? this.shards.length;
      const start = this.ends[position - 1] ?? 0;
      if (start + rows > MAX_ID)
        throw new InputError(
          `The window shows up to ${formatCount(MAX_ID)} rows. Open part of the data, or use the command line.`,
        );
      this.positions.set(key, position);
      this.ends[position] = start + rows;
      this.shards[position] = { ...shard, rows, start, first };
      first += rows;
      return this.shards[position];
    });
  }

  shardOf(id: number): WindowShard {
    const shard = this.shards[partOf(this.ends, id)];
    if (!shard) throw new InputError(`There is no row ${formatCount(id)}.`);
    return shard;
  }
}

/** A row's id, with the number that it shows if that is another. */
export function labelOfRow({ start, first }: WindowShard, id: number): Pick<Row, 'id' | 'number'> {
  return first === start ? { id } : { id, number: first + id - start };
}

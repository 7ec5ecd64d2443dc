import { InputError } from '../../shared/errors.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { openShard } from './open-shard.ts';

/** One piece of media in a shard. `item` picks from a list of them. */
export interface MediaPlace {
  shard: ShardRef;
  row: number;
  column: number;
  item: number;
  /** Whether a picture is shown with its EXIF orientation applied. */
  isUpright: boolean;
}

export async function mediaAt({ shard, row, column, item }: MediaPlace): Promise<ByteSource> {
  const [cell] = column < 0 ? [] : await (await openShard(shard)).cells(column, row, row + 1);
  const source = firstBytes(Array.isArray(cell) ? cell[item] : cell);
  if (!source?.size) throw new InputError('No media');
  return source;
}

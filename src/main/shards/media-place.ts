import { InputError } from '../../shared/errors.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { openShard } from './open-shard.ts';

/** Where one picture or sound is in a shard. `item` picks from a cell that is a list of them. */
export interface MediaPlace {
  shard: ShardRef;
  row: number;
  column: number;
  item: number;
  /** Whether a picture is shown with its EXIF orientation applied. */
  isUpright: boolean;
}

/** The bytes of the media at a place. Throws if there are none. */
export async function mediaAt({ shard, row, column, item }: MediaPlace): Promise<ByteSource> {
  if (column < 0) throw new InputError('No media');
  const opened = await openShard(shard);
  const [cell] = await opened.cells(column, row, row + 1);
  const source = firstBytes(Array.isArray(cell) ? cell[item] : cell);
  if (!source?.size) throw new InputError('No media');
  return source;
}

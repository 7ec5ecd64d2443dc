/** A shard whose rows are those of other shards. It is how steps choose and order without copying. */
import v8 from 'node:v8';
import type { Field } from '../../shared/features.ts';
import type { FileSource } from '../formats/bytes.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { writeWhole } from '../system/output.ts';
import { readPicks, type Picks } from './read-rows.ts';

export const VIEW_ENDING = '.quiver-view';

interface View {
  fields: Field[];
  of: ShardRef[];
  picks: Picks;
  bytes: number;
  /** True if any of those shards is. */
  isCompressed: boolean;
}

/** Rows in one batch are fetched shard by shard, so larger ones cost fewer reads. */
const BATCH_ROWS = 4096;

export function writeView(file: string, view: View): void {
  writeWhole(file, v8.serialize(view));
}

export function openView(
  file: string,
  source: FileSource,
  openShard: (ref: ShardRef) => Promise<Shard>,
): Shard {
  const { fields, of, picks, bytes, isCompressed }: View = v8.deserialize(source.read());
  const rows = picks.rows.length;
  const batches = Math.ceil(rows / BATCH_ROWS);
  return {
    file,
    identity: source.identity,
    format: 'view',
    bytes,
    rows,
    fields,
    wrappedMedia: [],
    isCompressed,
    batchEnds: Array.from({ length: batches }, (_, i) => Math.min(rows, (i + 1) * BATCH_ROWS)),
    async cells(column, from, to) {
      const own = { shards: picks.shards.subarray(from, to), rows: picks.rows.subarray(from, to) };
      // Of two columns with one name, the second is found only by asking for both.
      const { name } = fields[column];
      const wanted = fields.slice(0, column + 1).filter((field) => field.name === name);
      const found = await readPicks(own, (shard) => openShard(of[shard]), wanted);
      return found.map((row) => row[wanted.length - 1]);
    },
  };
}

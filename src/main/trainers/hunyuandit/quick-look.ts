/** Tells cheaply whether the trainer could use an index's shards. The export looks at every picture. */
import { bitsOf, CHANGE_NAMES, CHANGES } from '../../../shared/trainers/changes.ts';
import { pictureColumns } from '../../../shared/trainers/columns.ts';
import { pictureIn } from '../../formats/cell.ts';
import { readScattered } from '../../formats/columns.ts';
import type { ShardRef } from '../../formats/shard.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { openShard } from '../../shards/open-shard.ts';
import { needsNoDecoding, pictureChanges } from '../pictures.ts';

/** The most shards and rows that are sampled, and the most pictures among them that are decoded. */
const SAMPLE = { shards: 8, rows: 256, decoded: 16 };

/** Picks up to `limit` items, evenly spaced. */
function spread<T>(items: ArrayLike<T>, limit: number): T[] {
  const length = Math.min(limit, items.length);
  return Array.from({ length }, (_, i) => items[Math.floor((i * items.length) / length)]);
}

/** Returns the bits of every change that a sample of the pictures needs. */
export async function changesInSample(shards: (ShardRef & { rows: Uint32Array })[]) {
  const chosen = spread(
    shards.filter(({ rows }) => rows.length > 0),
    SAMPLE.shards,
  );
  let changes = 0;
  let decoded = 0;
  for (const { rows, ...ref } of chosen) {
    const shard = await openShard(ref);
    const columns = pictureColumns(shard.fields);
    if (columns.length === 0) continue;
    const sample = spread(rows, SAMPLE.rows / chosen.length);
    for (const picture of (await readScattered(shard, sample, columns)).map(pictureIn)) {
      const header = picture && readImageHeader(picture);
      const isCostly = picture && header && !needsNoDecoding(picture, header);
      if (isCostly && decoded >= SAMPLE.decoded) continue;
      if (isCostly) decoded++;
      changes |= await pictureChanges(picture);
    }
  }
  return changes;
}

/** Returns the lines of a warning about these changes. Empty if nothing needs to change. */
export function describeHarms(changes: number): string[] {
  const harms = CHANGE_NAMES.filter((name) => changes & bitsOf(name)).map(
    (name) => `${CHANGES[name].title}: ${CHANGES[name].harm}.`,
  );
  return harms.length > 0 ? ['HunyuanDiT cannot use some rows as they are.', ...harms] : [];
}

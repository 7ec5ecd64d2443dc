/** Tells cheaply whether the trainer could use an index's shards. The export looks at every picture. */
import { columnIndex, isNumeric, mediaKind } from '../../../shared/features.ts';
import {
  bitsOf,
  CAPTION_COLUMN,
  CHANGE_NAMES,
  CHANGES,
  pictureColumns,
} from '../../../shared/trainers/hunyuandit.ts';
import { rangesOf, readNumbers, readScattered, readText } from '../../formats/columns.ts';
import { openShard } from '../../formats/open-shard.ts';
import { partOf, type Shard } from '../../formats/shard.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { shardChanges } from './columns.ts';
import { needsNoDecoding, pictureChanges } from './pictures.ts';
import { pictureIn } from './tasks.ts';

/** So many shards are sampled, and so many rows in all, of which so many may be decoded. */
const SAMPLE = { shards: 8, rows: 256, decoded: 16 };

/** True if `test` holds for any of the rising `rows`. It is given each range's reader of them. */
async function anyRow(
  shard: Shard,
  rows: Uint32Array,
  read: (from: number, to: number) => Promise<(offset: number) => unknown>,
): Promise<boolean> {
  for (const { from, to } of rangesOf(shard)) {
    const holds = await read(from, to);
    for (let i = partOf(rows, from - 1); rows[i] < to; i++) if (holds(rows[i] - from)) return true;
  }
  return false;
}

/** The changes that the columns show some of `rows` to need. Sounds are not for this trainer at all. */
export async function changesInColumns(shard: Shard, rows: Uint32Array): Promise<number> {
  const { fields } = shard;
  const hasPictures = pictureColumns(fields).length > 0;
  if (rows.length === 0 || (!hasPictures && fields.some(({ feature }) => mediaKind(feature))))
    return 0;
  let changes = shardChanges(shard, {});
  const caption = columnIndex(fields, CAPTION_COLUMN);
  if (caption >= 0 && shard.hasNulls?.(caption)) {
    const isNull = async (from: number, to: number) => {
      const { nulls } = await readText(shard, caption, from, to);
      return (offset: number) => nulls?.[offset];
    };
    if (await anyRow(shard, rows, isNull)) changes |= bitsOf('no-caption');
  }
  const orientation = columnIndex(fields, 'orientation');
  if (orientation >= 0 && isNumeric(fields[orientation].feature)) {
    const isTurned = async (from: number, to: number) => {
      const { values, nulls } = await readNumbers(shard, orientation, from, to);
      return (offset: number) => values[offset] > 1 && !nulls?.[offset];
    };
    if (await anyRow(shard, rows, isTurned)) changes |= bitsOf('turned');
  }
  return changes;
}

function spread<T>(items: ArrayLike<T>, most: number): T[] {
  const length = Math.min(most, items.length);
  return Array.from({ length }, (_, i) => items[Math.floor((i * items.length) / length)]);
}

/** The changes that a sample of the pictures needs. */
export async function changesInSample(shards: { file: string; rows: Uint32Array }[]) {
  const chosen = spread(
    shards.filter(({ rows }) => rows.length > 0),
    SAMPLE.shards,
  );
  let changes = 0;
  let decoded = 0;
  for (const { file, rows } of chosen) {
    const shard = await openShard({ file });
    const columns = pictureColumns(shard.fields);
    if (columns.length === 0) continue;
    const sample = spread(rows, SAMPLE.rows / chosen.length);
    for (const picture of (await readScattered(shard, sample, columns)).map(pictureIn)) {
      const header = picture && readImageHeader(picture);
      const isCostly = picture && header && !needsNoDecoding(picture, header);
      if (!isCostly || decoded++ < SAMPLE.decoded) changes |= await pictureChanges(picture);
    }
  }
  return changes;
}

export function describeHarms(changes: number): string[] {
  return CHANGE_NAMES.filter((name) => changes & bitsOf(name)).map(
    (name) => `${CHANGES[name].title}: ${CHANGES[name].harm}.`,
  );
}

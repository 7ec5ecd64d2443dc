/**
 * Tells from a shard's columns alone, without decoding a picture, what must change in its rows
 * before HunyuanDiT can train on them. Changes are given as the bits that `bitsOf` makes.
 */
import { InputError } from '../../shared/errors.ts';
import { columnIndex, isNumeric, isText, mediaKind, type Field } from '../../shared/features.ts';
import { bitsOf } from '../../shared/trainers/changes.ts';
import {
  canHoldCaptions,
  canHoldPictures,
  CAPTION_COLUMN,
  trainerCaptionColumns,
  PICTURE_COLUMN,
  pictureColumns,
  type RowPreparation,
} from '../../shared/trainers/columns.ts';
import { listSome } from '../../shared/wording.ts';
import { rangesOf, readNumbers, readText } from '../formats/columns.ts';
import { partOf, type Shard } from '../formats/shard.ts';

/** The columns that the user chose for pictures and captions, if any. */
export type ChosenColumns = Pick<RowPreparation, 'pictureColumn' | 'captionColumn'>;

/** Returns the changes that every row of the shard needs. */
export function shardChanges(
  { format, fields, wrappedMedia }: Shard,
  chosen: ChosenColumns,
): number {
  const [picture, ...others] = pictureColumns(fields, chosen.pictureColumn).map((i) => fields[i]);
  const caption = fields[trainerCaptionColumns(fields, chosen.captionColumn)[0]];
  const trainersColumn = columnIndex(fields, PICTURE_COLUMN) >= 0 ? PICTURE_COLUMN : 'binary';
  // A listing is written as a shard in any case, which is nothing to tell of.
  const isLoadable =
    (format === 'arrow' || format === 'listing') && !wrappedMedia.includes(picture?.name);
  const isPictureRead =
    picture?.name === trainersColumn && picture.feature.kind !== 'list' && others.length === 0;
  const isCaptionRead = caption?.name === CAPTION_COLUMN && isText(caption.feature);
  let changes = 0;
  if (!isLoadable) changes |= bitsOf('shard-format');
  if (!isPictureRead) changes |= bitsOf(picture ? 'picture-column' : 'undecodable');
  if (!isCaptionRead) changes |= bitsOf(caption ? 'caption-column' : 'no-caption');
  return changes;
}

/**
 * True if a test holds for any of `rows`, which must be rising. `read` loads one range of the
 * shard, and returns the test for its rows.
 */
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

/**
 * Returns the changes that any of `rows` needs. Sounds get none, since they are not for this
 * trainer at all.
 */
export async function changesInColumns(shard: Shard, rows: Uint32Array): Promise<number> {
  const { fields } = shard;
  const hasPictures = pictureColumns(fields).length > 0;
  const hasOnlySounds = !hasPictures && fields.some(({ feature }) => mediaKind(feature));
  if (rows.length === 0 || hasOnlySounds) return 0;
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

/** Refuses a choice of column that no shard has, and data without pictures. */
export function checkColumns(
  shards: Shard[],
  { pictureColumn, captionColumn }: ChosenColumns,
): void {
  const fields = shards.flatMap((shard) => shard.fields);
  const requireFitting = (
    name: string | undefined,
    what: string,
    fits: (field: Field) => boolean,
  ) => {
    const fitting = [...new Set(fields.filter(fits).map((field) => field.name))];
    if (name === undefined || fitting.includes(name)) return;
    const advice =
      fitting.length > 0
        ? `Choose one of: ${listSome(fitting, 12)}.`
        : 'No other column can either, so leave that setting out.';
    throw new InputError(`There is no column ${name} that can hold ${what}. ${advice}`);
  };
  requireFitting(pictureColumn, 'pictures', canHoldPictures);
  requireFitting(captionColumn, 'captions', canHoldCaptions);
  if (shards.every((shard) => pictureColumns(shard.fields, pictureColumn).length === 0))
    throw new InputError(
      'No column holds pictures, and the trainer takes nothing else. If a binary one does, name it with --set image_column=NAME.',
    );
}

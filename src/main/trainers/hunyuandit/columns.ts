/** What a shard's columns alone say of the changes that its rows need. */
import { InputError } from '../../../shared/errors.ts';
import { columnIndex, isText, type Field } from '../../../shared/features.ts';
import {
  bitsOf,
  canHoldCaptions,
  canHoldPictures,
  CAPTION_COLUMN,
  captionSource,
  PICTURE_COLUMN,
  pictureColumns,
  type Preparation,
} from '../../../shared/trainers/hunyuandit.ts';
import { listSome } from '../../../shared/wording.ts';
import type { Shard } from '../../formats/shard.ts';

export type Columns = Pick<Preparation, 'pictureColumn' | 'captionColumn'>;

/** Those that every row of the shard needs. */
export function shardChanges({ format, fields, wrappedMedia }: Shard, chosen: Columns): number {
  const [picture, ...others] = pictureColumns(fields, chosen.pictureColumn).map((i) => fields[i]);
  const caption = fields[captionSource(fields, chosen.captionColumn)];
  const read = columnIndex(fields, PICTURE_COLUMN) >= 0 ? PICTURE_COLUMN : 'binary';
  const isLoadable = format === 'arrow' && !wrappedMedia.includes(picture?.name);
  const isPictureRead =
    picture?.name === read && picture.feature.kind !== 'list' && others.length === 0;
  const isCaptionRead = caption?.name === CAPTION_COLUMN && isText(caption.feature);
  return (
    (isLoadable ? 0 : bitsOf('shard-format')) |
    (isPictureRead ? 0 : bitsOf(picture ? 'picture-column' : 'undecodable')) |
    (isCaptionRead ? 0 : bitsOf(caption ? 'caption-column' : 'no-caption'))
  );
}

/** Refuses a choice of column that no shard has, and data without pictures. */
export function checkColumns(shards: Shard[], { pictureColumn, captionColumn }: Columns): void {
  const fields = shards.flatMap((shard) => shard.fields);
  const check = (name: string | undefined, what: string, fits: (field: Field) => boolean) => {
    const able = [...new Set(fields.filter(fits).map((field) => field.name))];
    if (name === undefined || able.includes(name)) return;
    throw new InputError(
      `There is no column ${name} that can hold ${what}. Choose one of: ${listSome(able, 12) || 'none'}.`,
    );
  };
  check(pictureColumn, 'pictures', canHoldPictures);
  check(captionColumn, 'captions', canHoldCaptions);
  if (shards.every((shard) => pictureColumns(shard.fields, pictureColumn).length === 0))
    throw new InputError(
      'No column holds pictures, and HunyuanDiT trains on nothing else. If a binary one does, name it with --set image_column=NAME.',
    );
}

/** Which columns a trainer gets its pictures and captions from. */
import { captionColumns, columnIndex, isBinary, mediaKind, type Field } from '../features.ts';

/** The names that HunyuanDiT reads. */
export const PICTURE_COLUMN = 'image';
export const CAPTION_COLUMN = 'text_zh';

/** The user's say in preparing rows. The columns are found by their names unless they are given. */
export interface Preparation {
  trainer: 'hunyuandit';
  /** Such as #ffffff. */
  background: string;
  pictureColumn?: string;
  captionColumn?: string;
}

/** As a WebDataset names its columns, one for each format. */
const EXTENSION = /^(jpe?g|png|webp|gif|bmp|tiff?|avif|hei[cf]|hif|jxl)$/i;

export function canHoldPictures({ feature }: Field): boolean {
  return mediaKind(feature) === 'image' || isBinary(feature);
}

export function canHoldCaptions({ feature }: Field): boolean {
  return feature.kind === 'label' || (feature.kind === 'value' && !isBinary(feature));
}

/** Where a row's picture is: in the first of these columns that has one. */
export function pictureColumns(fields: Field[], chosen?: string): number[] {
  const able = [...fields.keys()].filter((column) => canHoldPictures(fields[column]));
  const named = (name?: string) => able.filter((column) => fields[column].name === name);
  const candidates = [
    named(chosen),
    named(PICTURE_COLUMN),
    named('binary'),
    able.filter((column) => EXTENSION.test(fields[column].name)),
    able.filter((column) => mediaKind(fields[column].feature)).slice(0, 1),
  ];
  return candidates.find((columns) => columns.length > 0) ?? [];
}

/** Where a row's caption is: in the first of these columns that is not null. */
export function captionSources(fields: Field[], chosen?: string): number[] {
  const column = chosen === undefined ? -1 : columnIndex(fields, chosen);
  return column >= 0 && canHoldCaptions(fields[column]) ? [column] : captionColumns(fields);
}

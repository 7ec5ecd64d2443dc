/** Which columns a trainer gets its pictures, captions, masks and control pictures from. */
import { captionColumns, columnIndex, isBinary, mediaKind, type Field } from '../features.ts';
import { CONTROL_NAME, LOSS_MASK_NAME } from '../picture-roles.ts';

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
  const pictures = able.filter((column) => mediaKind(fields[column].feature));
  const isPartner = (name: string) => LOSS_MASK_NAME.test(name) || CONTROL_NAME.test(name);
  const candidates = [
    named(chosen),
    named(PICTURE_COLUMN),
    named('binary'),
    able.filter((column) => EXTENSION.test(fields[column].name)),
    pictures.filter((column) => !isPartner(fields[column].name)).slice(0, 1),
    pictures.slice(0, 1),
  ];
  return candidates.find((columns) => columns.length > 0) ?? [];
}

/** Where a row's caption is: in the first of these columns that is not null. */
export function captionSources(fields: Field[], chosen?: string): number[] {
  const column = chosen === undefined ? -1 : columnIndex(fields, chosen);
  return column >= 0 && canHoldCaptions(fields[column]) ? [column] : captionColumns(fields);
}

/** The columns of a row's second pictures. */
export interface Partners {
  mask?: string;
  controls: string[];
}

/** Those that could be: a column of single pictures that is not the row's own. */
export function partnerChoices(fields: Field[], chosenPicture?: string): string[] {
  const own = pictureColumns(fields, chosenPicture);
  const others = fields.filter(({ feature }, at) => feature.kind === 'image' && !own.includes(at));
  return others.map(({ name }) => name);
}

export function usualPartners(fields: Field[], chosenPicture?: string): Partners {
  const names = partnerChoices(fields, chosenPicture);
  const mask = names.find((name) => LOSS_MASK_NAME.test(name));
  return { mask, controls: names.filter((name) => name !== mask && CONTROL_NAME.test(name)) };
}

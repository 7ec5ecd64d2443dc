/**
 * Which columns a trainer gets its pictures, captions and partners from. The partners of a picture
 * are its mask and its control pictures.
 */
import { captionColumns, columnIndex, isBinary, mediaKind, type Field } from '../features.ts';
import { CONTROL_NAME, LOSS_MASK_NAME } from '../picture-roles.ts';

/** The names that HunyuanDiT reads. */
export const PICTURE_COLUMN = 'image';
export const CAPTION_COLUMN = 'text_zh';

/**
 * The user's choices in preparing rows for HunyuanDiT. A column that is not given is found by its
 * name.
 */
export interface RowPreparation {
  trainer: 'hunyuandit';
  /** The colour that replaces transparency, such as #ffffff. */
  background: string;
  pictureColumn?: string;
  captionColumn?: string;
}

/** A WebDataset has a column for each format, named after its extension. */
const EXTENSION = /^(jpe?g|png|webp|gif|bmp|tiff?|avif|hei[cf]|hif|jxl)$/i;

export function canHoldPictures({ feature }: Field): boolean {
  return mediaKind(feature) === 'image' || isBinary(feature);
}

export function canHoldCaptions({ feature }: Field): boolean {
  return feature.kind === 'label' || (feature.kind === 'value' && !isBinary(feature));
}

/** Returns the columns to look in for a row's picture, which is in the first that has one. */
export function pictureColumns(fields: Field[], chosen?: string): number[] {
  const possible = [...fields.keys()].filter((column) => canHoldPictures(fields[column]));
  const named = (name?: string) => possible.filter((column) => fields[column].name === name);
  const pictures = possible.filter((column) => mediaKind(fields[column].feature));
  const isPartner = (name: string) => LOSS_MASK_NAME.test(name) || CONTROL_NAME.test(name);
  const candidates = [
    named(chosen),
    named(PICTURE_COLUMN),
    named('binary'),
    possible.filter((column) => EXTENSION.test(fields[column].name)),
    pictures.filter((column) => !isPartner(fields[column].name)).slice(0, 1),
    pictures.slice(0, 1),
  ];
  return candidates.find((columns) => columns.length > 0) ?? [];
}

/** Returns the columns to look in for a row's caption, which is in the first that is not null. */
export function trainerCaptionColumns(fields: Field[], chosen?: string): number[] {
  const column = chosen === undefined ? -1 : columnIndex(fields, chosen);
  return column >= 0 && canHoldCaptions(fields[column]) ? [column] : captionColumns(fields);
}

/** The names of the columns that hold a row's mask and control pictures. */
export interface PartnerColumns {
  mask?: string;
  controls: string[];
}

/**
 * Returns the columns that could hold partners: those of single pictures, other than the main one.
 */
export function partnerChoices(fields: Field[], chosenPicture?: string): string[] {
  const main = pictureColumns(fields, chosenPicture);
  const others = fields.filter(({ feature }, at) => feature.kind === 'image' && !main.includes(at));
  return others.map(({ name }) => name);
}

/** Returns the partners that the names of the columns suggest. */
export function usualPartners(fields: Field[], chosenPicture?: string): PartnerColumns {
  const names = partnerChoices(fields, chosenPicture);
  const mask = names.find((name) => LOSS_MASK_NAME.test(name));
  return { mask, controls: names.filter((name) => name !== mask && CONTROL_NAME.test(name)) };
}

/** What HunyuanDiT's loader reads, and what has to change in a row before it trains as it is shown. */
import { captionColumns, columnIndex, isBinary, mediaKind, type Field } from '../features.ts';

export const PICTURE_COLUMN = 'image';
export const CAPTION_COLUMN = 'text_zh';

/** `title` names the rows, `change` says what the export does, and `harm` what would happen without. */
export const CHANGES = {
  'shard-format': {
    title: 'In a shard that IndexKits cannot load',
    change: 'copied to a plain Arrow file',
    harm: 'they do not load',
  },
  'picture-column': {
    title: 'Picture in another column',
    change: 'moved to image',
    harm: 'they train as white squares',
  },
  'caption-column': {
    title: 'Caption in another column',
    change: 'moved to text_zh',
    harm: 'they train without their captions',
  },
  'no-caption': {
    title: 'No caption',
    change: 'given empty text',
    harm: 'a null trains as the word "None", and a missing column as a fixed prompt',
  },
  turned: {
    title: 'Turned by EXIF',
    change: 'turned upright',
    harm: 'they train sideways or mirrored',
  },
  transparent: {
    title: 'Transparent',
    change: 'laid over the background',
    harm: 'the colours under the transparency show, often black',
  },
  deep: {
    title: 'More than 8 bits',
    change: 'scaled to 8 bits',
    harm: 'grey ones train as nearly white',
  },
  format: {
    title: 'In a format that Pillow 10 does not open',
    change: 'converted',
    harm: 'they train as white squares',
  },
  undecodable: {
    title: 'Picture missing or broken',
    change: 'left out',
    harm: 'they train as white squares',
  },
  'too-large': {
    title: 'Over 179 megapixels',
    change: 'left out',
    harm: 'Pillow refuses them, so they train as white squares',
  },
};
export type ChangeName = keyof typeof CHANGES;

export const CHANGE_NAMES = Object.keys(CHANGES).filter((name): name is ChangeName =>
  Object.hasOwn(CHANGES, name),
);

/** A row's changes are kept as one number, with a bit for each. */
export function bitsOf(...names: ChangeName[]): number {
  return names.reduce((bits, name) => bits | (1 << CHANGE_NAMES.indexOf(name)), 0);
}

export const LEFT_OUT = bitsOf('undecodable', 'too-large');
export const CONVERTED = bitsOf('turned', 'transparent', 'deep', 'format');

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

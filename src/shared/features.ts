/** The types of columns, and what can be told about a dataset from its columns alone. */
import { InputError } from './errors.ts';
import { freeName } from './text.ts';
import { listSome } from './wording.ts';

/** The type of a column, after the feature system of Hugging Face `datasets`. */
export type Feature =
  | { kind: 'value'; dtype: string }
  | { kind: 'label'; names: string[] }
  | { kind: 'list'; item: Feature; length?: number; large?: boolean }
  /** `pair` marks the key and value of an Arrow map, which print as a pair. */
  | { kind: 'struct'; fields: Field[]; pair?: boolean }
  | { kind: 'array'; shape: (number | null)[]; dtype: string }
  | { kind: 'translation'; languages: string[] }
  | { kind: 'translations'; languages: string[] | null }
  | { kind: 'image' }
  | { kind: 'audio'; samplingRate?: number }
  | { kind: 'unsupported'; type: string };

/**
 * A column: its name and type. Fields are kept in a list, since Arrow allows a name twice and
 * objects reorder names like "2020".
 */
export interface Field {
  name: string;
  feature: Feature;
}

export type MediaKind = 'image' | 'audio';

/** A feature with its shorthand spelt out as the values, lists and structs that store it. */
type StorageFeature = Exclude<
  Feature,
  { kind: 'label' | 'array' | 'translation' | 'translations' }
>;

/** The feature of single values of a dtype, such as `int64`. */
export function valueFeature(dtype: string): StorageFeature {
  return { kind: 'value', dtype };
}

/**
 * How a feature is stored: a label as an int64, an array as nested lists, and translations as a
 * struct.
 */
export function storageFeature(feature: Feature): StorageFeature {
  switch (feature.kind) {
    case 'label':
      return valueFeature('int64');
    case 'array':
      return feature.shape.reduce<StorageFeature>(
        (item) => ({ kind: 'list', item }),
        valueFeature(feature.dtype),
      );
    case 'translation': {
      const fields = [...feature.languages].sort().map((name) => ({ name, feature: TEXT }));
      return { kind: 'struct', fields };
    }
    case 'translations': {
      const texts: Feature = { kind: 'list', item: TEXT };
      const fields = ['language', 'translation'].map((name) => ({ name, feature: texts }));
      return { kind: 'struct', fields };
    }
    default:
      return feature;
  }
}

export const TEXT = valueFeature('string');

/**
 * The column, in shards written for a trainer, with the MD5 of a picture that had to be converted.
 * `md5` stays that of the original, which is what lists name.
 */
export const CONVERTED_MD5 = 'converted_md5';

export function isText(feature: Feature): boolean {
  return feature.kind === 'value' && feature.dtype.includes('string');
}

export function isInteger(feature: Feature): boolean {
  return feature.kind === 'label' || (feature.kind === 'value' && /^u?int/.test(feature.dtype));
}

/** True for what a numeric rule reads as a number; booleans count as 0 and 1. */
export function isNumeric(feature: Feature): boolean {
  return isInteger(feature) || (feature.kind === 'value' && /^(float|bool)/.test(feature.dtype));
}

/**
 * True for the columns that the user may edit: texts and labels, but not those that identify a
 * file.
 */
export function isEditable({ name, feature }: Field): boolean {
  return feature.kind === 'label' || (isText(feature) && name !== 'md5' && name !== 'file_name');
}

export function isBinary(feature: Feature): boolean {
  return feature.kind === 'value' && feature.dtype.includes('binary');
}

/** The kind of media that a column holds, directly or as a list. */
export function mediaKind(feature: Feature): MediaKind | undefined {
  if (feature.kind === 'list') return mediaKind(feature.item);
  return feature.kind === 'image' || feature.kind === 'audio' ? feature.kind : undefined;
}

export function isSupported(feature: Feature): boolean {
  return !containsFeature(feature, ({ kind }) => kind === 'unsupported');
}

/** True if `test` holds for the feature or for anything nested in it. */
export function containsFeature(feature: Feature, test: (feature: Feature) => boolean): boolean {
  if (
    feature.kind === 'struct' &&
    feature.fields.some((field) => containsFeature(field.feature, test))
  )
    return true;
  return test(feature) || (feature.kind === 'list' && containsFeature(feature.item, test));
}

/** True if there is media at any depth. `mediaKind` looks only through lists. */
export function containsMedia(feature: Feature): boolean {
  return containsFeature(feature, (each) => !!mediaKind(each));
}

/** The place of the first column of this name, or -1. */
export function columnIndex(fields: readonly Field[], name: string): number {
  return fields.findIndex((field) => field.name === name);
}

/** The names of the fields, with a number added to each repeated one, since JSON has a key once. */
export function distinctNames(fields: readonly Field[]): string[] {
  const taken = new Set<string>();
  for (const { name } of fields) taken.add(freeName(name, (other) => taken.has(other)));
  return [...taken];
}

/** The names that trainers and Hub datasets give to columns of captions, in order of preference. */
const CAPTION_NAMES = [
  'text_zh',
  'text',
  'caption',
  'prompt',
  'transcription',
  'sentence',
  'txt',
  'transcript',
];

/**
 * The places of the columns that hold captions. Data that was merged from several sources may have
 * several, and a row's caption is in the first that is not null.
 */
export function captionColumns(fields: readonly Field[]): number[] {
  const found = CAPTION_NAMES.map((name) => columnIndex(fields, name));
  return found.filter((column) => column >= 0 && isText(fields[column].feature));
}

/** The place of the first column that holds captions, or -1. */
export function captionColumn(fields: readonly Field[]): number {
  return captionColumns(fields)[0] ?? -1;
}

/**
 * The name of the first column of captions, or the name that one will get when the first caption is
 * written.
 */
export function usualCaptionName(fields: readonly Field[]): string {
  const free = ['text', 'caption', 'prompt'].find((name) => columnIndex(fields, name) < 0);
  return fields[captionColumn(fields)]?.name ?? free ?? 'txt';
}

/**
 * The columns in which to look for a row's value of `name`. For the first column of captions that
 * is all of them, and for any other column, itself.
 */
export function columnsToLookIn(fields: readonly Field[], name: string): string[] {
  const captions = captionColumns(fields).map((column) => fields[column].name);
  return captions[0] === name ? captions : [name];
}

/** A one-line name for a feature, as `datasets` would call it. */
export function describeFeature(feature: Feature): string {
  switch (feature.kind) {
    case 'value':
      return feature.dtype;
    case 'label':
      return `ClassLabel(${feature.names.length})`;
    case 'list': {
      const length = feature.length === undefined ? '' : `, ${feature.length}`;
      return `${feature.large ? 'LargeList' : 'List'}(${describeFeature(feature.item)}${length})`;
    }
    case 'struct':
      return `{${feature.fields.map((f) => `${f.name}: ${describeFeature(f.feature)}`).join(', ')}}`;
    case 'array': {
      const shape = feature.shape.map((side) => side ?? '?').join('×');
      return `Array${feature.shape.length}D(${shape}, ${feature.dtype})`;
    }
    case 'translation':
      return `Translation(${feature.languages.join(', ')})`;
    case 'translations':
      return `TranslationVariableLanguages(${feature.languages?.join(', ') ?? ''})`;
    case 'image':
      return 'Image';
    case 'audio':
      return feature.samplingRate ? `Audio(${feature.samplingRate} Hz)` : 'Audio';
    case 'unsupported':
      return `${feature.type} (not supported)`;
  }
}

/** The place of the column of this name. Throws an InputError if there is none. */
export function requireColumn(fields: Field[], name: string): number {
  const column = columnIndex(fields, name);
  if (column >= 0) return column;
  const names = fields.map((field) => field.name);
  throw new InputError(`There is no column ${name}. The columns are ${listSome(names, 12)}.`);
}

export function firstMediaKind(fields: Field[]): MediaKind | undefined {
  return fields.map(({ feature }) => mediaKind(feature)).find(Boolean);
}

/** True for audio without pictures. */
export function isAudioOnly(fields: readonly Field[]): boolean {
  const has = (kind: MediaKind) => fields.some(({ feature }) => feature.kind === kind);
  return has('audio') && !has('image');
}

/** True for pictures, and for a table that gives their sizes. */
export function hasSizes(fields: readonly Field[]): boolean {
  const hasPictures = fields.some(({ feature }) => mediaKind(feature) === 'image');
  return hasPictures || columnIndex(fields, 'height') >= 0;
}

export function isSortable(feature: Feature): boolean {
  return feature.kind === 'label' || (feature.kind === 'value' && !isBinary(feature));
}

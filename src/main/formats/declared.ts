/**
 * Combines a file's physical types with the features that `datasets` declared in its metadata. A
 * column stored as `{bytes, path}`, say, may be declared to be an image.
 */
import { InputError } from '../../shared/errors.ts';
import { featureFromJson, fieldsToJson } from '../../shared/features-json.ts';
import * as features from '../../shared/features.ts';
import type { Feature, Field } from '../../shared/features.ts';
import { memberAt, parseJson, stringifyJson, toJson } from '../../shared/json.ts';
import { memorySource } from './bytes.ts';
import { isBytes, type Cell } from './cell.ts';
import { castCell } from './to-cell.ts';

/** The key under which `datasets` keeps features in a file's metadata. */
export const METADATA_KEY = 'huggingface';

/** The value for that key which declares these fields. */
export function featuresMetadata(fields: readonly Field[]): string {
  return stringifyJson(toJson({ info: { features: fieldsToJson(fields) } }));
}

/**
 * Binary columns with these names are media, declared or not. IndexKits reads pictures from
 * `image`, or else `binary`.
 */
const MEDIA_BY_NAME = new Map<string, Feature>([
  ['image', { kind: 'image' }],
  ['binary', { kind: 'image' }],
  ['audio', { kind: 'audio' }],
]);

interface DeclaredColumn extends Field {
  /** Turns a physical cell into the feature's, where they differ. */
  unwrap?: (cell: Cell) => Cell;
}

/** The feature that a column or a part of one is read as, and how to get its cells. */
type Resolved = Omit<DeclaredColumn, 'name'>;

function resolveMedia(declared: Feature, physical: Feature): Resolved {
  if (features.isBinary(physical)) return { feature: declared };
  const fields = physical.kind === 'struct' ? physical.fields : [];
  const [bytesAt, pathAt] = ['bytes', 'path'].map((name) => features.columnIndex(fields, name));
  if (bytesAt < 0) return { feature: physical };
  const unwrap = (cell: Cell): Cell => {
    if (!Array.isArray(cell)) return null;
    const bytes = cell[bytesAt];
    const path = cell[pathAt];
    if (typeof path !== 'string') return bytes;
    // A cell with only a path keeps it on an empty source, for `linked-media.ts` to follow.
    return { ...(isBytes(bytes) ? bytes : memorySource(new Uint8Array())), path };
  };
  return { feature: declared, unwrap };
}

function resolveStruct(declared: Field[], physical: Field[]): Resolved {
  const columns = physical.map(({ name, feature }) => ({
    name,
    ...resolve(declared.find((field) => field.name === name)?.feature, feature),
  }));
  const fields = columns.map(({ name, feature }) => ({ name, feature }));
  const unwrapMember = (member: Cell, i: number) => {
    const { unwrap } = columns[i];
    return unwrap ? unwrap(member) : member;
  };
  const unwrap = (cell: Cell) => (Array.isArray(cell) ? cell.map(unwrapMember) : cell);
  return {
    feature: { kind: 'struct', fields },
    unwrap: columns.some((column) => column.unwrap) ? unwrap : undefined,
  };
}

/**
 * Spells a type without the lengths of lists and the widths of offsets, which Parquet does not
 * keep.
 */
function outline(feature: Feature): string {
  const type = features.storageFeature(feature);
  if (type.kind === 'list') return `[${outline(type.item)}]`;
  if (type.kind !== 'struct') return features.describeFeature(type).replace(/^large_|_view$/, '');
  return JSON.stringify(type.fields.map((field) => [field.name, outline(field.feature)]));
}

function timeKindOf(feature: Feature): string | undefined {
  return /^(timestamp|time|date)/.exec(outline(feature))?.[0];
}

/** The `declared` feature wherever it fits the `physical` type, and elsewhere that type. */
function resolve(declared: Feature | undefined, physical: Feature): Resolved {
  if (!declared) return { feature: physical };
  if (declared.kind === 'image' || declared.kind === 'audio')
    return resolveMedia(declared, physical);
  if (declared.kind === 'label')
    return { feature: features.isInteger(physical) ? declared : physical };
  if (declared.kind === 'struct' && physical.kind === 'struct') {
    return resolveStruct(declared.fields, physical.fields);
  }
  if (declared.kind === 'list' && physical.kind === 'list') {
    const { feature: item, unwrap } = resolve(declared.item, physical.item);
    return {
      feature: { ...physical, ...declared, item },
      unwrap: unwrap && ((cell) => (Array.isArray(cell) ? cell.map(unwrap) : cell)),
    };
  }
  if (outline(declared) === outline(physical)) return { feature: declared };
  // Parquet has no times in whole seconds and no date64, and stores those in another unit.
  const kind = timeKindOf(declared);
  const isInOtherUnit = /\[s\b|date64/.test(outline(declared));
  if (!kind || kind !== timeKindOf(physical) || !isInOtherUnit) return { feature: physical };
  return { feature: declared, unwrap: (cell) => castCell(cell, physical, declared) };
}

/** Parses the metadata, and returns a function that gives the feature declared for a column. */
function readDeclaredFeatures(metadata: string | undefined): (name: string) => Feature | undefined {
  // Metadata only refines the physical types, so a file opens even if it is unreadable.
  const unlessUnreadable = <T>(read: () => T) => {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const json = unlessUnreadable(() => parseJson(metadata ?? '{}'));
  const all = memberAt(json, 'info', 'features');
  return (name) => unlessUnreadable(() => featureFromJson(memberAt(all, name) ?? null, name));
}

/** A file's columns as they are to be read, given their `physical` types and its metadata. */
export function declareColumns(physical: Field[], metadata: string | undefined): DeclaredColumn[] {
  const declaredFor = readDeclaredFeatures(metadata);
  return physical.map(({ name, feature }) => {
    const declared = declaredFor(name);
    const mayBeMedia = !declared || declared.kind === 'struct' || features.isBinary(declared);
    const byName = resolve(mayBeMedia ? MEDIA_BY_NAME.get(name) : undefined, feature);
    const isMediaByName = byName.feature !== feature;
    return { name, ...(isMediaByName ? byName : resolve(declared, feature)) };
  });
}

/** Lays the features that `datasets` declared in a file's metadata over its physical types. */
import { InputError } from '../../shared/errors.ts';
import { featureFromJson, fieldsToJson } from '../../shared/features-json.ts';
import * as features from '../../shared/features.ts';
import type { Feature, Field } from '../../shared/features.ts';
import { member, parseJson, stringifyJson, toJson } from '../../shared/json.ts';
import { memorySource } from './bytes.ts';
import { isBytes, type Cell } from './cell.ts';
import { castCell } from './to-cell.ts';

export const METADATA_KEY = 'huggingface';

export function featuresMetadata(fields: readonly Field[]): string {
  return stringifyJson(toJson({ info: { features: fieldsToJson(fields) } }));
}

/** IndexKits reads pictures from `image`, or else `binary`. */
const MEDIA_BY_NAME = new Map<string, Feature>([
  ['image', { kind: 'image' }],
  ['binary', { kind: 'image' }],
  ['audio', { kind: 'audio' }],
]);

export interface Column extends Field {
  /** Turns a physical cell into the feature's, where they differ. */
  unwrap?: (cell: Cell) => Cell;
}

type Overlay = Omit<Column, 'name'>;

function overlayMedia(declared: Feature, physical: Feature): Overlay {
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

function overlayStruct(declared: Field[], physical: Field[]): Overlay {
  const columns = physical.map(({ name, feature }) => ({
    name,
    ...overlay(declared.find((field) => field.name === name)?.feature, feature),
  }));
  const fields = columns.map(({ name, feature }) => ({ name, feature }));
  const unwrap = (cell: Cell) =>
    Array.isArray(cell)
      ? cell.map((item, i) => (columns[i].unwrap ?? ((same) => same))(item))
      : cell;
  return {
    feature: { kind: 'struct', fields },
    unwrap: columns.some((column) => column.unwrap) ? unwrap : undefined,
  };
}

/** The type with list lengths and widths, which Parquet does not keep, left out. */
function outline(feature: Feature): string {
  const type = features.stored(feature);
  if (type.kind === 'list') return `[${outline(type.item)}]`;
  if (type.kind !== 'struct') return features.describeFeature(type).replace(/^large_|_view$/, '');
  return JSON.stringify(type.fields.map((field) => [field.name, outline(field.feature)]));
}

function overlay(declared: Feature | undefined, physical: Feature): Overlay {
  if (!declared) return { feature: physical };
  if (declared.kind === 'image' || declared.kind === 'audio')
    return overlayMedia(declared, physical);
  if (declared.kind === 'label')
    return { feature: features.isInteger(physical) ? declared : physical };
  if (declared.kind === 'struct' && physical.kind === 'struct') {
    return overlayStruct(declared.fields, physical.fields);
  }
  if (declared.kind === 'list' && physical.kind === 'list') {
    const { feature: item, unwrap } = overlay(declared.item, physical.item);
    return {
      feature: { ...physical, ...declared, item },
      unwrap: unwrap && ((cell) => (Array.isArray(cell) ? cell.map(unwrap) : cell)),
    };
  }
  if (outline(declared) === outline(physical)) return { feature: declared };
  // Parquet has no times in whole seconds and no date64, and stores those in another unit.
  const [wanted, found] = [declared, physical].map(
    (each) => /^(timestamp|time|date)/.exec(outline(each))?.[0],
  );
  const isCoarser = /\[s\b|date64/.test(outline(declared));
  if (!wanted || wanted !== found || !isCoarser) return { feature: physical };
  return { feature: declared, unwrap: (cell) => castCell(cell, physical, declared) };
}

function declaredFeature(metadata: string | undefined): (name: string) => Feature | undefined {
  // Metadata only refines the physical types, so a file opens even if it is unreadable.
  const attempt = <T>(read: () => T) => {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const all = member(
    attempt(() => parseJson(metadata ?? '{}')),
    'info',
    'features',
  );
  return (name) => attempt(() => featureFromJson(member(all, name) ?? null, name));
}

export function declareColumns(physical: Field[], metadata: string | undefined): Column[] {
  const declared = declaredFeature(metadata);
  return physical.map(({ name, feature }) => {
    const given = declared(name);
    const isPlain = !given || given.kind === 'struct' || features.isBinary(given);
    const guessed = overlay(isPlain ? MEDIA_BY_NAME.get(name) : undefined, feature);
    return { name, ...(guessed.feature === feature ? overlay(given, feature) : guessed) };
  });
}

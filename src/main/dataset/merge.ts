/** Merges the columns of several shards or sources into one list. */
import {
  describeFeature,
  isInteger,
  isNumeric,
  isText,
  TEXT,
  valueFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import type { Shard } from '../formats/shard.ts';
import { keyOf } from '../system/fingerprint.ts';

/** Arrow's large types differ only in the width of their offsets, so they count as the same. */
function typeKey({ feature }: Field): string {
  return keyOf(feature).replaceAll('large_', '');
}

function isNullType({ feature }: Field): boolean {
  return describeFeature(feature) === 'null';
}

/**
 * Adds a shard's columns to `fields`, which holds those of the shards before it. A column of type
 * `null` takes the other's type. Any other difference of types goes to `onClash`.
 */
export function mergeFields(
  fields: Field[],
  shard: Pick<Shard, 'fields'>,
  onClash: (field: Field, earlier: Field) => void,
) {
  const unmatched = new Set(fields);
  for (const field of shard.fields) {
    const earlier = [...unmatched].find(({ name }) => name === field.name);
    if (!earlier) {
      fields.push({ ...field });
      continue;
    }
    unmatched.delete(earlier);
    const isClash = typeKey(earlier) !== typeKey(field) && !isNullType(field);
    if (isNullType(earlier)) earlier.feature = field.feature;
    else if (isClash) onClash(field, earlier);
  }
}

function joinClasses(a: string[], b: string[]): Feature {
  return { kind: 'label', names: [...new Set([...a, ...b])] };
}

/** True for a type of single texts or numbers. */
export function isPlainValue(feature: Feature): boolean {
  return isText(feature) || isNumeric(feature);
}

/**
 * Returns a type that holds the values of both, if they are of one kind: numbers, texts, classes,
 * sounds, or lists of those.
 */
function widerType(a: Feature, b: Feature): Feature | undefined {
  if (a.kind === 'label' && b.kind === 'label') return joinClasses(a.names, b.names);
  if (a.kind === 'list' && b.kind === 'list') {
    const item = widerType(a.item, b.item);
    return item && { kind: 'list', item };
  }
  if (a.kind === 'audio' && b.kind === 'audio') return { kind: 'audio' };
  if (isText(a) && isText(b)) return a;
  const isNumber = (feature: Feature) =>
    feature.kind === 'value' && /^(u?int|float)/.test(feature.dtype);
  if (!isNumber(a) || !isNumber(b)) return undefined;
  return valueFeature(isInteger(a) && isInteger(b) ? 'int64' : 'float64');
}

/** The columns of one source or shard. */
interface ColumnsToMerge {
  /** What a message about a clash calls that source or shard. */
  name: string;
  fields: Field[];
  /**
   * If true, a column that is text here and numbers elsewhere, or the reverse, becomes text.
   * Otherwise the first type stands.
   */
  settlesAsText: boolean;
}

/**
 * Merges columns by name, widening their types and joining the classes of labels. Returns them with
 * a message for each column whose types clash.
 */
export function mergeByName(all: ColumnsToMerge[]): { fields: Field[]; clashes: string[] } {
  const fields: Field[] = [];
  const firstWith = new Map<string, ColumnsToMerge>();
  const clashes = new Map<string, string>();
  for (const own of all) {
    mergeFields(fields, own, ({ name, feature }, earlier) => {
      const first = firstWith.get(name) ?? own;
      const wider = widerType(earlier.feature, feature);
      if (wider) {
        earlier.feature = wider;
        return;
      }
      const becomesText =
        (own.settlesAsText || first.settlesAsText) &&
        isPlainValue(feature) &&
        isPlainValue(earlier.feature);
      const outcome = becomesText ? 'so it is read as text' : 'so it may not export';
      const clash = `The column ${name} is ${describeFeature(earlier.feature)} in ${first.name} and ${describeFeature(feature)} in ${own.name}, ${outcome}. Give it one type, or rename it in one.`;
      if (!clashes.has(name)) clashes.set(name, clash);
      if (becomesText) earlier.feature = TEXT;
    });
    for (const { name } of own.fields) if (!firstWith.has(name)) firstWith.set(name, own);
  }
  return { fields, clashes: [...clashes.values()] };
}

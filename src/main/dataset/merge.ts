import {
  describeFeature,
  isInteger,
  isNumeric,
  isText,
  TEXT,
  value,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import type { Shard } from '../formats/shard.ts';
import { keyOf } from '../system/fingerprint.ts';

/** Adds a shard's columns to those of the shards before it. A type may only fill in for `null`. */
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
    const [known, found] = [earlier, field].map(({ feature }) =>
      keyOf(feature).replaceAll('large_', ''),
    );
    if (describeFeature(earlier.feature) === 'null') earlier.feature = field.feature;
    else if (known !== found && describeFeature(field.feature) !== 'null') onClash(field, earlier);
  }
}

function joinClasses(a: string[], b: string[]): Feature {
  return { kind: 'label', names: [...new Set([...a, ...b])] };
}

export function isPlainValue(feature: Feature): boolean {
  return isText(feature) || isNumeric(feature);
}

/** The type that holds the values of both without loss, where both are numbers or both classes. */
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
  return value(isInteger(a) && isInteger(b) ? 'int64' : 'float64');
}

export interface Merging {
  /** What a clash calls it. */
  name: string;
  fields: Field[];
  /** Whether a clash of plain values with it is settled as text. Otherwise the first type stands. */
  settlesAsText: boolean;
}

/** Merges columns by name, and so the classes of labels. Each clash of types is told with both sides. */
export function mergeByName(all: Merging[]): { fields: Field[]; clashes: string[] } {
  const fields: Field[] = [];
  const firstWith = new Map<string, Merging>();
  const clashes = new Map<string, string>();
  for (const own of all) {
    mergeFields(fields, own, ({ name, feature }, earlier) => {
      const first = firstWith.get(name) ?? own;
      const wider = widerType(earlier.feature, feature);
      if (wider) return void (earlier.feature = wider);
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

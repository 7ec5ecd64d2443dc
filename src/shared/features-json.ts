/**
 * Features to and from the JSON in which Hugging Face `datasets` stores them. A `place` is the
 * dotted name of a feature, for messages.
 */
import { isDtype } from './dtypes.ts';
import { InputError } from './errors.ts';
import { distinctNames, valueFeature, type Feature, type Field } from './features.ts';
import { toJson, type Json, type JsonObject } from './json.ts';

const DTYPE_ALIASES = new Map([
  ['double', 'float64'],
  ['float', 'float32'],
  ['halffloat', 'float16'],
  ['date32[day]', 'date32'],
  ['date64[ms]', 'date64'],
]);

function refuse(place: string, reason: string): never {
  throw new InputError(`feature "${place}" ${reason}`);
}

function readDtype(json: Json | undefined, place: string): string {
  const name = typeof json === 'string' ? (DTYPE_ALIASES.get(json) ?? json) : '';
  if (isDtype(name)) return name;
  refuse(place, `has the unknown dtype "${name}". Use one such as string, int64 or float32.`);
}

function readNames(json: Json | undefined, place: string, key: string): string[] {
  if (!Array.isArray(json)) refuse(place, `needs "${key}" as a list.`);
  return json.map(String);
}

/** Reads an `Array2D` to `Array5D`. */
function readArray(json: JsonObject, dimensions: number, place: string): Feature {
  const sides = json.get('shape');
  const isSide = (side: Json, axis: number) =>
    (typeof side === 'bigint' && side >= 0) || (side === null && axis === 0);
  if (!Array.isArray(sides) || sides.length !== dimensions || !sides.every(isSide)) {
    refuse(place, `needs a "shape" of ${dimensions} sizes, of which only the first may be null.`);
  }
  const shape = sides.map((side) => (side === null ? null : Number(side)));
  return { kind: 'array', shape, dtype: readDtype(json.get('dtype'), place) };
}

function readList(json: JsonObject, type: string, place: string): Feature {
  const item = featureFromJson(json.get('feature') ?? null, place);
  if (type === 'LargeList') return { kind: 'list', item, large: true };
  const length = Number(json.get('length') ?? -1);
  const listOf = (of: Feature): Feature => ({
    kind: 'list',
    item: of,
    ...(length >= 0 && { length }),
  });
  if (type === 'List' || item.kind !== 'struct') return listOf(item);
  // The older Sequence stores a list of dicts as a dict of lists.
  const fields = item.fields.map(({ name, feature }) => ({ name, feature: listOf(feature) }));
  return { kind: 'struct', fields };
}

export function featureFromJson(json: Json, place: string): Feature {
  if (typeof json === 'string') return valueFeature(readDtype(json, place));
  if (Array.isArray(json) && json.length === 1) {
    return { kind: 'list', item: featureFromJson(json[0], place) };
  }
  if (!(json instanceof Map)) refuse(place, 'must be an object with a "_type".');
  const type = json.get('_type');
  if (typeof type !== 'string') return { kind: 'struct', fields: fieldsFromJson(json, place) };
  const dimensions = /^Array([2-5])D$/.exec(type);
  if (dimensions) return readArray(json, Number(dimensions[1]), place);
  switch (type) {
    case 'Value':
      return valueFeature(readDtype(json.get('dtype'), place));
    case 'ClassLabel':
      return { kind: 'label', names: readNames(json.get('names'), place, 'names') };
    case 'List':
    case 'LargeList':
    case 'Sequence':
      return readList(json, type, place);
    case 'Translation':
      return {
        kind: 'translation',
        languages: readNames(json.get('languages'), place, 'languages'),
      };
    case 'TranslationVariableLanguages': {
      const languages = json.get('languages');
      return {
        kind: 'translations',
        languages: languages ? readNames(languages, place, '') : null,
      };
    }
    case 'Image':
      return { kind: 'image' };
    case 'Audio': {
      const rate = json.get('sampling_rate');
      return { kind: 'audio', ...(rate ? { samplingRate: Number(rate) } : {}) };
    }
    default:
      return { kind: 'unsupported', type };
  }
}

export function fieldsFromJson(json: Json | undefined, parent = ''): Field[] {
  if (!(json instanceof Map)) {
    throw new InputError('features must be an object that maps column names to types.');
  }
  return [...json].map(([name, entry]) => ({
    name,
    feature: featureFromJson(entry, parent ? `${parent}.${name}` : name),
  }));
}

export function featureToJson(feature: Feature): Json {
  switch (feature.kind) {
    case 'value':
      return toJson({ dtype: feature.dtype, _type: 'Value' });
    case 'label':
      return toJson({ names: feature.names, _type: 'ClassLabel' });
    case 'list': {
      const type = feature.large ? 'LargeList' : 'List';
      return toJson({ feature: featureToJson(feature.item), length: feature.length, _type: type });
    }
    case 'struct':
      return fieldsToJson(feature.fields);
    case 'array': {
      const { shape, dtype } = feature;
      return toJson({ shape, dtype, _type: `Array${shape.length}D` });
    }
    case 'translation':
      return toJson({ languages: feature.languages, _type: 'Translation' });
    case 'translations':
      return toJson({
        languages: feature.languages,
        num_languages: feature.languages?.length ?? null,
        _type: 'TranslationVariableLanguages',
      });
    case 'image':
      return toJson({ _type: 'Image' });
    case 'audio':
      return toJson({ sampling_rate: feature.samplingRate, _type: 'Audio' });
    case 'unsupported':
      return toJson({ arrow_type: feature.type, _type: 'Unsupported' });
  }
}

export function fieldsToJson(fields: readonly Field[]): JsonObject {
  return new Map(distinctNames(fields).map((name, i) => [name, featureToJson(fields[i].feature)]));
}

/** `croissant.json`, by MLCommons' Croissant 1.1: the Parquet files with their checksums, and a record set per split. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { DatasetCardDetails } from '../../shared/api/export.ts';
import { parseDtype } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import { storageFeature, type Feature, type Field } from '../../shared/features.ts';
import { blocksOf, fileSource } from '../formats/bytes.ts';
import { folderOfConfig } from './formats/hub.ts';
import type { ExportDestination, WrittenSplit } from './writer.ts';

type JsonLdNode = Record<string, unknown>;

const PARQUET = 'application/x-parquet';
const CROISSANT_TERMS =
  'arrayShape citeAs column containedIn equivalentProperty extract field fileObject fileProperty fileSet format includes isArray isLiveDataset jsonPath key md5 parentField path recordSet references regex repeated replace samplingRate separator source subField transform';

const CONTEXT = {
  '@language': 'en',
  '@vocab': 'https://schema.org/',
  sc: 'https://schema.org/',
  cr: 'http://mlcommons.org/croissant/',
  rai: 'http://mlcommons.org/croissant/RAI/',
  dct: 'http://purl.org/dc/terms/',
  conformsTo: 'dct:conformsTo',
  data: { '@id': 'cr:data', '@type': '@json' },
  examples: { '@id': 'cr:examples', '@type': '@json' },
  dataType: { '@id': 'cr:dataType', '@type': '@vocab' },
  ...Object.fromEntries(CROISSANT_TERMS.split(' ').map((term) => [term, `cr:${term}`])),
};

const DATA_TYPES: Record<string, string> = {
  bool: 'sc:Boolean',
  int: 'sc:Integer',
  float: 'sc:Float',
  string: 'sc:Text',
  date: 'sc:Date',
  timestamp: 'sc:DateTime',
};

/** Joins the parts of an id, escaping whatever would change how it reads as an address. */
function idOf(...parts: string[]): string {
  return parts.map(encodeURIComponent).join('/');
}

function dataTypeOf(feature: Feature): string | undefined {
  const type = storageFeature(feature);
  if (type.kind === 'value') return DATA_TYPES[parseDtype(type.dtype).type];
  return { image: 'sc:ImageObject', audio: 'sc:AudioObject' }[String(type.kind)];
}

/**
 * Returns the Croissant fields of one column. A struct's members become fields of their own. `skip`
 * is called with each that Croissant has no type for.
 */
function fieldsOf(
  path: string[],
  feature: Feature,
  recordSet: string,
  skip: (name: string) => void,
): JsonLdNode[] {
  let item = storageFeature(feature);
  if (item.kind === 'struct')
    return item.fields.flatMap((field) =>
      fieldsOf([...path, field.name], field.feature, recordSet, skip),
    );
  const shape: number[] = [];
  while (item.kind === 'list') {
    shape.push(item.length ?? -1);
    item = storageFeature(item.item);
  }
  const dataType = dataTypeOf(item);
  const isMedia = item.kind !== 'value';
  const inner = [...path.slice(1), ...(isMedia ? ['bytes'] : [])];
  const isListOfMedia = isMedia && shape.length > 0;
  const fitsJsonPath = inner.every((name) => /^[a-z_]\w*$/i.test(name));
  if (!dataType || isListOfMedia || !fitsJsonPath) {
    skip(path.join('.'));
    return [];
  }
  const sides = feature.kind === 'array' ? feature.shape.map((side) => side ?? -1) : shape;
  const source = {
    fileSet: { '@id': `${recordSet}-files` },
    extract: { column: path[0] },
    ...(inner.length > 0 && { transform: { jsonPath: inner.join('.') } }),
  };
  return [
    {
      '@type': 'cr:Field',
      '@id': `${recordSet}/${idOf(path.join('.'))}`,
      dataType,
      source,
      ...(shape.length > 0 && { isArray: true, arrayShape: sides.join(',') }),
    },
  ];
}

function fileObject(folder: string, file: string): JsonLdNode {
  const source = fileSource(join(folder, file));
  const hash = createHash('sha256');
  for (const block of blocksOf(source)) hash.update(block);
  return {
    '@type': 'cr:FileObject',
    '@id': file,
    name: file,
    contentUrl: file,
    contentSize: `${source.size} B`,
    encodingFormat: PARQUET,
    sha256: hash.digest('hex'),
  };
}

function nodesOf(value: unknown): JsonLdNode[] {
  return Array.isArray(value) ? value : [];
}

function parseEarlier(text: string): JsonLdNode {
  try {
    return Object(JSON.parse(text.trim() || '{}'));
  } catch {
    throw new InputError('The existing croissant.json is not JSON. Mend it, or move it away.');
  }
}

function describe({
  description,
  license,
  homepage,
  citation,
  creator,
}: DatasetCardDetails): JsonLdNode {
  const given = {
    description,
    license,
    url: homepage,
    citeAs: citation,
    creator: creator && { '@type': 'sc:Organization', name: creator },
  };
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value));
}

const FLAG_OF_REQUIRED_KEY = {
  description: '--description',
  license: '--license',
  creator: '--creator',
  url: '--homepage',
};

/**
 * Adds or replaces one config. A key that Croissant requires and the user has not given is asked
 * for in a warning, and never made up.
 */
export function updateCroissant(
  existing: string,
  name: string,
  splits: WrittenSplit[],
  { folder, fields, options }: ExportDestination,
  warn: (message: string) => void,
): string {
  const earlier = parseEarlier(existing);
  const prefix = `${folderOfConfig(options.config)}/`;
  const ofOtherConfigs = (key: string) =>
    nodesOf(earlier[key]).filter((node) => !String(node['@id']).startsWith(prefix));
  const skipped = new Set<string>();
  const recordSetOf = (split: string) => {
    const own = (field: Field) =>
      fieldsOf([field.name], field.feature, prefix + split, (column) => skipped.add(column));
    return {
      '@type': 'cr:RecordSet',
      '@id': prefix + split,
      name: prefix + split,
      field: fields.flatMap(own),
    };
  };
  const fileSetOf = ({ name: split, pattern }: WrittenSplit) => ({
    '@type': 'cr:FileSet',
    '@id': `${prefix}${split}-files`,
    name: `${prefix}${split}-files`,
    encodingFormat: PARQUET,
    includes: `${pattern}.parquet`,
  });
  const document: JsonLdNode = {
    ...earlier,
    '@context': CONTEXT,
    '@type': 'sc:Dataset',
    conformsTo: 'http://mlcommons.org/croissant/1.1',
    name: earlier.name ?? name,
    datePublished: new Date().toISOString().slice(0, 10),
    ...describe(options.about),
    distribution: [
      ...ofOtherConfigs('distribution'),
      ...splits.flatMap((split) => [
        ...split.files.map((file) => fileObject(folder, file)),
        fileSetOf(split),
      ]),
    ],
    recordSet: [...ofOtherConfigs('recordSet'), ...splits.map((split) => recordSetOf(split.name))],
  };
  const missing = Object.entries(FLAG_OF_REQUIRED_KEY).filter(([key]) => !document[key]);
  if (missing.length > 0) {
    warn(
      `croissant.json lacks its ${missing.map(([key]) => key).join(', ')}, which Croissant requires and the data cannot tell. Give ${missing.map(([, flag]) => flag).join(', ')}.`,
    );
  }
  if (skipped.size > 0)
    warn(
      `croissant.json has no field for ${[...skipped].join(', ')}: Croissant has no such type. The Parquet files hold them.`,
    );
  return `${JSON.stringify(document, null, 2)}\n`;
}

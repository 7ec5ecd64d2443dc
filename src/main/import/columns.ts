/** The columns of an imported dataset: the source's, renamed as asked, and those that Quiver adds. */
import type { ImportOptions } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  describeFeature,
  firstMediaKind,
  isNumeric,
  isText,
  mediaKind,
  value,
  type Feature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { freeName } from '../../shared/text.ts';
import { listSome } from '../../shared/wording.ts';

const MEDIA_COLUMNS = {
  image: {
    file_name: 'string',
    md5: 'string',
    width: 'int32',
    height: 'int32',
    orientation: 'int32',
  },
  audio: {
    file_name: 'string',
    md5: 'string',
    duration: 'float64',
    sampling_rate: 'int32',
    channels: 'int32',
  },
};

/** What every row gets for its first media. */
export function addedFields(kind: MediaKind): Field[] {
  return Object.entries(MEDIA_COLUMNS[kind]).map(([name, dtype]) => ({
    name,
    feature: value(dtype),
  }));
}

/** How much a source says of its own columns: nothing, their types, or that Quiver wrote them. */
export type Provenance = 'untyped' | 'typed' | 'quiver';

/**
 * True for data that Quiver has imported before, which is not described a second time. In another
 * program's files the types must agree too, except those that are being cast now.
 */
function hasAddedFields(fields: Field[], kind: MediaKind, from: Provenance, retyped: Field[] = []) {
  const spell = (feature: Feature) => describeFeature(feature).replace(/^large_/, '');
  const isThere = ({ name, feature }: Field) => {
    const own = fields[columnIndex(fields, name)]?.feature;
    const mayDiffer = from === 'quiver' || columnIndex(retyped, name) >= 0;
    return own && (mayDiffer || spell(own) === spell(feature));
  };
  return from !== 'untyped' && addedFields(kind).every(isThere);
}

export interface ImportColumns {
  /** The source's in their order, then the added ones. */
  fields: Field[];
  /** The kind of media that the added columns describe, if there are any. */
  described?: MediaKind;
}

function requireKnownColumns(wanted: string[], flag: string, known: string[]): void {
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `${flag} names the column ${unknown}, which does not exist. The columns are ${listSome(known, 12)}.`,
  );
}

/** An added number may be given another type of number. */
function withGivenType(added: Field, given: Field[] = []): Field {
  const feature = given.find(({ name }) => name === added.name)?.feature ?? added.feature;
  const isAlike = isText(added.feature) ? isText : isNumeric;
  if (isAlike(feature) && feature.kind === 'value') return { ...added, feature };
  throw new InputError(
    `The column ${added.name} is made from files as ${describeFeature(added.feature)}, and cannot be given as ${describeFeature(feature)}. Cast it in a recipe, after the import.`,
  );
}

export function finalColumns(
  source: Field[],
  options: ImportOptions,
  from: Provenance,
  note: (message: string) => void,
): ImportColumns {
  const kind = firstMediaKind(source);
  const described =
    kind && !hasAddedFields(source, kind, from, options.features) ? kind : undefined;
  const added = (described ? addedFields(described) : []).map((field) =>
    columnIndex(source, field.name) < 0 ? withGivenType(field, options.features) : field,
  );
  const renames = new Map(options.rename);
  const known = [...source, ...added].map(({ name }) => name);
  requireKnownColumns([...renames.keys()], '--rename', known);
  requireKnownColumns(options.features?.map(({ name }) => name) ?? [], '--features', known);

  const fields = [...source, ...added].map((field) => ({ ...field }));
  for (const [old, name] of renames) fields[known.indexOf(old)].name = name;
  // Added columns keep their names first, then media and labels, and then the others in order.
  const rank = (i: number) =>
    i >= source.length
      ? 0
      : mediaKind(fields[i].feature) || fields[i].feature.kind === 'label'
        ? 1
        : 2;
  const taken = new Set<string>();
  for (const i of [...fields.keys()].sort((a, b) => rank(a) - rank(b))) {
    const { name } = fields[i];
    if (taken.has(name) && [...renames.values()].includes(name)) {
      throw new InputError(`--rename would give two columns the name ${name}. Choose another.`);
    }
    if (taken.has(name)) {
      fields[i].name = freeName(`${name}_original`, (other) =>
        fields.some((field) => field.name === other),
      );
      note(`The source's own column ${name} is kept as ${fields[i].name}.`);
    }
    taken.add(fields[i].name);
  }
  return { fields, described };
}

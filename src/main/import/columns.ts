/**
 * The columns of an imported dataset: the source's, renamed as asked, and those that Quiver adds.
 */
import type { ImportOptions } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import {
  columnIndex,
  describeFeature,
  firstMediaKind,
  isNumeric,
  isText,
  mediaKind,
  valueFeature,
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

/** Returns the columns that Quiver adds to describe the first picture or sound of each row. */
export function addedFields(kind: MediaKind): Field[] {
  return Object.entries(MEDIA_COLUMNS[kind]).map(([name, dtype]) => ({
    name,
    feature: valueFeature(dtype),
  }));
}

/** How much a source says of its own columns: nothing, their types, or that Quiver wrote them. */
type Provenance = 'untyped' | 'typed' | 'quiver';

/**
 * True for data that Quiver has imported before, which is not described a second time. In another
 * program's files the types must agree too, except those that are being cast now.
 */
function hasAddedFields(
  fields: Field[],
  kind: MediaKind,
  provenance: Provenance,
  retyped: Field[] = [],
) {
  const typeName = (feature: Feature) => describeFeature(feature).replace(/^large_/, '');
  const isThere = ({ name, feature }: Field) => {
    const own = fields[columnIndex(fields, name)]?.feature;
    const mayDiffer = provenance === 'quiver' || columnIndex(retyped, name) >= 0;
    return own && (mayDiffer || typeName(own) === typeName(feature));
  };
  return provenance !== 'untyped' && addedFields(kind).every(isThere);
}

/** The columns that an import writes. */
export interface ImportColumns {
  /** The source's columns in their order, and then the added ones. */
  fields: Field[];
  /** The kind of media that the added columns describe, if there are any. */
  described?: MediaKind;
}

function requireKnownColumns(wanted: string[], flag: string, known: string[]): void {
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `${flag} names the column ${unknown}, which does not exist. The columns are ${listSome([...new Set(known)], 12)}.`,
  );
}

/**
 * Returns an added column with the type that the user gave it, which must still be text, or still a
 * number.
 */
function withGivenType(added: Field, given: Field[] = []): Field {
  const feature = given.find(({ name }) => name === added.name)?.feature ?? added.feature;
  const isAlike = isText(added.feature) ? isText : isNumeric;
  if (isAlike(feature) && feature.kind === 'value') return { ...added, feature };
  throw new InputError(
    `The column ${added.name} is made from files as ${describeFeature(added.feature)}, and cannot be given as ${describeFeature(feature)}. Cast it in a recipe, after the import.`,
  );
}

/**
 * Renames in place each column whose name another has, to `NAME_original`. Those from `firstAdded`
 * on keep their names first, then media and labels, and then the others in order.
 */
function renameClashes(
  fields: Field[],
  firstAdded: number,
  askedNames: string[],
  note: (message: string) => void,
): void {
  function rank(column: number): number {
    if (column >= firstAdded) return 0;
    const { feature } = fields[column];
    return mediaKind(feature) || feature.kind === 'label' ? 1 : 2;
  }
  const isInUse = (name: string) => fields.some((field) => field.name === name);
  const taken = new Set<string>();
  for (const column of [...fields.keys()].sort((a, b) => rank(a) - rank(b))) {
    const field = fields[column];
    const { name } = field;
    if (taken.has(name)) {
      if (askedNames.includes(name))
        throw new InputError(`--rename would give two columns the name ${name}. Choose another.`);
      field.name = freeName(`${name}_original`, isInUse);
      note(`The source's own column ${name} is kept as ${field.name}.`);
    }
    taken.add(field.name);
  }
}

/** Adds the columns that describe media to the source's own, and applies the user's renames. */
export function finalColumns(
  source: Field[],
  options: ImportOptions,
  provenance: Provenance,
  note: (message: string) => void,
): ImportColumns {
  const kind = firstMediaKind(source);
  const described =
    kind && !hasAddedFields(source, kind, provenance, options.features) ? kind : undefined;
  const added = (described ? addedFields(described) : []).map((field) =>
    columnIndex(source, field.name) < 0 ? withGivenType(field, options.features) : field,
  );
  const renames = new Map(options.rename);
  const known = [...source, ...added].map(({ name }) => name);
  requireKnownColumns([...renames.keys()], '--rename', known);
  requireKnownColumns(options.features?.map(({ name }) => name) ?? [], '--features', known);

  const fields = [...source, ...added].map((field) => ({ ...field }));
  for (const [old, name] of renames) fields[known.indexOf(old)].name = name;
  renameClashes(fields, source.length, [...renames.values()], note);
  return { fields, described };
}

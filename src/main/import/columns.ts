/** The columns of an imported dataset: the source's, renamed as asked, and those that Quiver adds. */
import type { ImportOptions } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import {
  describeFeature,
  mediaKind,
  value,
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

export function firstMediaKind(fields: Field[]): MediaKind | undefined {
  return fields.map(({ feature }) => mediaKind(feature)).find(Boolean);
}

/** True for data that Quiver has imported before, which is not described a second time. */
export function hasAddedFields(fields: Field[], kind: MediaKind): boolean {
  const spell = ({ name, feature }: Field) =>
    `${name}:${describeFeature(feature).replace(/^large_/, '')}`;
  return addedFields(kind).every((added) => fields.some((field) => spell(field) === spell(added)));
}

export interface Columns {
  /** The source's in their order, then the added ones. */
  fields: Field[];
  /** The kind of media that the added columns describe, if there are any. */
  described?: MediaKind;
}

function checkNames(wanted: string[], flag: string, known: string[]): void {
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `${flag} names the column ${unknown}, which does not exist. The columns are ${listSome(known, 12)}.`,
  );
}

export function finalColumns(
  source: Field[],
  options: ImportOptions,
  isTyped: boolean,
  note: (message: string) => void,
): Columns {
  const kind = firstMediaKind(source);
  const described = kind && !(isTyped && hasAddedFields(source, kind)) ? kind : undefined;
  const added = described ? addedFields(described) : [];
  const renames = new Map(options.rename);
  const known = [...source, ...added].map(({ name }) => name);
  checkNames([...renames.keys()], '--rename', known);
  checkNames(options.features?.map(({ name }) => name) ?? [], '--features', known);

  const fields = [...source, ...added].map((field) => ({ ...field }));
  for (const [from, to] of renames) fields[known.indexOf(from)].name = to;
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

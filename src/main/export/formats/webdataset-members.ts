/**
 * Names the members of a WebDataset sample. Loaders take a member's extension for a column's name,
 * so each piece of a row's media has the same one in every sample.
 */
import { parseDtype } from '../../../shared/dtypes.ts';
import {
  mediaKind,
  storageFeature,
  TEXT,
  valueFeature,
  type Feature,
  type Field,
} from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import { isBytes, type Cell } from '../../formats/cell.ts';
import { sniff } from '../../media/kinds.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';

/**
 * What follows `KEY.` in each member's name, by column and then by position in that column's list.
 */
type MemberNames = string[][];

export function itemsOf(cell: Cell): Cell[] {
  return Array.isArray(cell) ? cell : [cell];
}

/**
 * Names each member after the commonest extension of its files: `jpg`, then `1.png`, `2.png` and so
 * on. `rows` reads the given columns of every row.
 */
export async function nameMembers(
  fields: Field[],
  rows: (media: Field[]) => AsyncIterable<Cell[]>,
  job: Job,
): Promise<MemberNames> {
  const media = fields.filter(({ feature }) => mediaKind(feature));
  const tallies = media.map((): Map<string, number>[] => []);
  for await (const row of media.length > 0 ? rows(media) : []) {
    row.forEach((cell, column) =>
      itemsOf(cell).forEach((file, item) => {
        tallies[column][item] ??= new Map();
        const tally = tallies[column][item];
        const extension = isBytes(file) && file.size > 0 && sniff(file).extension;
        if (extension) tally.set(extension, (tally.get(extension) ?? 0) + 1);
      }),
    );
    await yieldOrAbort(job);
  }
  let earlier = 0;
  const nameOf = (tally: Map<string, number>, column: string) => {
    const [commonest, ...others] = [...tally].sort((a, b) => b[1] - a[1]).map(([name]) => name);
    if (!commonest) return '';
    const name = earlier > 0 ? `${earlier}.${commonest}` : commonest;
    earlier++;
    if (others.length > 0)
      job.warn(
        `Every file of ${column} is named KEY.${name}, those that are ${listSome(others)} too, since loaders need one name for a column. They keep their bytes, by which decoders know them.`,
      );
    return name;
  };
  return fields.map(
    (field) => tallies[media.indexOf(field)]?.map((tally) => nameOf(tally, field.name)) ?? [],
  );
}

/** Returns the type that a column's values have once they are JSON. */
function inJson(feature: Feature): Feature {
  const type = storageFeature(feature);
  if (type.kind === 'list') return { kind: 'list', item: inJson(type.item) };
  if (type.kind === 'struct')
    return {
      kind: 'struct',
      fields: type.fields.map(({ name, feature: own }) => ({ name, feature: inJson(own) })),
    };
  if (type.kind !== 'value') return TEXT;
  const dtype = parseDtype(type.dtype).type;
  if (dtype === 'float') return valueFeature('float64');
  if (dtype === 'int' || dtype === 'duration')
    return valueFeature(type.dtype === 'uint64' ? 'uint64' : 'int64');
  return dtype === 'bool' || dtype === 'null' ? type : TEXT;
}

/**
 * Returns the columns that `datasets` will load, for the card to declare. It would otherwise go by
 * the first five samples, and fail on later ones.
 */
export function sampleFields(fields: Field[], names: MemberNames, hasCaption: boolean): Field[] {
  const members = fields.flatMap(({ feature }, column) => {
    const kind = mediaKind(feature);
    return kind ? names[column].filter(Boolean).map((name) => ({ name, feature: { kind } })) : [];
  });
  const texts = [...(hasCaption ? ['txt'] : []), '__key__', '__url__'];
  return [
    ...members,
    { name: 'json', feature: inJson({ kind: 'struct', fields }) },
    ...texts.map((name) => ({ name, feature: TEXT })),
  ];
}

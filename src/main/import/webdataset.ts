/** WebDataset: in a tar, the files that share a name up to its first dot are one row. */
import { isLayoutRuleOn } from '../../shared/api/import.ts';
import { InputError } from '../../shared/errors.ts';
import {
  TEXT,
  valueFeature,
  type Feature,
  type Field,
  type MediaKind,
} from '../../shared/features.ts';
import { parseJson } from '../../shared/json.ts';
import { splitNamedExactly } from '../../shared/split-names.ts';
import { inStoredOrder, readRef, type FileRef } from '../formats/file-ref.ts';
import { readWholeText, textInMemory } from '../formats/text/decode.ts';
import { toCell, type LooseValue } from '../formats/to-cell.ts';
import { kindByName } from '../media/kinds.ts';
import { toListed, type ListedCell } from '../shards/listing.ts';
import { withErrorPlace } from '../system/failure.ts';
import { arrayFeature } from './arrays.ts';
import { assignLabels } from './labels.ts';
import { findRepeats } from './layouts/repeats.ts';
import { mayNameClasses } from './layouts/yolo-classes.ts';
import {
  addLayoutNote,
  groupIntoSplits,
  listedRow,
  type ImportContext,
  type ListedRow,
  type Listing,
} from './listing.ts';
import { folderOf, levelsOf, withoutExtension } from './names.ts';
import { assignSplits, type Splitting } from './splits.ts';
import { ValueInference } from './tables/infer.ts';

/** The files of one row: `key.jpg`, `key.txt` and so on. */
interface WebDatasetSample {
  archive: string;
  key: string;
  /** Its files, by their extension in lower case, which is the name of their column. */
  members: Map<string, FileRef>;
}

const JSON_EXTENSION = /(^|\.)(json|jsn|cls|cls2|index|inx|id)$/;

/** At least this share of a WebDataset's samples have more than one file. */
const MIN_SHARE_WITH_SEVERAL = 0.9;

export function isInTar({ member }: FileRef): boolean {
  return member !== undefined && 'tarOffset' in member;
}

/** Groups the files that follow each other in a tar, and share a key, into samples. */
export function samplesOf(files: FileRef[]): WebDatasetSample[] {
  const samples: WebDatasetSample[] = [];
  for (const ref of inStoredOrder(files)) {
    const [, archive, key, extension = ''] =
      /^(.*?\.(?:tar|tar\.gz|tgz))\/((?:.*\/)?[^.]*)(?:\.(.*))?$/is.exec(ref.name) ?? [];
    const last = samples.at(-1);
    const column = extension.toLowerCase();
    if (last?.archive === archive && last.key === key && !last.members.has(column))
      last.members.set(column, ref);
    else samples.push({ archive, key, members: new Map([[column, ref]]) });
  }
  return samples;
}

/**
 * True if a dot within a picture's name, as in `shot 10.15.png`, would make a column of its own.
 */
function hasDottedNames(samples: WebDatasetSample[]): boolean {
  const counts = new Map<string, number>();
  for (const { members } of samples)
    for (const column of members.keys())
      if (column.includes('.') && kindByName(column))
        counts.set(column, (counts.get(column) ?? 0) + 1);
  const isOdd = ([column, count]: [string, number]) =>
    count === 1 && (samples.length > 1 || /\d/.test(withoutExtension(column)));
  return [...counts].some(isOdd);
}

/**
 * True if the tar is an ordinary folder that was packed as it lay. Split folders, repeats and
 * YOLO's classes are signs of that.
 */
function isPackedFolder(samples: WebDatasetSample[]): boolean {
  const folders = [...new Set(samples.map(({ key }) => folderOf(key)))];
  const splits = new Set(
    folders.flatMap((folder) => levelsOf(folder).flatMap((name) => splitNamedExactly(name) ?? [])),
  );
  const namesClasses = ({ members }: WebDatasetSample) =>
    members.size === 1 && [...members.values()].some(mayNameClasses);
  return splits.size > 1 || findRepeats(folders).length > 0 || samples.some(namesClasses);
}

/** True if the tars have several files to a name, side by side. A tar of plain pictures has one. */
export function looksLikeWebDataset(files: FileRef[]): boolean {
  const samples = samplesOf(files.filter(isInTar));
  return (
    samples.length > 0 &&
    samples.filter(({ members }) => members.size > 1).length >=
      samples.length * MIN_SHARE_WITH_SEVERAL &&
    !hasDottedNames(samples) &&
    !isPackedFolder(samples)
  );
}

/**
 * Where each sample has one picture, or one sound, but their extensions differ, puts them all in
 * the column `image` or `audio`.
 */
function mergeFormats(samples: WebDatasetSample[], kind: MediaKind, context: ImportContext): void {
  const isOwn = (column: string) => !column.includes('.') && kindByName(`.${column}`) === kind;
  const own = samples.map(({ members }) => [...members.keys()].filter(isOwn));
  const columns = [...new Set(own.flat())];
  const someHaveSeveral = own.some(({ length }) => length > 1);
  if (columns.length < 2 || someHaveSeveral || samples.some(({ members }) => members.has(kind)))
    return;
  for (const sample of samples)
    sample.members = new Map(
      [...sample.members].map(([column, ref]) => [isOwn(column) ? kind : column, ref]),
    );
  addLayoutNote(
    context,
    'one-picture',
    `Read ${columns.join(', ')} as the one column ${kind}, since no sample has two of them.`,
  );
}

/**
 * Parses the members that hold JSON. One that cannot be parsed is a problem, and maps to undefined.
 */
async function parseMembers(
  samples: WebDatasetSample[],
  context: ImportContext,
): Promise<Map<FileRef, LooseValue | undefined>> {
  const parsed = new Map<FileRef, LooseValue | undefined>();
  for (const [column, ref] of samples.flatMap(({ members }) => [...members])) {
    if (!JSON_EXTENSION.test(column)) continue;
    try {
      const file = textInMemory(ref.name, await readRef(ref));
      parsed.set(ref, parseJson(await readWholeText(file, context.options)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.problems.push({
        reason: 'bad-row',
        file: ref.name,
        message: `it is not JSON: ${error.message}`,
      });
      parsed.set(ref, undefined);
    }
  }
  return parsed;
}

/**
 * Returns the split of each archive. A card's patterns matched members, so one member stands for
 * its archive.
 */
function splitArchives(
  samples: WebDatasetSample[],
  { splitting: declared, options }: ImportContext,
): Splitting {
  const memberOf = new Map(
    samples.map(({ archive, members }) => [archive, [...members.values()][0].name]),
  );
  if (!declared) return assignSplits([...memberOf.keys()], options.splits, /* areTables */ true);
  return { ...declared, splitOf: (archive) => declared.splitOf(memberOf.get(archive) ?? archive) };
}

export async function planWebDataset(files: FileRef[], context: ImportContext): Promise<Listing> {
  const samples = samplesOf(files);
  if (isLayoutRuleOn(context.options, 'one-picture'))
    for (const kind of ['image', 'audio'] as const) mergeFormats(samples, kind, context);
  const parsed = await parseMembers(samples, context);
  const usable = samples.filter(({ members }) =>
    [...members.values()].every((ref) => !parsed.has(ref) || parsed.get(ref) !== undefined),
  );

  async function featureOf(column: string): Promise<Feature> {
    const refs = usable.flatMap(({ members }) => members.get(column) ?? []);
    const kind = kindByName(refs[0].name);
    if (kind) return { kind };
    if (/(^|\.)npy$/.test(column)) return arrayFeature(column, refs);
    if (!JSON_EXTENSION.test(column))
      return /(^|\.)(txt|text|transcript|caption)$/.test(column) ? TEXT : valueFeature('binary');
    const inference = new ValueInference();
    refs.forEach((ref) => inference.see(parsed.get(ref) ?? null));
    const given = context.options.features?.find(({ name }) => name === column);
    return (
      given?.feature ??
      inference.feature((message) => context.note(`The column ${column} ${message}`))
    );
  }

  const fields: Field[] = [];
  for (const name of new Set(usable.flatMap(({ members }) => [...members.keys()]))) {
    fields.push({ name, feature: await featureOf(name) });
  }
  const cellOf = (ref: FileRef | undefined, feature: Feature): ListedCell =>
    ref && parsed.has(ref)
      ? withErrorPlace(ref.name, () => toListed(toCell(parsed.get(ref) ?? null, feature)))
      : (ref ?? null);
  const rows = usable.map(({ archive, key, members }): [string, ListedRow] => [
    archive,
    listedRow([...fields.map(({ name, feature }) => cellOf(members.get(name), feature)), key]),
  ]);
  const splitting = splitArchives(usable, context);
  splitting.notes.forEach(context.note);
  fields.push({ name: '__key__', feature: TEXT });
  const paths = usable.map(({ archive, key }) => `${archive}/${key}`);
  const hasClasses = fields.some(({ name }) => /^(cls|label)$/.test(name));
  const { names, labelOf, reason } = assignLabels(
    paths,
    assignSplits(paths, context.options.splits),
    context,
    hasClasses ? 'the samples have their own' : undefined,
  );
  if (names) {
    fields.push({ name: 'label', feature: { kind: 'label', names } });
    rows.forEach(([, { cells }], i) => cells.push(labelOf(paths[i])));
  }
  return { fields, splits: groupIntoSplits(rows, splitting), labelRule: reason };
}

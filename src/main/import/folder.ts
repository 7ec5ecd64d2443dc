/** A folder of images or audio. The rules in `layouts/` find what describes them. */
import { isRuleOn } from '../../shared/api/import.ts';
import {
  captionColumn,
  columnIndex,
  isText,
  mediaKind,
  type MediaKind,
} from '../../shared/features.ts';
import { byCodePoint } from '../../shared/text.ts';
import { listSome } from '../../shared/wording.ts';
import type { FileRef } from '../formats/file-ref.ts';
import type { ListedCell } from '../shards/listing.ts';
import { assignLabels } from './labels.ts';
import { captionColumnsOf } from './layouts/captions.ts';
import { annotationColumns, findCompanions, leaveOutCompanions } from './layouts/companions.ts';
import { FolderFiles, isMost, TURNED_OFF } from './layouts/folder-files.ts';
import { nothingJoined } from './layouts/join-tables.ts';
import { reportLeftovers } from './layouts/leftovers.ts';
import type { FolderRow } from './layouts/link-family.ts';
import { filesOfPairing, findPairings, maskColumns } from './layouts/masks.ts';
import { repeatColumns, REPEATS } from './layouts/repeats.ts';
import { moveListed } from './layouts/split-lists.ts';
import type { Companions } from './layouts/stems.ts';
import { joinTables } from './layouts/tables.ts';
import {
  listedRow,
  say,
  splitsOf,
  tellSplitting,
  type Context,
  type ListedRow,
  type Listing,
} from './listing.ts';
import { folderOf } from './names.ts';
import { assignSplits, fixedSplitting, type Splitting } from './splits.ts';

type Tables = Awaited<ReturnType<typeof joinTables>>;

/** Sets masks aside, so that the other rules see only the pictures that will be rows. */
function setMasksAside(folder: FolderFiles) {
  const { options, record } = folder.context;
  const looks = folder.kind === 'image' && !record && isRuleOn(options, 'masks');
  const pairings = looks ? findPairings(folder) : [];
  for (const ref of pairings.flatMap(filesOfPairing)) folder.secondary.add(ref);
  if (pairings.length > 0) folder.media = folder.media.filter((ref) => !folder.secondary.has(ref));
  return pairings;
}

/**
 * Gives a row to each file that no table names, where the tables are not meant to name it: it is in
 * a split that they leave alone, has a caption of its own, or they describe only a few files.
 */
function addUnnamed(
  { set, named, doubtful, isTidy }: Tables,
  isDescribed: (file: FileRef) => boolean,
  folder: FolderFiles,
): void {
  const { context, kind, media } = folder;
  const hasTables = set.fields.length > 0;
  if (!hasTables) set.fields.push({ name: kind, feature: { kind } });
  const column = set.fields.findIndex(({ feature }) => mediaKind(feature) === kind);
  const unnamed = hasTables ? media.filter((file) => !named.has(file)) : media;
  const covered = new Set(
    unnamed.length > 0 && hasTables
      ? [...named, ...doubtful].map((file) => folder.splitOfFile(file))
      : [],
  );
  const candidates = unnamed.filter((file) => !doubtful.has(file));
  const isInBareSplit = (file: FileRef) => {
    const split = context.record ? undefined : folder.splitOfFile(file);
    return split !== undefined && !covered.has(split);
  };
  const areFew =
    hasTables &&
    !isTidy &&
    isMost(candidates.filter((file) => !isInBareSplit(file)).length, media.length);
  const before = set.rows.length;
  for (const file of unnamed) {
    const isRow =
      !hasTables ||
      (column >= 0 &&
        !doubtful.has(file) &&
        (areFew || isInBareSplit(file) || (!isTidy && isDescribed(file))));
    if (!isRow) {
      folder.leaveOut(
        file,
        'no-row',
        doubtful.has(file)
          ? 'the row that may name it fits another file too'
          : 'no metadata row names it',
      );
      continue;
    }
    const cells: ListedCell[] = new Array(column).fill(null);
    cells.push(set.fields[column].feature.kind === 'list' ? [file] : file);
    set.add({ file, name: file.name, row: listedRow(cells) });
  }
  const added = set.rows.length - before;
  if (hasTables && added > 0)
    say(
      context,
      'tables',
      `No table names ${folder.count(added)}, such as ${set.rows[before].name}, so their columns are empty.`,
    );
}

function addCaptions(
  groups: Companions[],
  { set, isTidy, tables }: Tables,
  folder: FolderFiles,
): void {
  const { options } = folder.context;
  if (!isRuleOn(options, 'captions')) return leaveOutCompanions(groups, TURNED_OFF, folder);
  if (groups.length === 0) return;
  if (isTidy && captionColumn(set.fields) >= 0 && !options.captionExtension) {
    const why = `${tables[0]} gives the captions; to read this too, choose --caption-extension`;
    return leaveOutCompanions(groups, why, folder);
  }
  // The files' text goes before a table's only where their extension was chosen.
  const own = columnIndex(set.fields, 'text');
  if (own >= 0 && options.captionExtension)
    set.fields[own] = { ...set.fields[own], name: 'text_original' };
  const main = own >= 0 && !options.captionExtension ? 'txt' : 'text';
  for (const column of captionColumnsOf(groups, folder, main)) set.addColumn(column);
}

function tellWhyNoCaptions({ set, tables }: Tables, { context }: FolderFiles): void {
  const { options } = context;
  const renames = new Map(options.rename);
  const renamed = set.fields.map((field) => ({
    ...field,
    name: renames.get(field.name) ?? field.name,
  }));
  if (captionColumn(renamed) >= 0) return;
  const texts = set.fields
    .filter(({ feature }) => isText(feature))
    .map(({ name }) => name)
    .filter((name) => name !== 'id');
  const others = context.layout.captionExtensions.filter((extension) => extension !== 'txt');
  let why = 'no text file has the name of a picture or sound, and no table names them';
  if (options.dropMetadata || !isRuleOn(options, 'captions')) why = 'as asked';
  else if (others.length > 0)
    why = `choose .${others[0]} as their extension if those files hold them`;
  else if (texts.length > 0)
    why = `no column is called text or caption; if one holds them, rename it (${listSome(texts, 4)})`;
  else if (tables.length > 0) why = `${tables[0]} has no column of text`;
  say(context, 'captions', `No captions: ${why}.`, 'lack');
}

/** Why folders are no classes beside these tables, if they are not. */
function tablesAgainstLabels({ set, isTidy, tables }: Tables, kind: MediaKind): string | undefined {
  if (isTidy) return 'there is a metadata file';
  if (tables.length === 0) return undefined;
  if (columnIndex(set.fields, 'label') >= 0) return `${tables[0]} has a column label`;
  const isSpeech = kind === 'audio' && captionColumn(set.fields) >= 0;
  return isSpeech ? `${tables[0]} gives transcripts` : undefined;
}

function splitRows(rows: FolderRow[], byNames: Splitting) {
  const splitOf = ({ split, name }: FolderRow) => split ?? byNames.splitOf(name);
  const moved = new Set(rows.map(({ split }) => split));
  const ruleOf = (split: string) =>
    moved.has(split)
      ? 'Files that its table or list names'
      : moved.size > 1 && split === 'train'
        ? 'Files that no other split has'
        : byNames.ruleOf(split);
  return splitsOf(
    rows.map((each): [string, ListedRow] => [splitOf(each), each.row]),
    { ...fixedSplitting((split) => split, ''), ruleOf },
  );
}

export async function planFolder(
  files: FileRef[],
  kind: MediaKind,
  context: Context,
): Promise<Listing> {
  const { options } = context;
  const folder = new FolderFiles(files, kind, context);
  const pairings = setMasksAside(folder);
  const companions = options.dropMetadata ? [] : findCompanions(folder);
  const annotations = await annotationColumns(companions, folder);
  const captionFiles = new Set(annotations.captions.flatMap(({ files }) => [...files.values()]));
  const described = annotations.columns.map(({ field }) => field.name);
  const tables = options.dropMetadata
    ? { ...nothingJoined(), lists: [], isTidy: false }
    : await joinTables(folder, captionFiles, described);
  const { set, named } = tables;

  // A table that names masks says itself what they are.
  const unnamed = pairings.filter(
    (pairing) => !filesOfPairing(pairing).some((ref) => named.has(ref)),
  );
  for (const ref of pairings
    .filter((pairing) => !unnamed.includes(pairing))
    .flatMap(filesOfPairing))
    if (!named.has(ref)) folder.leaveOut(ref, 'no-row', 'no metadata row names it');
  for (const ref of folder.others) if (named.has(ref)) folder.settled.add(ref);
  const isDescribed = (file: FileRef) =>
    annotations.captions.some((group) => group.files.has(file)) ||
    annotations.columns.some(({ cellOf }) => cellOf(file) !== null);
  addUnnamed(tables, isDescribed, folder);
  const againstLabels = tablesAgainstLabels(tables, kind);
  addCaptions(annotations.captions, tables, folder);
  for (const column of [...annotations.columns, ...maskColumns(unnamed, folder)])
    set.addColumn(column);
  await reportLeftovers(folder);
  moveListed(tables.lists, set.rows, folder);

  const names = set.rows.map(({ name }) => name);
  const splitting = context.splitting ?? assignSplits(names, options.splits);
  const isSplitByTables = set.rows.every(({ split }) => split);
  if (!isSplitByTables) tellSplitting(splitting, context);
  const labelling = assignLabels(names, splitting, context, againstLabels);
  if (labelling.names) {
    set.fields.push({ name: 'label', feature: { kind: 'label', names: labelling.names } });
    set.rows.forEach(({ name, row }) => row.cells.push(labelling.labelOf(name)));
  }
  const repeatColumn = set.fields.length;
  const hasOwnRepeats = tables.isTidy || columnIndex(set.fields, REPEATS) >= 0;
  const repeats =
    isRuleOn(options, 'repeats') && !hasOwnRepeats ? repeatColumns(folder.media, context) : [];
  repeats.forEach((column) => set.addColumn(column));
  if (repeats.length > 0 && tables.tables.length > 0)
    set.rows.sort((a, b) => byCodePoint(folderOf(a.name), folderOf(b.name)));
  tellWhyNoCaptions(tables, folder);
  return {
    fields: set.fields,
    splits: splitRows(set.rows, splitting),
    labelRule: labelling.rule,
    hasCaptions: !tables.isTidy || annotations.captions.length > 0,
    repeatColumn: repeats.length > 0 ? repeatColumn : undefined,
  };
}

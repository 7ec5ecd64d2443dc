/** A folder of images or audio. The rules in `layouts/` find what describes them. */
import { isRuleOn } from '../../shared/api/import.ts';
import { captionColumn, columnIndex, type MediaKind } from '../../shared/features.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { byCodePoint } from '../../shared/text.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { assignLabels } from './labels.ts';
import { addCaptions, reportWhyNoCaptions } from './layouts/captions.ts';
import { annotationColumns, findCompanions } from './layouts/companions.ts';
import { FolderFiles } from './layouts/folder-files.ts';
import type { JoinedTables } from './layouts/joined.ts';
import { reportLeftovers } from './layouts/leftovers.ts';
import type { FolderRow } from './layouts/link-table-group.ts';
import { findPairings, pairedPictureColumns } from './layouts/masks.ts';
import { repeatColumns, REPEATS } from './layouts/repeats.ts';
import { applySplitLists } from './layouts/split-lists.ts';
import { joinTables } from './layouts/tables.ts';
import { addUnnamedFiles } from './layouts/unnamed.ts';
import {
  listedSplit,
  reportSplitting,
  type ImportContext,
  type ListedSplit,
  type Listing,
} from './listing.ts';
import { folderOf } from './names.ts';
import { assignSplits, type Splitting } from './splits.ts';

/** Why folders are no classes beside these tables, if they are not. */
function whyNoFolderLabels(
  { rowSet: set, isMetadata: isTidy, tableNames: tables }: JoinedTables,
  kind: MediaKind,
): string | undefined {
  if (isTidy) return 'there is a metadata file';
  if (tables.length === 0) return undefined;
  if (columnIndex(set.fields, 'label') >= 0) return `${tables[0]} has a column label`;
  const isSpeech = kind === 'audio' && captionColumn(set.fields) >= 0;
  return isSpeech ? `${tables[0]} gives transcripts` : undefined;
}

/** Returns the position of their column, if there are any. */
function addRepeats(
  { rowSet: set, isMetadata: isTidy, tableNames: tables }: JoinedTables,
  folder: FolderFiles,
): number | undefined {
  const hasOwn = isTidy || columnIndex(set.fields, REPEATS) >= 0;
  const columns =
    isRuleOn(folder.context.options, 'repeats') && !hasOwn ? repeatColumns(folder) : [];
  if (columns.length === 0) return undefined;
  columns.forEach((column) => set.addColumn(column));
  // A shard ends wherever the repeat changes, so a table's order would give one for each row.
  if (tables.length > 0) set.rows.sort((a, b) => byCodePoint(folderOf(a.name), folderOf(b.name)));
  return columnIndex(set.fields, REPEATS);
}

function splitRows(rows: FolderRow[], byNames: Splitting): ListedSplit[] {
  const listed = new Set<string | undefined>();
  for (const { split } of rows) if (split) listed.add(split);
  function ruleOf(split: string): string {
    if (listed.has(split)) return 'Files that its table or list names';
    return listed.size > 0 && split === 'train'
      ? 'Files that no other split has'
      : byNames.reasonFor(split);
  }
  return groupBySplit(rows, ({ split, name }) => split ?? byNames.splitOf(name)).map(
    ([name, own]) =>
      listedSplit(
        name,
        ruleOf(name),
        own.map(({ row }) => row),
      ),
  );
}

export async function planFolder(
  files: FileRef[],
  kind: MediaKind,
  context: ImportContext,
): Promise<Listing> {
  const { options } = context;
  const folder = new FolderFiles(files, kind, context);
  const pairings = findPairings(folder);
  const companions = options.dropMetadata ? [] : findCompanions(folder);
  const { columns: annotations, captions } = await annotationColumns(companions, folder);
  const captionFiles = new Set(captions.flatMap(({ files }) => [...files.values()]));
  const described = annotations.map(({ field }) => field.name);
  const { joined, lists } = await joinTables(folder, captionFiles, described);
  const { rowSet: set, namedFiles: named } = joined;
  const againstLabels = whyNoFolderLabels(joined, kind);

  const isDescribed = (file: FileRef) =>
    captions.some(({ files }) => files.has(file)) ||
    annotations.some(({ cellOf }) => cellOf(file) !== null);
  addUnnamedFiles(joined, isDescribed, folder);
  addCaptions(captions, joined, folder);
  for (const column of [...annotations, ...pairedPictureColumns(pairings, named, folder)])
    set.addColumn(column);
  await reportLeftovers(folder, named);
  applySplitLists(lists, set.rows, folder);

  const names = set.rows.map(({ name }) => name);
  const splitting = context.splitting ?? assignSplits(names, options.splits);
  if (set.rows.some(({ split }) => !split)) reportSplitting(splitting, context);
  const labelling = assignLabels(names, splitting, context, againstLabels);
  if (labelling.names) {
    set.fields.push({ name: 'label', feature: { kind: 'label', names: labelling.names } });
    set.rows.forEach(({ name, row }) => row.cells.push(labelling.labelOf(name)));
  }
  const repeatColumn = addRepeats(joined, folder);
  reportWhyNoCaptions(joined, folder);
  return {
    fields: set.fields,
    splits: splitRows(set.rows, splitting),
    labelRule: labelling.reason,
    hasCaptions: !joined.isMetadata || captions.length > 0,
    repeatColumn,
  };
}

/**
 * Plans a folder of images or audio as a source. The rules in `layouts/` find what describes them.
 */
import { isLayoutRuleOn } from '../../shared/api/import.ts';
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
import { findPairings, pairedPictureColumns } from './layouts/masks.ts';
import { repeatColumns, REPEATS } from './layouts/repeats.ts';
import type { FolderRow } from './layouts/row-set.ts';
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

/** Returns why the joined tables rule out labels from the names of folders, if they do. */
function whyNoFolderLabels(
  { rowSet, isMetadata, tableNames }: JoinedTables,
  kind: MediaKind,
): string | undefined {
  if (isMetadata) return 'there is a metadata file';
  if (tableNames.length === 0) return undefined;
  if (columnIndex(rowSet.fields, 'label') >= 0) return `${tableNames[0]} has a column label`;
  const isSpeech = kind === 'audio' && captionColumn(rowSet.fields) >= 0;
  return isSpeech ? `${tableNames[0]} gives transcripts` : undefined;
}

/**
 * Adds the columns that folders such as `10_cat` give, and returns the index of `repeats` if it was
 * added.
 */
function addRepeats(
  { rowSet, isMetadata, tableNames }: JoinedTables,
  folder: FolderFiles,
): number | undefined {
  const hasOwn = isMetadata || columnIndex(rowSet.fields, REPEATS) >= 0;
  const columns =
    isLayoutRuleOn(folder.context.options, 'repeats') && !hasOwn ? repeatColumns(folder) : [];
  if (columns.length === 0) return undefined;
  columns.forEach((column) => rowSet.addColumn(column));
  // A shard ends wherever the repeat changes, so a table's order would give one for each row.
  if (tableNames.length > 0)
    rowSet.rows.sort((a, b) => byCodePoint(folderOf(a.name), folderOf(b.name)));
  return columnIndex(rowSet.fields, REPEATS);
}

/**
 * Puts each row in the split that a table or a list gave it, or else in the one that its path
 * names.
 */
function splitRows(rows: FolderRow[], byNames: Splitting): ListedSplit[] {
  const listed = new Set<string>();
  for (const { split } of rows) if (split) listed.add(split);
  function reasonFor(split: string): string {
    if (listed.has(split)) return 'Files that its table or list names';
    return listed.size > 0 && split === 'train'
      ? 'Files that no other split has'
      : byNames.reasonFor(split);
  }
  const splits = groupBySplit(rows, ({ split, name }) => split ?? byNames.splitOf(name));
  return splits.map(([name, members]) => {
    const listedRows = members.map(({ row }) => row);
    return listedSplit(name, reasonFor(name), listedRows);
  });
}

/** Runs the rules for layouts in turn. Each sees only the files that the earlier ones have left. */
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
  const annotationNames = annotations.map(({ field }) => field.name);
  const { joined, lists } = await joinTables(folder, captionFiles, annotationNames);
  const { rowSet, namedFiles } = joined;
  const whyNoLabels = whyNoFolderLabels(joined, kind);

  const isDescribed = (file: FileRef) =>
    captions.some(({ files }) => files.has(file)) ||
    annotations.some(({ cellOf }) => cellOf(file) !== null);
  addUnnamedFiles(joined, isDescribed, folder);
  addCaptions(captions, joined, folder);
  for (const column of [...annotations, ...pairedPictureColumns(pairings, namedFiles, folder)])
    rowSet.addColumn(column);
  await reportLeftovers(folder, namedFiles);
  applySplitLists(lists, rowSet.rows, folder);

  const names = rowSet.rows.map(({ name }) => name);
  const splitting = context.splitting ?? assignSplits(names, options.splits);
  if (rowSet.rows.some(({ split }) => !split)) reportSplitting(splitting, context);
  const labelling = assignLabels(names, splitting, context, whyNoLabels);
  if (labelling.names) {
    rowSet.fields.push({ name: 'label', feature: { kind: 'label', names: labelling.names } });
    rowSet.rows.forEach(({ name, row }) => row.cells.push(labelling.labelOf(name)));
  }
  const repeatColumn = addRepeats(joined, folder);
  reportWhyNoCaptions(joined, folder);
  return {
    fields: rowSet.fields,
    splits: splitRows(rowSet.rows, splitting),
    labelRule: labelling.reason,
    hasCaptions: !joined.isMetadata || captions.length > 0,
    repeatColumn,
  };
}

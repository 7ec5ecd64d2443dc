/** Makes rows of the tables that name a folder's files, and says what became of each table. */
import { captionColumn, TEXT, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import { holdsForMost, priorityScore } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
import { folderOf, METADATA_NAME } from '../names.ts';
import type { TableFile } from '../tables/table-file.ts';
import { describeCoco, isCoco } from './coco.ts';
import { distinctRows } from './distinct-rows.ts';
import { filesNamedBy, subjectOf, type KeyedTable, type TableGroup } from './find-tables.ts';
import type { FolderFiles } from './folder-files.ts';
import {
  MAX_SEPARATE_NOTES,
  recordJoinedTable,
  reportJoin,
  reportUncutSegments,
  type JoinedTables,
} from './joined.ts';
import { linkTableGroup, type LinkedFolderTable } from './link-table-group.ts';
import type { FolderRow } from './row-set.ts';

/**
 * Sorts a group's tables: those named for a split come first, then metadata files, and then the
 * fuller ones.
 */
function inReadingOrder(group: TableGroup): TableGroup {
  function rank({ split, ref }: KeyedTable): number {
    if (split) return 0;
    return METADATA_NAME.test(ref.name) ? 1 : 2;
  }
  const folders = new Set(group.map(({ ref }) => folderOf(ref.name)));
  const size = ({ key }: KeyedTable) => (folders.size > 1 ? 0 : key.files.length);
  return group.toSorted((a, b) => rank(a) - rank(b) || size(b) - size(a));
}

function hasSeveralRowsPerFile(group: TableGroup): boolean {
  return group.some(({ key }) => key.found > key.files.length);
}

/**
 * The group with the highest priority gives the rows, and the others add their columns to those.
 */
function priorityOf(group: TableGroup): number {
  const [{ columns }] = group;
  const hasCaptions = captionColumn(columns.map((name) => ({ name, feature: TEXT }))) >= 0;
  return priorityScore([
    group.some(({ split }) => split),
    hasSeveralRowsPerFile(group),
    hasCaptions,
  ]);
}

/**
 * Where several tables have no header, names their made-up columns by the words that set each
 * table's name apart: `column_2` of `list_family.txt` becomes `family`.
 */
function namedBySubject(fields: Field[], table: TableFile, groups: TableGroup[]): Field[] {
  const subjects = groups
    .filter(([{ table }]) => table.isHeaderless)
    .map(([{ table }]) => subjectOf(table));
  const isCommon = (word: string) => subjects.filter((words) => words.includes(word)).length > 1;
  const subject = subjectOf(table)
    .filter((word) => !isCommon(word))
    .join('_');
  if (!table.isHeaderless || subjects.length < 2 || !subject) return fields;
  const isLone = table.columns?.length === 2;
  return fields.map(({ name, feature }) => ({
    name: name.replace(/^column(_\d+)$/, isLone ? subject : `${subject}$1`),
    feature,
  }));
}

/**
 * Tells the user of the rows that are in train only because their table, unlike the others, is
 * named for no split.
 */
function reportUnsplit(kept: Map<LinkedFolderTable, FolderRow[]>, folder: FolderFiles): void {
  const unsplit = [...kept].filter(
    ([{ split }, rows]) => !split && rows.some(({ file }) => file && !folder.splitOfFile(file)),
  );
  if (unsplit.length === 0 || ![...kept.keys()].some(({ split }) => split)) return;
  const count = unsplit.reduce((sum, [, rows]) => sum + rows.length, 0);
  const names = unsplit.map(([{ name }]) => name);
  const message = `In no split's table, and so in train: ${plural(count, 'row')} of ${listSome(names, 3)}.`;
  addLayoutNote(folder.context, 'tables', message);
}

async function joinGroup(
  group: TableGroup,
  allGroups: TableGroup[],
  joined: JoinedTables,
  folder: FolderFiles,
): Promise<void> {
  const { context } = folder;
  const { rowSet } = joined;
  const [{ key, table: first }] = group;
  const merges = !hasSeveralRowsPerFile(group);
  if (!merges && holdsForMost(filesNamedBy(group), (file) => rowSet.rowsOf(file).length > 0)) {
    const message = `it has several rows for a file, and ${joined.tableNames[0]} gives the rows already; choose between them with --table`;
    for (const { table } of group)
      context.problems.push({ reason: 'unjoined', file: table.name, message });
    return;
  }

  const { fields, tables } = await linkTableGroup(inReadingOrder(group), key, folder);
  const kept = distinctRows(tables, folder);
  const rows = [...kept.values()].flat();
  const added = rowSet.addTable(namedBySubject(fields, first, allGroups), rows, first.name, {
    merges,
  });
  if (added === 0 && rowSet.rows.length > 0) {
    addLayoutNote(context, 'tables', `${first.name} only repeats other tables, and adds nothing.`);
    return;
  }

  for (const table of kept.keys()) recordJoinedTable(joined, table, context);
  const keyName = first.isHeaderless
    ? `its column ${key.position + 1}, having no header`
    : key.name;
  const maxNotes = allGroups.length > 1 ? 1 : MAX_SEPARATE_NOTES;
  reportJoin([...kept.keys()], keyName, 'guess', context, maxNotes);
  const coco = group
    .map(({ table }) => table)
    .filter(isCoco)
    .filter(({ name }) => joined.tableNames.includes(name));
  if (coco.length > 0) addLayoutNote(context, 'boxes', describeCoco(coco));
  reportUncutSegments(fields, first.name, context);
  reportUnsplit(kept, folder);
}

/** Adds each group's rows or columns to `joined`, in order of priority. */
export async function joinTableGroups(
  groups: TableGroup[],
  joined: JoinedTables,
  folder: FolderFiles,
): Promise<void> {
  const inOrder = groups.toSorted(
    (a, b) => priorityOf(b) - priorityOf(a) || a[0].table.name.length - b[0].table.name.length,
  );
  for (const group of inOrder) await joinGroup(group, groups, joined, folder);
}

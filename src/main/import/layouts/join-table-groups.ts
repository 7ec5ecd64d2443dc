/** Makes rows of the tables that name a folder's files, and says what became of each table. */
import { captionColumn, TEXT, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import { holdsForMost, priorityScore } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
import { folderOf, METADATA_NAME } from '../names.ts';
import type { TableFile } from '../tables/record.ts';
import { describeCoco, isCoco } from './coco.ts';
import { distinctRows } from './distinct-rows.ts';
import { filesNamedBy, subjectOf, type TableGroup } from './find-tables.ts';
import { FolderFiles } from './folder-files.ts';
import {
  recordJoinedTable,
  MAX_SEPARATE_NOTES,
  reportJoin,
  reportUncutSegments,
  type JoinedTables,
} from './joined.ts';
import type { ProbedTable } from './key-column.ts';
import { linkTableGroup } from './link-table-group.ts';

/** Tables named for a split come first, then the fuller ones. */
function inReadingOrder(family: TableGroup): TableGroup {
  const rank = ({ split, ref }: ProbedTable) => (split ? 0 : METADATA_NAME.test(ref.name) ? 1 : 2);
  const folders = new Set(family.map(({ ref }) => folderOf(ref.name)));
  const size = ({ key }: TableGroup[number]) => (folders.size > 1 ? 0 : key.files.length);
  return family.toSorted((a, b) => rank(a) - rank(b) || size(b) - size(a));
}

function hasSeveralRowsPerFile(family: TableGroup): boolean {
  return family.some(({ key }) => key.found > key.files.length);
}

/** The family that gives the rows comes first, and the others add their columns to those. */
function priorityOf(family: TableGroup): number {
  const [{ columns }] = family;
  const hasCaptions = captionColumn(columns.map((name) => ({ name, feature: TEXT }))) >= 0;
  return priorityScore([
    family.some(({ split }) => split),
    hasSeveralRowsPerFile(family),
    hasCaptions,
  ]);
}

/** Where several lists have no header, `column_2` of `utt2spk` or `list_family.txt` takes the words that set its name apart. */
function namedBySubject(fields: Field[], table: TableFile, families: TableGroup[]): Field[] {
  const subjects = families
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

export async function joinTableGroups(
  families: TableGroup[],
  joined: JoinedTables,
  folder: FolderFiles,
): Promise<void> {
  const { context } = folder;
  const { rowSet: set } = joined;
  for (const family of families.toSorted(
    (a, b) => priorityOf(b) - priorityOf(a) || a[0].table.name.length - b[0].table.name.length,
  )) {
    const [{ key, table: first }] = family;
    const refuse = (message: string) =>
      family.forEach(({ table }) =>
        context.problems.push({ reason: 'unjoined', file: table.name, message }),
      );
    const files = filesNamedBy(family);
    const merges = !hasSeveralRowsPerFile(family);
    if (!merges && holdsForMost(files, (file) => set.rowsOf(file).length > 0)) {
      refuse(
        `it has several rows for a file, and ${joined.tableNames[0]} gives the rows already; choose between them with --table`,
      );
      continue;
    }
    const { fields, tables } = await linkTableGroup(inReadingOrder(family), key, folder);
    const kept = distinctRows(tables, folder);
    const added = set.addTable(
      namedBySubject(fields, first, families),
      [...kept.values()].flat(),
      first.name,
      merges,
    );
    if (added === 0 && set.rows.length > 0) {
      addLayoutNote(
        context,
        'tables',
        `${first.name} only repeats other tables, and adds nothing.`,
      );
      continue;
    }
    for (const table of kept.keys()) recordJoinedTable(joined, table, context);
    reportJoin(
      [...kept.keys()],
      first.isHeaderless ? `its column ${key.position + 1}, having no header` : key.name,
      'guess',
      context,
      families.length > 1 ? 1 : MAX_SEPARATE_NOTES,
    );
    const coco = family
      .map(({ table }) => table)
      .filter(isCoco)
      .filter(({ name }) => joined.tableNames.includes(name));
    if (coco.length > 0) addLayoutNote(context, 'boxes', describeCoco(coco));
    reportUncutSegments(fields, first.name, context);
    const unsplit = [...kept].filter(
      ([{ split }, rows]) => !split && rows.some(({ file }) => file && !folder.splitOfFile(file)),
    );
    if (unsplit.length > 0 && [...kept.keys()].some(({ split }) => split)) {
      const count = unsplit.reduce((sum, [, rows]) => sum + rows.length, 0);
      const names = listSome(
        unsplit.map(([{ name }]) => name),
        3,
      );
      addLayoutNote(
        context,
        'tables',
        `In no split's table, and so in train: ${plural(count, 'row')} of ${names}.`,
      );
    }
  }
}

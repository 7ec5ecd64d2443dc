/** Makes rows of the tables that name a folder's files, and says what became of each table. */
import { captionColumn, TEXT, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import { holdsForMost, scoreOf } from '../evidence.ts';
import { say } from '../listing.ts';
import { folderOf, METADATA_NAME } from '../names.ts';
import type { TableFile } from '../tables/record.ts';
import { describeCoco, isCoco } from './coco.ts';
import { distinctRows } from './distinct-rows.ts';
import { filesOfFamily, subjectOf, type Family } from './find-tables.ts';
import { FolderFiles } from './folder-files.ts';
import { account, TABLES_TOLD_APART, tellJoin, tellOfParts, type JoinedTables } from './joined.ts';
import type { Probe } from './key-column.ts';
import { linkFamily } from './link-family.ts';

/** Tables named for a split come first, then the fuller ones. */
function inOrder(family: Family): Family {
  const rank = ({ split, ref }: Probe) => (split ? 0 : METADATA_NAME.test(ref.name) ? 1 : 2);
  const folders = new Set(family.map(({ ref }) => folderOf(ref.name)));
  const size = ({ key }: Family[number]) => (folders.size > 1 ? 0 : key.files.length);
  return family.toSorted((a, b) => rank(a) - rank(b) || size(b) - size(a));
}

function hasSeveralRowsPerFile(family: Family): boolean {
  return family.some(({ key }) => key.found > key.files.length);
}

/** The family that gives the rows comes first, and the others add their columns to those. */
function meritOf(family: Family): number {
  const [{ columns }] = family;
  const hasCaptions = captionColumn(columns.map((name) => ({ name, feature: TEXT }))) >= 0;
  return scoreOf([family.some(({ split }) => split), hasSeveralRowsPerFile(family), hasCaptions]);
}

/** Where several lists have no header, `column_2` of `utt2spk` or `list_family.txt` takes the words that set its name apart. */
function namedBySubject(fields: Field[], table: TableFile, families: Family[]): Field[] {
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

export async function joinFamilies(
  families: Family[],
  joined: JoinedTables,
  folder: FolderFiles,
): Promise<void> {
  const { context } = folder;
  const { set } = joined;
  for (const family of families.toSorted(
    (a, b) => meritOf(b) - meritOf(a) || a[0].table.name.length - b[0].table.name.length,
  )) {
    const [{ key, table: first }] = family;
    const refuse = (message: string) =>
      family.forEach(({ table }) =>
        context.problems.push({ reason: 'unjoined', file: table.name, message }),
      );
    const files = filesOfFamily(family);
    const merges = !hasSeveralRowsPerFile(family);
    if (!merges && holdsForMost(files, (file) => set.rowsOf(file).length > 0)) {
      refuse(
        `it has several rows for a file, and ${joined.tables[0]} gives the rows already; choose between them with --table`,
      );
      continue;
    }
    const { fields, tables } = await linkFamily(inOrder(family), key, folder);
    const kept = distinctRows(tables, folder);
    const added = set.take(
      namedBySubject(fields, first, families),
      [...kept.values()].flat(),
      first.name,
      merges,
    );
    if (added === 0 && set.rows.length > 0) {
      say(context, 'tables', `${first.name} only repeats other tables, and adds nothing.`);
      continue;
    }
    for (const table of kept.keys()) account(joined, table, context);
    tellJoin(
      [...kept.keys()],
      first.isHeaderless ? `its column ${key.position + 1}, having no header` : key.name,
      'guess',
      context,
      families.length > 1 ? 1 : TABLES_TOLD_APART,
    );
    const coco = family
      .map(({ table }) => table)
      .filter(isCoco)
      .filter(({ name }) => joined.tables.includes(name));
    if (coco.length > 0) say(context, 'boxes', describeCoco(coco));
    tellOfParts(fields, first.name, context);
    const unsplit = [...kept].filter(
      ([{ split }, rows]) => !split && rows.some(({ file }) => file && !folder.splitOfFile(file)),
    );
    if (unsplit.length > 0 && [...kept.keys()].some(({ split }) => split)) {
      const count = unsplit.reduce((sum, [, rows]) => sum + rows.length, 0);
      const names = listSome(
        unsplit.map(([{ name }]) => name),
        3,
      );
      say(
        context,
        'tables',
        `In no split's table, and so in train: ${plural(count, 'row')} of ${names}.`,
      );
    }
  }
}

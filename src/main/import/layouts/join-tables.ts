/** Makes rows of the tables that name a folder's files, and says what became of each table. */
import { mediaColumnsOf } from '../../../shared/api/import.ts';
import type { LayoutNote } from '../../../shared/api/layouts.ts';
import { InputError } from '../../../shared/errors.ts';
import { captionColumn, firstMediaKind, TEXT, type Field } from '../../../shared/features.ts';
import { addTo } from '../../../shared/maps.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isRef, refsIn } from '../../shards/listing.ts';
import { say, type Context } from '../listing.ts';
import { folderOf, METADATA_NAME } from '../names.ts';
import { openTables, parsedOnce, SMALL_FILE_BYTES } from '../tables/open.ts';
import type { TableFile } from '../tables/record.ts';
import { describeCoco, isCoco } from './coco.ts';
import { filesOfFamily, formatOfTable, subjectOf, type Family } from './find-tables.ts';
import { FolderFiles, isMost, shareOf } from './folder-files.ts';
import type { Probe } from './key-column.ts';
import {
  linkFamily,
  mediaNameOf,
  type FolderRow,
  type LinkedFamily,
  type Member,
} from './link-family.ts';
import { RowSet, spellRow } from './row-set.ts';

type LinkedMember = LinkedFamily['tables'][number];

export interface JoinedTables {
  set: RowSet;
  /** Every file that a row names, and those that a name could mean. */
  named: Set<FileRef>;
  doubtful: Set<FileRef>;
  /** The tables that gave anything. */
  tables: string[];
  /** True if those are metadata files, as `datasets` reads them. */
  isTidy: boolean;
}

export function nothingJoined(): JoinedTables {
  return { set: new RowSet(), named: new Set(), doubtful: new Set(), tables: [], isTidy: false };
}

const TABLES_TOLD_APART = 3;

function rowsOfTable({ rows, name, split }: LinkedMember): FolderRow[] {
  return rows.map((row) => {
    const [first] = row.cells;
    const file = isRef(first) ? first : refsIn(row.cells).at(0);
    return { file, name: file?.name ?? name, split, row };
  });
}

function account(joined: JoinedTables, table: LinkedMember, { problems }: Context): void {
  joined.tables.push(table.name);
  table.problems.forEach((problem) => problems.push(problem));
  if (joined.named.size === 0) joined.named = table.named;
  else table.named.forEach((ref) => joined.named.add(ref));
  table.doubtful.forEach((ref) => joined.doubtful.add(ref));
}

function tellJoin(
  tables: LinkedMember[],
  key: string,
  kind: LayoutNote['kind'],
  context: Context,
  most = TABLES_TOLD_APART,
): void {
  for (const group of tables.length > most ? [tables] : tables.map((table) => [table])) {
    const found = group.reduce((sum, { rows }) => sum + rows.length, 0);
    const [{ split = 'train' }] = group.length === 1 ? group : [{ split: undefined }];
    const total = group.reduce((sum, { rowCount }) => sum + rowCount, 0);
    const names = listSome(
      group.map(({ name }) => name),
      2,
    );
    say(
      context,
      'tables',
      `Joined ${names} by ${key}: ${shareOf(found, plural(total, 'row'))} found their file${split === 'train' ? '' : `, and are in ${split}`}.`,
      kind,
    );
  }
}

/** The `metadata.*` files of a tidy folder. Undefined if they lack the columns that `datasets` asks for. */
export async function joinMetadata(
  refs: FileRef[],
  folder: FolderFiles,
): Promise<JoinedTables | undefined> {
  const { context, kind } = folder;
  const members: Member[] = [];
  for (const ref of refs) {
    const [table] = await openTables(ref, formatOfTable(ref.name), context);
    members.push({ ref, table: ref.size < SMALL_FILE_BYTES ? parsedOnce(table) : table });
  }
  const columns = new Set<string>();
  for (const { table } of members) (await firstColumns(table)).forEach((name) => columns.add(name));
  const key = [...columns].find((name) => mediaNameOf(name, kind));
  if (key === undefined || !mediaColumnsOf(context.options).every((name) => columns.has(name)))
    return undefined;
  context.layout.keyColumns = [...columns];
  const folders = new Map<string, string>();
  for (const { name } of refs) {
    const twin = folders.get(folderOf(name));
    if (twin) throw new InputError(`${twin} and ${name} describe the same folder. Keep one.`);
    folders.set(folderOf(name), name);
  }
  const { fields, tables } = await linkFamily(members, undefined, folder);
  const joined = { ...nothingJoined(), isTidy: true };
  joined.set.take(fields, tables.flatMap(rowsOfTable), '', false);
  tables.forEach((table) => account(joined, table, context));
  refs.forEach((ref) => folder.settled.add(ref));
  tellJoin(tables, key, 'usual', context);
  return joined;
}

async function firstColumns(table: TableFile): Promise<string[]> {
  if (table.columns) return table.columns;
  for await (const records of table.records(() => undefined))
    if (records.length > 0)
      return records.slice(0, 100).flatMap(({ values }) => [...values.keys()]);
  return [];
}

/** A table's split gives way where its files lie in the folders of several. */
function withOwnSplit(rows: FolderRow[], folder: FolderFiles): FolderRow[] {
  if (!rows.at(0)?.split) return rows;
  const splits = new Set(rows.map(({ file }) => file && folder.splitOfFile(file)));
  splits.delete(undefined);
  return splits.size > 1 ? rows.map((row) => ({ ...row, split: undefined })) : rows;
}

/**
 * The rows of tables with the same columns. One that mostly names files which the others have named
 * is a copy or a rival of those, and adds only the rest.
 */
function distinctRows(tables: LinkedMember[], folder: FolderFiles) {
  const { context } = folder;
  const earlier = new Map<FileRef | undefined, FolderRow[]>();
  const kept = new Map<LinkedMember, FolderRow[]>();
  for (const table of tables) {
    const all = withOwnSplit(rowsOfTable(table), folder);
    const twinsOf = ({ file, split }: FolderRow) =>
      earlier.get(file)?.filter((each) => !split || each.split === split) ?? [];
    const known = earlier.size > 0 ? all.filter((row) => twinsOf(row).length > 0) : [];
    const spelt = new Set(
      [...new Set(known.flatMap(twinsOf))].map(({ row }) => spellRow(row.cells)),
    );
    const copies = new Set(known.filter(({ row }) => spelt.has(spellRow(row.cells))));
    const isRival = isMost(known.length, all.length) && !context.options.tables;
    const dropped = isRival ? new Set(known) : copies;
    const rows = dropped.size > 0 ? all.filter((row) => !dropped.has(row)) : all;
    if (copies.size > 0)
      say(
        context,
        'tables',
        `${shareOf(copies.size, plural(all.length, 'row'))} of ${table.name} only repeat other tables, and add nothing.`,
      );
    if (dropped.size > copies.size) {
      const message = `another table says something else of the files in ${plural(dropped.size - copies.size, 'row')} of it; choose among them with --table`;
      context.problems.push({ reason: 'unjoined', file: table.name, message });
    }
    if (rows.length > 0 || all.length === 0) kept.set(table, rows);
    for (const row of tables.length > 1 ? rows : []) addTo(earlier, row.file, row);
  }
  return kept;
}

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
  const merits = [family.some(({ split }) => split), hasSeveralRowsPerFile(family), hasCaptions];
  return merits.reduce((sum, has) => sum * 2 + Number(has), 0);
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

function tellOfParts(fields: Field[], table: string, context: Context): void {
  const has = (pattern: RegExp) => fields.find(({ name }) => pattern.test(name))?.name;
  const start = has(/^(offset|start(_?time|_?sec(onds)?)?)$/i);
  const end = has(/^(duration|end(_?time|_?sec(onds)?)?)$/i);
  if (start && end && firstMediaKind(fields) === 'audio')
    context.note(
      `${table} gives parts of recordings by ${start} and ${end}. They were not cut: each row holds its whole file.`,
    );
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
    if (
      !merges &&
      isMost(files.filter((file) => set.rowsOf(file).length > 0).length, files.length)
    ) {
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

/** What the tables of a folder have given so far, and the notes that tell the user of it. */
import type { LayoutNote } from '../../../shared/api/layouts.ts';
import { firstMediaKind, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isRef, refsIn } from '../../shards/listing.ts';
import { addLayoutNote, type ImportContext } from '../listing.ts';
import { shareOf } from './folder-files.ts';
import type { LinkedFolderTable } from './link-table-group.ts';
import { RowSet, type FolderRow } from './row-set.ts';

/** The rows that a folder's tables have given, and the files that they account for. */
export interface JoinedTables {
  rowSet: RowSet;
  /** Every file that a row names. */
  namedFiles: Set<FileRef>;
  /** The files that a name could mean, where it fits several. */
  ambiguousFiles: Set<FileRef>;
  /** The tables that gave anything. */
  tableNames: string[];
  /** True if those are metadata files, as `datasets` reads them. */
  isMetadata: boolean;
}

export function emptyJoin(): JoinedTables {
  return {
    rowSet: new RowSet(),
    namedFiles: new Set(),
    ambiguousFiles: new Set(),
    tableNames: [],
    isMetadata: false,
  };
}

/** More tables than this share one note. */
export const MAX_SEPARATE_NOTES = 3;

/** Pairs each of a table's rows with its first file. */
export function rowsOfTable({ rows, name, split }: LinkedFolderTable): FolderRow[] {
  return rows.map((row) => {
    const [first] = row.cells;
    const file = isRef(first) ? first : refsIn(row.cells).at(0);
    return { file, name: file?.name ?? name, split, row };
  });
}

/** Records that a table gave rows or columns, with the files that it names and its problems. */
export function recordJoinedTable(
  joined: JoinedTables,
  table: LinkedFolderTable,
  { problems }: ImportContext,
): void {
  joined.tableNames.push(table.name);
  table.problems.forEach((problem) => problems.push(problem));
  if (joined.namedFiles.size === 0) joined.namedFiles = table.namedFiles;
  else table.namedFiles.forEach((ref) => joined.namedFiles.add(ref));
  table.ambiguousFiles.forEach((ref) => joined.ambiguousFiles.add(ref));
}

/**
 * Tells the user by which `key` the tables were joined, and how many of their rows found a file.
 */
export function reportJoin(
  tables: LinkedFolderTable[],
  key: string,
  kind: LayoutNote['kind'],
  context: ImportContext,
  maxNotes = MAX_SEPARATE_NOTES,
): void {
  const groups = tables.length > maxNotes ? [tables] : tables.map((table) => [table]);
  for (const group of groups) {
    const found = group.reduce((sum, { rows }) => sum + rows.length, 0);
    const total = group.reduce((sum, { rowCount }) => sum + rowCount, 0);
    const share = shareOf(found, plural(total, 'row'));
    const names = group.map(({ name }) => name);
    const split = group.length === 1 ? group[0].split : undefined;
    const where = split === undefined || split === 'train' ? '' : `, and are in ${split}`;
    const message = `Joined ${listSome(names, 2)} by ${key}: ${share} found their file${where}.`;
    addLayoutNote(context, 'tables', message, kind);
  }
}

/** These match the names of the columns that say where a part of a recording starts and ends. */
export const SEGMENT_START = /^(offset|start(_?time|_?sec(onds)?)?)$/i;
export const SEGMENT_END = /^(duration|end(_?time|_?sec(onds)?)?)$/i;

/** Warns of a table whose rows are parts of recordings, which the import does not cut. */
export function reportUncutSegments(fields: Field[], table: string, context: ImportContext): void {
  const columnLike = (pattern: RegExp) => fields.find(({ name }) => pattern.test(name))?.name;
  const start = columnLike(SEGMENT_START);
  const end = columnLike(SEGMENT_END);
  if (start && end && firstMediaKind(fields) === 'audio')
    context.note(
      `${table} gives parts of recordings by ${start} and ${end}. They were not cut: each row holds its whole file.`,
    );
}

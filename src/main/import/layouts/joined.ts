/** What the tables of a folder have given so far, and how that is told. */
import type { LayoutNote } from '../../../shared/api/layouts.ts';
import { firstMediaKind, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isRef, refsIn } from '../../shards/listing.ts';
import { addLayoutNote, type ImportContext } from '../listing.ts';
import { shareOf } from './folder-files.ts';
import type { FolderRow, LinkedTableGroup } from './link-table-group.ts';
import { RowSet } from './row-set.ts';

export type LinkedFolderTable = LinkedTableGroup['tables'][number];

export interface JoinedTables {
  rowSet: RowSet;
  /** Every file that a row names, and those that a name could mean. */
  namedFiles: Set<FileRef>;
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

export const MAX_SEPARATE_NOTES = 3;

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

export function reportJoin(
  tables: LinkedFolderTable[],
  key: string,
  kind: LayoutNote['kind'],
  context: ImportContext,
  most = MAX_SEPARATE_NOTES,
): void {
  for (const group of tables.length > most ? [tables] : tables.map((table) => [table])) {
    const found = group.reduce((sum, { rows }) => sum + rows.length, 0);
    const [{ split = 'train' }] = group.length === 1 ? group : [{ split: undefined }];
    const total = group.reduce((sum, { rowCount }) => sum + rowCount, 0);
    const names = listSome(
      group.map(({ name }) => name),
      2,
    );
    addLayoutNote(
      context,
      'tables',
      `Joined ${names} by ${key}: ${shareOf(found, plural(total, 'row'))} found their file${split === 'train' ? '' : `, and are in ${split}`}.`,
      kind,
    );
  }
}

export const SEGMENT_START = /^(offset|start(_?time|_?sec(onds)?)?)$/i;
export const SEGMENT_END = /^(duration|end(_?time|_?sec(onds)?)?)$/i;

export function reportUncutSegments(fields: Field[], table: string, context: ImportContext): void {
  const has = (pattern: RegExp) => fields.find(({ name }) => pattern.test(name))?.name;
  const start = has(SEGMENT_START);
  const end = has(SEGMENT_END);
  if (start && end && firstMediaKind(fields) === 'audio')
    context.note(
      `${table} gives parts of recordings by ${start} and ${end}. They were not cut: each row holds its whole file.`,
    );
}

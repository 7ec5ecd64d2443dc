/** What the tables of a folder have given so far, and how that is told. */
import type { LayoutNote } from '../../../shared/api/layouts.ts';
import { firstMediaKind, type Field } from '../../../shared/features.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isRef, refsIn } from '../../shards/listing.ts';
import { say, type Context } from '../listing.ts';
import { shareOf } from './folder-files.ts';
import type { FolderRow, LinkedFamily } from './link-family.ts';
import { RowSet } from './row-set.ts';

export type LinkedMember = LinkedFamily['tables'][number];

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

export const TABLES_TOLD_APART = 3;

export function rowsOfTable({ rows, name, split }: LinkedMember): FolderRow[] {
  return rows.map((row) => {
    const [first] = row.cells;
    const file = isRef(first) ? first : refsIn(row.cells).at(0);
    return { file, name: file?.name ?? name, split, row };
  });
}

/** Records that a table gave rows or columns, with the files that it names and its problems. */
export function account(joined: JoinedTables, table: LinkedMember, { problems }: Context): void {
  joined.tables.push(table.name);
  table.problems.forEach((problem) => problems.push(problem));
  if (joined.named.size === 0) joined.named = table.named;
  else table.named.forEach((ref) => joined.named.add(ref));
  table.doubtful.forEach((ref) => joined.doubtful.add(ref));
}

export function tellJoin(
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

export const SEGMENT_START = /^(offset|start(_?time|_?sec(onds)?)?)$/i;
export const SEGMENT_END = /^(duration|end(_?time|_?sec(onds)?)?)$/i;

export function tellOfParts(fields: Field[], table: string, context: Context): void {
  const has = (pattern: RegExp) => fields.find(({ name }) => pattern.test(name))?.name;
  const start = has(SEGMENT_START);
  const end = has(SEGMENT_END);
  if (start && end && firstMediaKind(fields) === 'audio')
    context.note(
      `${table} gives parts of recordings by ${start} and ${end}. They were not cut: each row holds its whole file.`,
    );
}

/** Reads a folder's metadata files, such as `metadata.csv`, as `datasets` does. */
import { mediaColumnsOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { folderOf } from '../names.ts';
import { openTables, withCachedRecords } from '../tables/open.ts';
import type { TableFile } from '../tables/table-file.ts';
import { formatOfTable } from './find-tables.ts';
import type { FolderFiles } from './folder-files.ts';
import {
  emptyJoin,
  recordJoinedTable,
  reportJoin,
  reportUncutSegments,
  rowsOfTable,
  type JoinedTables,
} from './joined.ts';
import { linkTableGroup, mediaNameOf, type TableToLink } from './link-table-group.ts';

/** A smaller table is kept in memory between its readings. */
const MAX_CACHED_BYTES = 8 << 20;
const ROWS_SAMPLED = 100;

/**
 * Makes the folder's rows of its metadata files. Returns undefined if they lack the columns that
 * `datasets` asks for.
 */
export async function joinMetadata(
  refs: FileRef[],
  folder: FolderFiles,
): Promise<JoinedTables | undefined> {
  const { context, kind } = folder;
  const toLink: TableToLink[] = [];
  for (const ref of refs) {
    const [table] = await openTables(ref, formatOfTable(ref.name), context);
    toLink.push({ ref, table: ref.size < MAX_CACHED_BYTES ? withCachedRecords(table) : table });
  }
  const columns = new Set<string>();
  for (const { table } of toLink) (await firstColumns(table)).forEach((name) => columns.add(name));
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
  const { fields, tables } = await linkTableGroup(toLink, undefined, folder);
  const joined = { ...emptyJoin(), isMetadata: true };
  joined.rowSet.addTable(fields, tables.flatMap(rowsOfTable), '', { merges: false });
  tables.forEach((table) => recordJoinedTable(joined, table, context));
  refs.forEach((ref) => folder.handled.add(ref));
  reportJoin(tables, key, 'usual', context);
  reportUncutSegments(fields, refs[0].name, context);
  return joined;
}

/** Returns the columns of a table's header, or else those of its first rows, with repeats. */
async function firstColumns(table: TableFile): Promise<string[]> {
  if (table.columns) return table.columns;
  for await (const records of table.records(() => undefined))
    if (records.length > 0)
      return records.slice(0, ROWS_SAMPLED).flatMap(({ values }) => [...values.keys()]);
  return [];
}

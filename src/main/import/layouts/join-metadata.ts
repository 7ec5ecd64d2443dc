/** Reads the metadata files of a tidy folder, as `datasets` does. */
import { mediaColumnsOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { folderOf } from '../names.ts';
import { openTables, withCachedRecords, SMALL_FILE_BYTES } from '../tables/open.ts';
import type { TableFile } from '../tables/record.ts';
import { formatOfTable } from './find-tables.ts';
import { FolderFiles } from './folder-files.ts';
import {
  recordJoinedTable,
  emptyJoin,
  rowsOfTable,
  reportJoin,
  reportUncutSegments,
  type JoinedTables,
} from './joined.ts';
import { linkTableGroup, mediaNameOf, type TableToLink } from './link-table-group.ts';

/** Undefined if they lack the columns that `datasets` asks for. */
export async function joinMetadata(
  refs: FileRef[],
  folder: FolderFiles,
): Promise<JoinedTables | undefined> {
  const { context, kind } = folder;
  const members: TableToLink[] = [];
  for (const ref of refs) {
    const [table] = await openTables(ref, formatOfTable(ref.name), context);
    members.push({ ref, table: ref.size < SMALL_FILE_BYTES ? withCachedRecords(table) : table });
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
  const { fields, tables } = await linkTableGroup(members, undefined, folder);
  const joined = { ...emptyJoin(), isMetadata: true };
  joined.rowSet.addTable(fields, tables.flatMap(rowsOfTable), '', false);
  tables.forEach((table) => recordJoinedTable(joined, table, context));
  refs.forEach((ref) => folder.handled.add(ref));
  reportJoin(tables, key, 'usual', context);
  reportUncutSegments(fields, refs[0].name, context);
  return joined;
}

async function firstColumns(table: TableFile): Promise<string[]> {
  if (table.columns) return table.columns;
  for await (const records of table.records(() => undefined))
    if (records.length > 0)
      return records.slice(0, 100).flatMap(({ values }) => [...values.keys()]);
  return [];
}

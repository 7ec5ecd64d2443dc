/** Reads the metadata files of a tidy folder, as `datasets` does. */
import { mediaColumnsOf } from '../../../shared/api/import.ts';
import { InputError } from '../../../shared/errors.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { folderOf } from '../names.ts';
import { openTables, parsedOnce, SMALL_FILE_BYTES } from '../tables/open.ts';
import type { TableFile } from '../tables/record.ts';
import { formatOfTable } from './find-tables.ts';
import { FolderFiles } from './folder-files.ts';
import {
  account,
  nothingJoined,
  rowsOfTable,
  tellJoin,
  tellOfParts,
  type JoinedTables,
} from './joined.ts';
import { linkFamily, mediaNameOf, type Member } from './link-family.ts';

/** Undefined if they lack the columns that `datasets` asks for. */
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
  tellOfParts(fields, refs[0].name, context);
  return joined;
}

async function firstColumns(table: TableFile): Promise<string[]> {
  if (table.columns) return table.columns;
  for await (const records of table.records(() => undefined))
    if (records.length > 0)
      return records.slice(0, 100).flatMap(({ values }) => [...values.keys()]);
  return [];
}

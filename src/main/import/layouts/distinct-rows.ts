/** Sorts out tables with the same columns that repeat or contradict each other. */
import { addTo } from '../../../shared/maps.ts';
import { plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isMajority } from '../evidence.ts';
import { addLayoutNote } from '../listing.ts';
import { FolderFiles, shareOf } from './folder-files.ts';
import { rowsOfTable } from './joined.ts';
import type { LinkedFolderTable } from './link-table-group.ts';
import { keyOfCells, type FolderRow } from './row-set.ts';

/** Takes a table's split from its rows where their files lie in the folders of several splits. */
function withOwnSplit(rows: FolderRow[], folder: FolderFiles): FolderRow[] {
  if (!rows.at(0)?.split) return rows;
  const splits = new Set(rows.map(({ file }) => file && folder.splitOfFile(file)));
  splits.delete(undefined);
  return splits.size > 1 ? rows.map((row) => ({ ...row, split: undefined })) : rows;
}

/**
 * Returns the rows to keep of each of these tables, which have the same columns. A row that an
 * earlier table has too is dropped. A table that mostly names files which earlier ones have named
 * is a copy or a rival of those, and adds only its other files.
 */
export function distinctRows(tables: LinkedFolderTable[], folder: FolderFiles) {
  const { context } = folder;
  const earlier = new Map<FileRef | undefined, FolderRow[]>();
  const kept = new Map<LinkedFolderTable, FolderRow[]>();
  for (const table of tables) {
    const all = withOwnSplit(rowsOfTable(table), folder);
    table.split = all.at(0)?.split;
    const earlierRowsOf = ({ file, split }: FolderRow) =>
      earlier.get(file)?.filter((each) => !split || each.split === split) ?? [];
    const known = earlier.size > 0 ? all.filter((row) => earlierRowsOf(row).length > 0) : [];
    const earlierKeys = new Set(
      [...new Set(known.flatMap(earlierRowsOf))].map(({ row }) => keyOfCells(row.cells)),
    );
    const copies = new Set(known.filter(({ row }) => earlierKeys.has(keyOfCells(row.cells))));
    const isRival = isMajority(known.length, all.length) && !context.options.tables;
    const dropped = isRival ? new Set(known) : copies;
    const rows = dropped.size > 0 ? all.filter((row) => !dropped.has(row)) : all;
    if (copies.size > 0)
      addLayoutNote(
        context,
        'tables',
        `${shareOf(copies.size, plural(all.length, 'row'))} of ${table.name} only repeat other tables, and add nothing.`,
      );
    if (dropped.size > copies.size) {
      const message = `another table says something else of the files in ${plural(dropped.size - copies.size, 'row')} of it; choose among them with --table`;
      context.problems.push({ reason: 'unjoined', file: table.name, message });
    }
    if (rows.length > 0 || all.length === 0) kept.set(table, rows);
    if (tables.length > 1) for (const row of rows) addTo(earlier, row.file, row);
  }
  return kept;
}

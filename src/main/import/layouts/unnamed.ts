/** Rows for the files that no table names. */
import { mediaKind } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isMajority } from '../evidence.ts';
import { addLayoutNote, listedRow } from '../listing.ts';
import type { FolderFiles } from './folder-files.ts';
import type { JoinedTables } from './joined.ts';

/**
 * Returns a test of whether a file that no table names still becomes a row. That holds for a file
 * in a split that the tables leave alone. Unless the tables are metadata files, it also holds for a
 * file with a caption or boxes of its own, and for every file where they name only a few.
 */
function rowTestForUnnamed(
  { namedFiles, ambiguousFiles, isMetadata }: JoinedTables,
  unnamed: FileRef[],
  isDescribed: (file: FileRef) => boolean,
  folder: FolderFiles,
) {
  const covered = new Set(
    [...namedFiles, ...ambiguousFiles].map((file) => folder.splitOfFile(file)),
  );
  function isInBareSplit(file: FileRef): boolean {
    const split = folder.context.record ? undefined : folder.splitOfFile(file);
    return split !== undefined && !covered.has(split);
  }
  const missed = unnamed.filter((file) => !ambiguousFiles.has(file) && !isInBareSplit(file));
  const tablesNameFew = isMajority(missed.length, folder.media.length);
  return (file: FileRef) =>
    !ambiguousFiles.has(file) &&
    (isInBareSplit(file) || (!isMetadata && (tablesNameFew || isDescribed(file))));
}

/**
 * Gives a row to every file if there is no table. Otherwise each file that no table names gets a
 * row or a problem.
 */
export function addUnnamedFiles(
  joined: JoinedTables,
  isDescribed: (file: FileRef) => boolean,
  folder: FolderFiles,
): void {
  const { rowSet, namedFiles, ambiguousFiles } = joined;
  const { kind, media } = folder;
  if (rowSet.fields.length === 0) {
    rowSet.fields.push({ name: kind, feature: { kind } });
    for (const file of media) rowSet.add({ file, name: file.name, row: listedRow([file]) });
    return;
  }
  const unnamed = media.filter((file) => !namedFiles.has(file));
  if (unnamed.length === 0) return;
  const column = rowSet.fields.findIndex(({ feature }) => mediaKind(feature) === kind);
  const isRow = rowTestForUnnamed(joined, unnamed, isDescribed, folder);
  const whyNoRow = joined.isMetadata
    ? 'no metadata row names it'
    : `no row of ${listSome(joined.tableNames, 1)} names it; add one, or turn the rule for tables off`;
  const added: FileRef[] = [];
  for (const file of unnamed) {
    if (column >= 0 && isRow(file)) added.push(file);
    else if (ambiguousFiles.has(file))
      folder.leaveOut(file, 'no-row', 'the row that may name it fits another file too');
    else folder.leaveOut(file, 'no-row', whyNoRow);
  }
  for (const file of added) {
    const own = rowSet.fields[column].feature.kind === 'list' ? [file] : file;
    rowSet.add({
      file,
      name: file.name,
      row: listedRow(rowSet.fields.map((_, at) => (at === column ? own : null))),
    });
  }
  if (added.length > 0)
    addLayoutNote(
      folder.context,
      'tables',
      `No table names ${folder.describeCount(added.length)}, such as ${added[0].name}, so their columns are empty.`,
    );
}

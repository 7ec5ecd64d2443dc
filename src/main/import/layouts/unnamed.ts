/** Rows for the files that no table names. */
import { mediaKind } from '../../../shared/features.ts';
import { listSome } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { isMajority } from '../evidence.ts';
import { listedRow, addLayoutNote } from '../listing.ts';
import { FolderFiles } from './folder-files.ts';
import type { JoinedTables } from './joined.ts';

/**
 * The test of whether the tables were meant to name a file. They were not if it lies in a split that
 * they leave alone, if it has a caption or boxes of its own, or if they name only a few of the files.
 */
function standsAlone(
  { namedFiles: named, ambiguousFiles: doubtful, isMetadata: isTidy }: JoinedTables,
  unnamed: FileRef[],
  isDescribed: (file: FileRef) => boolean,
  folder: FolderFiles,
) {
  const covered = new Set([...named, ...doubtful].map((file) => folder.splitOfFile(file)));
  function isInBareSplit(file: FileRef): boolean {
    const split = folder.context.record ? undefined : folder.splitOfFile(file);
    return split !== undefined && !covered.has(split);
  }
  const missed = unnamed.filter((file) => !doubtful.has(file) && !isInBareSplit(file));
  const nameFew = isMajority(missed.length, folder.media.length);
  return (file: FileRef) =>
    !doubtful.has(file) && (isInBareSplit(file) || (!isTidy && (nameFew || isDescribed(file))));
}

export function addUnnamedFiles(
  joined: JoinedTables,
  isDescribed: (file: FileRef) => boolean,
  folder: FolderFiles,
): void {
  const { rowSet: set, namedFiles: named, ambiguousFiles: doubtful } = joined;
  const { kind, media } = folder;
  if (set.fields.length === 0) {
    set.fields.push({ name: kind, feature: { kind } });
    for (const file of media) set.add({ file, name: file.name, row: listedRow([file]) });
    return;
  }
  const unnamed = media.filter((file) => !named.has(file));
  if (unnamed.length === 0) return;
  const column = set.fields.findIndex(({ feature }) => mediaKind(feature) === kind);
  const isRow = standsAlone(joined, unnamed, isDescribed, folder);
  const lack = joined.isMetadata
    ? 'no metadata row names it'
    : `no row of ${listSome(joined.tableNames, 1)} names it; add one, or turn the rule for tables off`;
  const added: FileRef[] = [];
  for (const file of unnamed) {
    if (column >= 0 && isRow(file)) added.push(file);
    else if (doubtful.has(file))
      folder.leaveOut(file, 'no-row', 'the row that may name it fits another file too');
    else folder.leaveOut(file, 'no-row', lack);
  }
  for (const file of added) {
    const own = set.fields[column].feature.kind === 'list' ? [file] : file;
    set.add({
      file,
      name: file.name,
      row: listedRow(set.fields.map((_, at) => (at === column ? own : null))),
    });
  }
  if (added.length > 0)
    addLayoutNote(
      folder.context,
      'tables',
      `No table names ${folder.describeCount(added.length)}, such as ${added[0].name}, so their columns are empty.`,
    );
}

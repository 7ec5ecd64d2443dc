/** A bare list of files that is named for a split moves them there. */
import { bySplitOrder } from '../../../shared/split-names.ts';
import { listSome, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { addLayoutNote } from '../listing.ts';
import type { TableGroup } from './find-tables.ts';
import { FolderFiles, shareOf } from './folder-files.ts';
import type { FolderRow } from './row-set.ts';

/** Gives each row whose file is in one of the `lists` that list's split. */
export function applySplitLists(lists: TableGroup, rows: FolderRow[], folder: FolderFiles): void {
  if (lists.length === 0) return;
  const { context } = folder;
  const splits = new Map<FileRef | undefined, string | undefined>();
  const disputed = new Set<FileRef>();
  // The last wins, so a file that any list holds out is not trained on.
  const inOrder = lists.toSorted((a, b) => bySplitOrder(a.split ?? '', b.split ?? ''));
  for (const { table, key, split = '' } of inOrder) {
    for (const file of key.files) {
      if (splits.has(file) && splits.get(file) !== split) disputed.add(file);
      splits.set(file, split);
    }
    addLayoutNote(
      context,
      'split-lists',
      `${table.name} puts its files in ${split}: ${shareOf(key.found, plural(key.valueCount, 'line'))} found their file.`,
    );
    if (key.ambiguous > 0) {
      const message = `${plural(key.ambiguous, 'line of it fits', 'lines of it fit')} several files, which were not moved; give their folders too`;
      context.problems.push({ reason: 'ambiguous', file: table.name, message });
    }
  }
  if (disputed.size > 0) {
    const names = listSome(
      [...disputed].map(({ name }) => name),
      3,
    );
    context.note(
      `Listed for two splits, and so in the later of train, validation and test: ${names}.`,
    );
  }
  for (const row of rows) row.split = splits.get(row.file) ?? row.split;
}

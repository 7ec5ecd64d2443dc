/** The files of a folder of media, and what the rules have made of each so far. */
import type { Problem } from '../../../shared/api/import.ts';
import type { Field, MediaKind } from '../../../shared/features.ts';
import { formatCount, plural } from '../../../shared/wording.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import type { ListedCell } from '../../shards/listing.ts';
import type { ImportContext } from '../listing.ts';
import { distinctFolders, folderOf } from '../names.ts';
import { assignSplits, type Splitting } from '../splits.ts';
import type { TableLocation } from './column-match.ts';
import { FileIndex } from './file-index.ts';

/** A column whose cell follows from a row's own file. */
export interface FileColumn {
  field: Field;
  cellOf(file: FileRef): ListedCell;
}

/** What the rules for layouts share while they read one folder. */
export class FolderFiles {
  /** The files of the folder's kind, except secondary pictures. Each may become a row. */
  media: FileRef[] = [];
  mediaFolders: string[];
  readonly others: FileRef[] = [];
  /** Mask and control pictures, which belong to the row of another picture. */
  readonly secondary = new Set<FileRef>();
  /** The files that have been read, or whose problem has been reported. */
  readonly handled = new Set<FileRef>();
  readonly index: FileIndex;
  private folderSplits: Splitting | undefined;

  constructor(
    all: FileRef[],
    readonly kind: MediaKind,
    readonly context: ImportContext,
  ) {
    for (const ref of all) {
      if (kindByName(ref.name) === kind) this.media.push(ref);
      else this.others.push(ref);
    }
    this.mediaFolders = distinctFolders(this.media.map(({ name }) => name));
    let findable: FileRef[] | undefined;
    this.index = new FileIndex(all, () => {
      findable ??= all.filter(({ name }) => kindByName(name));
      return findable;
    });
  }

  /** Makes these files second pictures of rows, so that the other rules see only the first. */
  markSecondary(files: FileRef[]): void {
    if (files.length === 0) return;
    files.forEach((ref) => this.secondary.add(ref));
    this.media = this.media.filter((ref) => !this.secondary.has(ref));
    this.mediaFolders = distinctFolders(this.media.map(({ name }) => name));
  }

  /** Counts media for a message, as in "3 pictures" or "1 sound". */
  describeCount(files: number): string {
    return plural(files, this.kind === 'image' ? 'picture' : 'sound');
  }

  /** Reports why a file is not used, and marks it as handled. */
  leaveOut(ref: FileRef, reason: Problem['reason'], message: string): void {
    this.handled.add(ref);
    this.context.problems.push({ reason, file: ref.name, message });
  }

  /** Returns the split that a folder on the file's path names, if one does. */
  splitOfFile({ name }: FileRef): string | undefined {
    this.folderSplits ??= assignSplits(this.media.map((ref) => ref.name));
    return this.folderSplits.levelOf(name) < 0 ? undefined : this.folderSplits.splitOf(name);
  }

  /**
   * Returns where a table lies. Its paths may start from its own folder or from an archive beside
   * it. Unless it is a metadata file, they may also start from any folder above.
   */
  locateTable(name: string, split?: string, { isMetadata = false } = {}): TableLocation {
    const own = folderOf(name);
    const roots = [own, ...this.context.archives.filter((archive) => folderOf(archive) === own)];
    let above = isMetadata ? '' : own;
    while (above) {
      above = folderOf(above);
      roots.push(above);
    }
    return {
      roots,
      split,
      splitOfFile: (file) => this.splitOfFile(file),
      isSecondary: (file) => this.secondary.has(file) || kindByName(file.name) !== this.kind,
    };
  }
}

/** Words a share, as in "3 of 4 rows". */
export function shareOf(part: number, whole: string): string {
  return `${formatCount(part)} of ${whole}`;
}

export const TURNED_OFF = 'the rule that reads it is turned off';

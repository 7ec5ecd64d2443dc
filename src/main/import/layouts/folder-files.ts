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

export class FolderFiles {
  /** Of the folder's kind, less masks. Each may become a row. */
  media: FileRef[] = [];
  mediaFolders: string[];
  readonly others: FileRef[] = [];
  /** Masks and control pictures. */
  readonly secondary = new Set<FileRef>();
  /** Files that are read, or whose problem has been told. */
  readonly handled = new Set<FileRef>();
  readonly index: FileIndex;
  private folderSplits: Splitting | undefined;

  constructor(
    readonly all: FileRef[],
    readonly kind: MediaKind,
    readonly context: ImportContext,
  ) {
    for (const ref of all) (kindByName(ref.name) === kind ? this.media : this.others).push(ref);
    this.mediaFolders = distinctFolders(this.media.map(({ name }) => name));
    let findable: FileRef[] | undefined;
    this.index = new FileIndex(
      all,
      () => (findable ??= all.filter(({ name }) => kindByName(name))),
    );
  }

  /** Makes these files second pictures of rows, so that the other rules see only the first. */
  markSecondary(files: FileRef[]): void {
    if (files.length === 0) return;
    files.forEach((ref) => this.secondary.add(ref));
    this.media = this.media.filter((ref) => !this.secondary.has(ref));
    this.mediaFolders = distinctFolders(this.media.map(({ name }) => name));
  }

  /** What the media is called in a message. */
  describeCount(files: number): string {
    return plural(files, this.kind === 'image' ? 'picture' : 'sound');
  }

  leaveOut(ref: FileRef, reason: Problem['reason'], message: string): void {
    this.handled.add(ref);
    this.context.problems.push({ reason, file: ref.name, message });
  }

  /** The split that a folder on the file's path names, if one does. */
  splitOfFile({ name }: FileRef): string | undefined {
    this.folderSplits ??= assignSplits(this.media.map((ref) => ref.name));
    return this.folderSplits.levelOf(name) < 0 ? undefined : this.folderSplits.splitOf(name);
  }

  /** A table's paths start from its folder, an archive beside it, or unless it is a metadata file a folder above. */
  locateTable(name: string, split?: string, isMetadata = false): TableLocation {
    const own = folderOf(name);
    const roots = [own, ...this.context.archives.filter((archive) => folderOf(archive) === own)];
    for (let above = isMetadata ? '' : own; above;) roots.push((above = folderOf(above)));
    return {
      roots,
      split,
      splitOfFile: (file) => this.splitOfFile(file),
      isSecondary: (file) => this.secondary.has(file) || kindByName(file.name) !== this.kind,
    };
  }
}

/** "3 of 4" */
export function shareOf(part: number, whole: string): string {
  return `${formatCount(part)} of ${whole}`;
}

export const TURNED_OFF = 'the rule that reads it is turned off';

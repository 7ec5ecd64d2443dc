/**
 * Companions are the files that belong to a picture or a sound by its stem, such as `a.txt` for
 * `a.png`. This sorts them into groups of one kind.
 */
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import { folderOf, withoutExtension } from '../names.ts';
import type { FolderFiles } from './folder-files.ts';
import { StemIndex } from './stems.ts';

/** Companions of one sort, such as every `.txt` under `labels/`. */
export interface CompanionGroup {
  /** All that follows the stem, as `txt` or `normalized.txt`. */
  extension: string;
  /**
   * The parallel folder's name, which is '' for the one above the media. Absent beside the media.
   */
  folder?: string;
  /** Maps each picture or sound to its companion. */
  files: Map<FileRef, FileRef>;
  /** The files that fit no media. */
  unmatched: FileRef[];
  /** The files that fit media in several folders. */
  ambiguous: FileRef[];
}

/** Sorts `files` by their extension and their folder. Those beside the media come first. */
export function groupCompanions(files: FileRef[], stems: StemIndex): CompanionGroup[] {
  const groups = new Map<string, CompanionGroup>();
  function groupFor(extension: string, folder?: string): CompanionGroup {
    const key = `${extension}/${folder ?? '/'}`;
    const group = groups.get(key) ?? {
      extension,
      folder,
      files: new Map(),
      unmatched: [],
      ambiguous: [],
    };
    groups.set(key, group);
    return group;
  }
  function add(group: CompanionGroup, ref: FileRef, media: FileRef[], path: string): void {
    // `a.txt` wins over `a.jpg.txt`.
    const isByStem = !kindByName(path);
    for (const each of media) if (isByStem || !group.files.has(each)) group.files.set(each, ref);
  }
  for (const ref of files) {
    const name = ref.name.normalize();
    const path = withoutExtension(name);
    const paths = kindByName(path) ? [path] : [path, withoutExtension(path)];
    const extensionAfter = (stem: string) => name.slice(stem.length + 1).toLowerCase();
    // `a.1.txt` is not a further kind of caption of `a.jpg`.
    const stemsOfName = paths.filter((stem) =>
      /^(\p{L}[\p{L}\d_]*\.)?[^.]+$/u.test(extensionAfter(stem)),
    );
    const besideStem = stemsOfName.find((stem) => stems.beside(stem));
    if (besideStem !== undefined) {
      add(groupFor(extensionAfter(besideStem)), ref, stems.beside(besideStem) ?? [], besideStem);
      continue;
    }
    const parallel = stems.parallelTo(folderOf(path));
    if (parallel.folders.size === 0) continue;
    const group = groupFor(extensionAfter(path), parallel.name);
    const [first, second] = stems.inParallel(path);
    if (!first) group.unmatched.push(ref);
    else if (second) group.ambiguous.push(ref);
    else add(group, ref, first, path);
  }
  const isBeside = ({ folder }: CompanionGroup) => Number(folder === undefined);
  return [...groups.values()].sort((a, b) => isBeside(b) - isBeside(a));
}

/** Names a group for the user, as in ".txt files in labels/". */
export function describeCompanions({ extension, folder }: CompanionGroup): string {
  if (folder === undefined) return `.${extension} files beside the media`;
  return `.${extension} files in ${folder ? `${folder}/` : 'the folder above'}`;
}

/** Reports each file of the groups that has not been handled, with the reason `why`. */
export function leaveOutCompanions(
  groups: CompanionGroup[],
  why: string,
  folder: FolderFiles,
): void {
  for (const { files } of groups)
    for (const ref of files.values())
      if (!folder.handled.has(ref)) folder.leaveOut(ref, 'unjoined', why);
}

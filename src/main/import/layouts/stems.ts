/**
 * Finds the media that a file belongs to by its stem: beside it, or at its place in a parallel
 * folder, as `labels/train/a.txt` is to `images/train/a.jpg`.
 */
import { addTo } from '../../../shared/maps.ts';
import { splitMentionedIn } from '../../../shared/split-names.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import { baseOf, folderOf, levelsOf, withoutExtension } from '../names.ts';

/** Stands in a pattern for the one level of a path that may have any name. */
const ANY_LEVEL = '\0';
/**
 * With more parallel folders than this, it is quicker to look a stem up than to try each of them.
 */
const MAX_FOLDERS_TRIED = 8;

interface ParallelFolders {
  /**
   * The name of the level that sets a folder apart from these, or '' if it only lacks one of
   * theirs.
   */
  name: string;
  folders: Set<string>;
}

/** The media of a folder, by their paths without the extension. */
export class StemIndex {
  private readonly byPath = new Map<string, FileRef[]>();
  private byWholeName: Map<string, FileRef> | undefined;
  private patterns: Map<string, string[]> | undefined;
  /** The folders that have media in them, at any depth. */
  private readonly holdsMedia = new Set<string>();
  private readonly parallels = new Map<string, ParallelFolders>();
  private foldersByStem: Map<string, string[]> | undefined;

  constructor(private readonly media: FileRef[]) {
    for (const ref of media) addTo(this.byPath, withoutExtension(ref.name).normalize(), ref);
  }

  /**
   * Returns the media at `path`, which is a companion's without its extension: `a` for `a.txt`, or
   * `a.jpg` for `a.jpg.txt`.
   */
  beside(path: string): FileRef[] | undefined {
    const found = this.byPath.get(path);
    if (found || !kindByName(path)) return found;
    this.byWholeName ??= new Map(this.media.map((ref) => [ref.name.normalize(), ref]));
    const whole = this.byWholeName.get(path);
    return whole && [whole];
  }

  /**
   * Lists the folders of media under each pattern that a parallel folder could give. `a/b` is
   * under:
   *   `same a/b`, for a folder with one more level, such as `a/b/captions`;
   *   `other ANY/b` and `other a/ANY`, for one that differs in a level, such as `labels/b`;
   *   `less b` and `less a`, for one that lacks a level.
   */
  private patternsOfMedia(): Map<string, string[]> {
    if (this.patterns) return this.patterns;
    const patterns = new Map<string, string[]>();
    for (const folder of new Set([...this.byPath.keys()].map(folderOf))) {
      const levels = levelsOf(folder);
      addTo(patterns, `same ${folder}`, folder);
      levels.forEach((_, at) => {
        this.holdsMedia.add(levels.slice(0, at + 1).join('/'));
        addTo(patterns, `other ${levels.with(at, ANY_LEVEL).join('/')}`, folder);
        addTo(patterns, `less ${levels.toSpliced(at, 1).join('/')}`, folder);
      });
    }
    this.patterns = patterns;
    return patterns;
  }

  /**
   * Returns the folders of media whose path differs from `folder` in one level, which holds no
   * media itself.
   */
  parallelTo(folder: string): ParallelFolders {
    const known = this.parallels.get(folder);
    if (known) return known;
    const patterns = this.patternsOfMedia();
    const levels = levelsOf(folder);
    const at = levels.findIndex((_, i) => !this.holdsMedia.has(levels.slice(0, i + 1).join('/')));
    const keys =
      at < 0
        ? [`less ${folder}`]
        : [
            `other ${levels.with(at, ANY_LEVEL).join('/')}`,
            `same ${levels.toSpliced(at, 1).join('/')}`,
          ];
    const name = levels[at] ?? '';
    const all = keys.flatMap((key) => patterns.get(key) ?? []);
    // `train_labels` is parallel to `train_images`, and not to `val_images`.
    const split = splitMentionedIn(name);
    const folders = all.filter(
      (each) => !split || (splitMentionedIn(levelsOf(each)[at] ?? '') ?? split) === split,
    );
    const parallel = { name, folders: new Set(folders) };
    this.parallels.set(folder, parallel);
    return parallel;
  }

  /**
   * Returns the media of this stem in each parallel folder that has any. It stops at two, which are
   * already too many.
   */
  inParallel(path: string): FileRef[][] {
    const { folders } = this.parallelTo(folderOf(path));
    const stem = baseOf(path);
    const found: FileRef[][] = [];
    const candidates = folders.size > MAX_FOLDERS_TRIED ? this.foldersWith(stem) : folders;
    for (const folder of candidates) {
      const media = folders.has(folder) && this.beside(folder ? `${folder}/${stem}` : stem);
      if (media) found.push(media);
      if (found.length > 1) break;
    }
    return found;
  }

  private foldersWith(stem: string): string[] {
    if (!this.foldersByStem) {
      this.foldersByStem = new Map();
      for (const path of this.byPath.keys())
        addTo(this.foldersByStem, baseOf(path), folderOf(path));
    }
    return this.foldersByStem.get(kindByName(stem) ? withoutExtension(stem) : stem) ?? [];
  }
}

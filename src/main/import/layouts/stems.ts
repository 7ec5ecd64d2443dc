/** Finds the media that a file belongs to by its stem: beside it, or at its place in a parallel folder. */
import { addTo } from '../../../shared/maps.ts';
import { splitNamedBy } from '../../../shared/split-names.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import { baseOf, folderOf, levelsOf, withoutExtension } from '../names.ts';

/** Files of one sort, such as every `.txt` under `labels/`. */
export interface CompanionGroup {
  /** All that follows the stem, as `txt` or `normalized.txt`. */
  extension: string;
  /** The parallel folder's name, which is '' for the one above the media. Absent beside the media. */
  folder?: string;
  /** By the media that each belongs to. */
  files: Map<FileRef, FileRef>;
  /** Those that fit no media, and those that fit several. */
  unmatched: FileRef[];
  ambiguous: FileRef[];
}

const ANY_LEVEL = '\0';

export class StemIndex {
  private readonly byPath = new Map<string, FileRef[]>();
  private byWholeName: Map<string, FileRef> | undefined;
  /** The folders of media, under each pattern that a parallel folder could give. */
  private patterns: Map<string, string[]> | undefined;
  private readonly holdsMedia = new Set<string>();
  private readonly parallels = new Map<string, { name: string; folders: Set<string> }>();
  private foldersByStem: Map<string, string[]> | undefined;

  constructor(private readonly media: FileRef[]) {
    for (const ref of media) addTo(this.byPath, withoutExtension(ref.name).normalize(), ref);
  }

  /** `path` lacks the companion's extension, and may have the media's. */
  beside(path: string): FileRef[] | undefined {
    const found = this.byPath.get(path);
    if (found || !kindByName(path)) return found;
    this.byWholeName ??= new Map(this.media.map((ref) => [ref.name.normalize(), ref]));
    const whole = this.byWholeName.get(path);
    return whole && [whole];
  }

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
    return (this.patterns = patterns);
  }

  /** The folders of media whose path differs from `folder` in one level, which holds no media itself. */
  parallelTo(folder: string): { name: string; folders: Set<string> } {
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
    const split = splitNamedBy(name);
    const folders = all.filter(
      (each) => !split || (splitNamedBy(levelsOf(each)[at] ?? '') ?? split) === split,
    );
    const parallel = { name, folders: new Set(folders) };
    this.parallels.set(folder, parallel);
    return parallel;
  }

  /** The media of this stem in each parallel folder that has any. It stops at two. */
  inParallel(path: string): FileRef[][] {
    const { folders } = this.parallelTo(folderOf(path));
    const stem = baseOf(path);
    const found: FileRef[][] = [];
    for (const folder of folders.size > 8 ? this.foldersWith(stem) : folders) {
      const media = folders.has(folder) && this.beside(folder ? `${folder}/${stem}` : stem);
      if (media && found.push(media) > 1) break;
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
    const own = stemsOfName.find((stem) => stems.beside(stem));
    if (own !== undefined) {
      add(groupFor(extensionAfter(own)), ref, stems.beside(own) ?? [], own);
      continue;
    }
    const parallel = stems.parallelTo(folderOf(path));
    if (parallel.folders.size === 0) continue;
    const group = groupFor(extensionAfter(path), parallel.name);
    const [first, second] = stems.inParallel(path);
    if (first && !second) add(group, ref, first, path);
    else (first ? group.ambiguous : group.unmatched).push(ref);
  }
  const isBeside = ({ folder }: CompanionGroup) => Number(folder === undefined);
  return [...groups.values()].sort((a, b) => isBeside(b) - isBeside(a));
}

/** ".txt files in labels/" */
export function describeCompanions({ extension, folder }: CompanionGroup): string {
  if (folder === undefined) return `.${extension} files beside the media`;
  return `.${extension} files in ${folder ? `${folder}/` : 'the folder above'}`;
}

/**
 * Finds the files that a value of a table may mean. Each look-up costs its path's length, however
 * many files there are.
 */
import { splitMentionedIn } from '../../../shared/split-names.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { kindByName } from '../../media/kinds.ts';
import { evenSample, Likeness } from '../evidence.ts';
import { ARCHIVE_NAME, baseOf, folderOf, levelsOf, stemOf, withoutExtension } from '../names.ts';
import { confinePath } from '../walk.ts';

/** How well a value fits a file, from the weakest. */
export const Fit = {
  /** Only the names agree: `DUMMY/a.wav` and `wavs/a.wav`. */
  name: 1,
  /** The last folders agree too. */
  folders: 2,
  /** One ends the other: `a`, `a.wav` or `/mnt/wavs/a.wav`, and `wavs/a.wav`. */
  end: 3,
  /** A path from the table, or from the root. */
  exact: 4,
};

/** The files that a value fits best, and its `Fit` to them. */
export interface FileMatch {
  fit: number;
  /** The files, in order of name. There are several where the value does not tell them apart. */
  files: FileRef[];
}

/**
 * The files whose paths end alike: in one name, and in `depth` folders above it. They are sorted
 * further, by the next folder up, only when that is asked for.
 */
class SuffixNode {
  private above: Map<string | undefined, SuffixNode> | undefined;

  constructor(
    private readonly depth: number,
    readonly files: FileRef[],
  ) {}

  /** Returns the name of the next folder up on a file's path, or undefined at the root. */
  private folderAbove(name: string): string | undefined {
    let end = name.length;
    for (let level = 0; level <= this.depth; level++) {
      end = name.lastIndexOf('/', end - 1);
      if (end <= 0) return undefined;
    }
    const start = name.lastIndexOf('/', end - 1) + 1;
    return normalised(name.slice(start, end).replace(ARCHIVE_NAME, ''));
  }

  /**
   * Returns those of the files whose next folder up is `folder`, where undefined stands for the
   * root.
   */
  under(folder: string | undefined): SuffixNode | undefined {
    // Most nodes are one file's, and need no map.
    if (this.files.length === 1) {
      if (this.folderAbove(this.files[0].name) !== folder) return undefined;
      return new SuffixNode(this.depth + 1, this.files);
    }
    if (!this.above) {
      this.above = new Map();
      for (const file of this.files) {
        const name = this.folderAbove(file.name);
        addFile(this.above, name, file, this.depth + 1);
      }
    }
    return this.above.get(folder);
  }
}

function addFile<Key>(nodes: Map<Key, SuffixNode>, key: Key, file: FileRef, depth = 0): void {
  const node = nodes.get(key);
  if (node) node.files.push(file);
  else nodes.set(key, new SuffixNode(depth, [file]));
}

/**
 * Files by a part of their name. Most values of most columns are ruled out by their length alone.
 */
class NameLookup {
  private readonly nodes = new Map<string, SuffixNode>();
  private readonly lengths = new Set<number>();

  constructor(files: FileRef[], keyOf: (base: string) => string | undefined) {
    for (const file of files) {
      const key = keyOf(normalised(baseOf(file.name)));
      if (key === undefined) continue;
      addFile(this.nodes, key, file);
      this.lengths.add(key.length);
    }
  }

  get(key: string): SuffixNode | undefined {
    return this.lengths.has(key.length) ? this.nodes.get(key) : undefined;
  }
}

function normalised(text: string): string {
  return /[^ -~]/.test(text) ? text.normalize() : text;
}

const MAX_PATH_CHARACTERS = 1024;
const SHAPES_SAMPLED = 1000;
const ABSOLUTE = /^([\\/]|[a-z]:[\\/]|\w+:\/\/)/i;

/**
 * True for the name of media, even in a format that is not read, from which the files may have been
 * converted.
 */
function isMediaName(name: string): boolean {
  return !!kindByName(name) || /\.(p[pg]m|tga|dcm|sph|aiff?|aac|wma|webm|mp4)$/i.test(name);
}

export function isAbsolutePath(path: string): boolean {
  return ABSOLUTE.test(path);
}

export function leadsOutside(path: string): boolean {
  return ABSOLUTE.test(path) || confinePath(path) === undefined;
}

/**
 * Returns the path in a value: trimmed, with forward slashes, and without what follows the name in
 * `a.jpg#3` or in a URL.
 */
export function cleanPath(value: string): string {
  if (!/[^ -~]|[\\#?]/.test(value)) return value.trim();
  const path = value.trim().replaceAll('\\', '/');
  return path.replace(/(\.\w{2,5})[#?][^/]*$/, '$1').normalize();
}

/** Returns the whole number that a text is, so that `7`, `007` and `7.0` all give `7`. */
function numberIn(text: string): string | undefined {
  return /^0*(\d+)(?:\.0+)?$/.exec(text)?.[1];
}

/** Returns what the ids of one dataset share: `LJ001-0002` gives `LJ000-0000`. */
function shapeOf(stem: string): string | undefined {
  if (!/\d/.test(stem) || stem.length < 5) return undefined;
  return stem.replace(/^[\da-f-]{8,}$/.test(stem) ? /[\da-f]/g : /\d/g, '0');
}

/**
 * Looks up a source's files by their path or by its end. Each map is built when it is first needed.
 */
export class FileIndex {
  private byName: Map<string, FileRef> | undefined;
  private byNormalName: Map<string, FileRef> | undefined;
  private byBase: NameLookup | undefined;
  private byStem: NameLookup | undefined;
  private byNumber: NameLookup | undefined;
  /** True if some file has no extension. */
  private hasBareNames: boolean | undefined;
  private shapes: Set<string | undefined> | undefined;

  /** `media` gives those of `all` that a part of their name can find. Both are in order of name. */
  constructor(
    private readonly all: FileRef[],
    private readonly media: () => FileRef[],
  ) {}

  /** Returns the file at `path` from the first of `roots` that has one. */
  at(path: string, roots: string[]): FileRef | undefined {
    if (ABSOLUTE.test(path)) return undefined;
    // Plain ASCII without an extension, as most values of most columns are, seldom needs a look-up.
    if (!/\.\w*[^\d.]\w*\s*$|[^ -~]/.test(path)) {
      this.hasBareNames ??= this.all.some(({ name }) => !/\.\w*[^\d.]\w*$/.test(name));
      if (!this.hasBareNames) return undefined;
    }
    this.byName ??= new Map(this.all.map((ref) => [ref.name, ref]));
    for (const root of roots) {
      const joined = root ? `${root}/${path}` : path;
      const found = this.byName.get(joined) ?? this.atNormalised(joined);
      if (found) return found;
    }
    return undefined;
  }

  /**
   * Finds a path that has backslashes, `.`, `..` or doubled slashes, or is in another form of
   * Unicode.
   */
  private atNormalised(path: string): FileRef | undefined {
    if (!/[^ -~]|\\|(^|\/)\.|\/\//.test(path)) return undefined;
    const name = confinePath(path);
    this.byNormalName ??= new Map(this.all.map((ref) => [ref.name.normalize(), ref]));
    return name === undefined ? undefined : this.byNormalName.get(name.normalize());
  }

  private withStem(stem: string): SuffixNode | undefined {
    this.byStem ??= new NameLookup(this.media(), withoutExtension);
    return this.byStem.get(stem);
  }

  private withBaseName(name: string): SuffixNode | undefined {
    if (!kindByName(name)) return undefined;
    this.byBase ??= new NameLookup(this.media(), (base) => base);
    return this.byBase.get(name);
  }

  /** Returns the files that have this name, this stem, or this number as their stem. */
  private withName(name: string): SuffixNode | undefined {
    const found = this.withBaseName(name) ?? this.withStem(name);
    if (found) return found;
    const number = numberIn(name);
    if (number === undefined) return undefined;
    this.byNumber ??= new NameLookup(this.media(), (base) => numberIn(withoutExtension(base)));
    return this.byNumber.get(number);
  }

  /** Returns the files that the end of a clean `path` fits best. */
  byEnd(path: string): FileMatch | undefined {
    const name = baseOf(path);
    const named = this.withName(name);
    // The files may have been converted since the table was written.
    let node = named ?? (isMediaName(name) ? this.withStem(withoutExtension(name)) : undefined);
    if (!node) return undefined;
    const bestFit = named ? Fit.end : Fit.folders;
    if (name === path) return { fit: bestFit, files: node.files };
    const folders = levelsOf(folderOf(path)).filter((folder) => !/^\.{0,2}$/.test(folder));
    for (let agreed = 0; agreed < folders.length; agreed++) {
      const folder = folders[folders.length - 1 - agreed].replace(ARCHIVE_NAME, '');
      const next: SuffixNode | undefined = node.under(folder);
      if (next) {
        node = next;
        continue;
      }
      const atRoot = node.under(undefined);
      if (atRoot) return { fit: bestFit, files: atRoot.files };
      // `train/a.jpg` does not mean `test/a.jpg`.
      const [wanted, found] = [path, node.files[0].name].map((each) =>
        splitMentionedIn(baseOf(folderOf(each))),
      );
      if (wanted && found && wanted !== found) return undefined;
      return { fit: agreed > 0 ? Fit.folders : Fit.name, files: node.files };
    }
    return { fit: bestFit, files: node.files };
  }

  /**
   * Scores how much a value looks like the name of one of the files. A name counts for something
   * even if its file is missing.
   */
  likeness(value: string): number {
    if (!mayBePath(value)) return Likeness.none;
    const path = cleanPath(value);
    const match = this.byEnd(path);
    const isSmallNumber = /^\d{1,4}(\.0+)?$/.test(path);
    if (match)
      return isSmallNumber ? Likeness.possible : Likeness.possible + Math.min(match.fit, Fit.end);
    if (!this.shapes) {
      const sampled = evenSample(this.media(), SHAPES_SAMPLED);
      this.shapes = new Set(sampled.map(({ name }) => shapeOf(stemOf(name))));
      this.shapes.delete(undefined);
    }
    const looksLikeName = kindByName(path) || this.shapes.has(shapeOf(baseOf(path)));
    return looksLikeName ? Likeness.possible : Likeness.none;
  }
}

export function mayBePath(value: string): boolean {
  return value !== '' && value.length <= MAX_PATH_CHARACTERS && !value.includes('\n');
}

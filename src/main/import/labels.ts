/** Class labels from the names of folders. */
import { groupBySplit } from '../../shared/split-names.ts';
import { byCodePoint } from '../../shared/text.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { addLayoutNote, type ImportContext } from './listing.ts';
import {
  ARCHIVE_NAME,
  baseOf,
  cachedByFolder,
  isGenericWord,
  levelsOf,
  stemOf,
  wordsOf,
} from './names.ts';
import type { Splitting } from './splits.ts';

/** The classes that were found, and the class of each file. */
interface Labelling {
  /** The names of the classes. Absent when there is no label column. */
  names?: string[];
  labelOf(name: string): number | null;
  /** Tells the user where the labels come from, or why there are none. */
  reason: string;
}

/** A folder that directly holds some of the files. */
interface MediaFolder {
  path: string;
  levels: string[];
  /** Its split, which is '' outside any split folder. */
  split: string;
  /** The index in `levels` of the folder that names its split, or -1. */
  splitLevel: number;
  /** The stems of its first few files. */
  stems: string[];
}

type ClassByFolder = Map<string, string>;

const STEMS_SAMPLED = 8;
const NUMBERED_PART =
  /^(fold|part|batch|shard|chunk|subset|images|imgs?|vol|volume|dis[ck])[-_ ]?\d+$/i;

function foldersOf(files: string[], splitting: Splitting): MediaFolder[] {
  const folders = new Map<string, MediaFolder>();
  const pathOf = cachedByFolder((path) => path);
  for (const file of files) {
    const path = pathOf(file);
    let folder = folders.get(path);
    if (!folder) {
      const splitLevel = splitting.levelOf(file);
      const split = splitLevel < 0 ? '' : splitting.splitOf(file);
      folder = { path, levels: levelsOf(path), split, splitLevel, stems: [] };
      folders.set(path, folder);
    }
    if (folder.stems.length < STEMS_SAMPLED) folder.stems.push(stemOf(file));
  }
  return [...folders.values()];
}

/** True for `00000/`, `fold1/`, and `ab/ab12.jpg`, which only keep folders small. */
function onlyNumberParts(folders: MediaFolder[], classes: ClassByFolder): boolean {
  const own = folders.filter(({ path }) => classes.has(path));
  const nameOf = ({ path }: MediaFolder) => classes.get(path) ?? '';
  const isPrefix = (folder: MediaFolder) =>
    /^[\da-f]{2,}$/.test(nameOf(folder)) &&
    folder.stems.every((stem) => /^[\da-f]{5,}$/.test(stem) && stem.startsWith(nameOf(folder)));
  if (own.every((folder) => NUMBERED_PART.test(nameOf(folder))) || own.every(isPrefix)) return true;
  // Numbered classes tend to start their files' names afresh, and numbered parts do not.
  const stems = own.flatMap((folder) => folder.stems);
  const isPadded =
    own.every((folder) => /^\d{5,}$/.test(nameOf(folder))) &&
    own.some((folder) => nameOf(folder)[0] === '0');
  return isPadded && new Set(stems).size === stems.length;
}

/**
 * Returns the level of one split's folders that names the class, or -1. That is the deepest level
 * at which they differ. A split's only folder takes its deepest level that is not the split's, a
 * generic word or in `commonNames`, which gathers the names that all the folders of a split share.
 */
function classLevel(group: MediaFolder[], commonNames: Set<string>): number {
  const [{ levels, splitLevel }] = group;
  for (let level = levels.length - 1; level >= 0; level--) {
    const name = levels[level];
    if (group.some((folder) => folder.levels[level] !== name)) return level;
    if (group.length > 1) commonNames.add(name);
    const words = wordsOf(name);
    const isGeneric = words.length > 0 && words.every(isGenericWord);
    if (level !== splitLevel && !commonNames.has(name) && !isGeneric) return level;
  }
  return -1;
}

/**
 * Finds the class of each folder. Each split is judged by itself, so a flat `val/` takes nothing
 * from the classes of `train/`. `isUneven` is true if the folders of some split lie at different
 * depths.
 */
function findClasses(
  folders: MediaFolder[],
  nameAt: (folder: MediaFolder, level: number) => string | undefined,
) {
  const classes: ClassByFolder = new Map();
  const commonNames = new Set<string>();
  const knownClasses = new Set<string>();
  const depths = new Set<number>();
  let isUneven = false;
  // The split with the most folders goes first, and the folders outside any split go last.
  const rank = (group: MediaFolder[]) => (group[0].split ? group.length : 0);
  const foldersOfSplits = groupBySplit(folders, ({ split }) => split)
    .map(([, group]) => group)
    .sort((a, b) => rank(b) - rank(a));
  for (const group of foldersOfSplits) {
    const [{ levels, split, splitLevel }] = group;
    const isEven = group.every((folder) => folder.levels.length === levels.length);
    isUneven ||= !isEven;
    const liesApart = !split && depths.size > 0 && !depths.has(levels.length);
    if (!isEven || liesApart) continue;
    const level = classLevel(group, commonNames);
    if (level < 0) continue;
    // What lies above a split's one folder is a class only if another split shows that.
    const mustBeKnown = group.length === 1 && level < splitLevel;
    for (const folder of group) {
      const name = nameAt(folder, level);
      if (name === undefined || (mustBeKnown && !knownClasses.has(name))) continue;
      classes.set(folder.path, name);
      knownClasses.add(name);
      depths.add(levels.length);
    }
  }
  return { classes, isUneven };
}

/**
 * Labels each file by a folder on its path. With `whyNot`, a reason against that, there are labels
 * only if the user asked for them.
 */
export function assignLabels(
  files: string[],
  splitting: Splitting,
  context: ImportContext,
  whyNot?: string,
): Labelling {
  const choice = context.options.labels;
  function noLabels(reason: string): Labelling {
    addLayoutNote(context, 'labels', `${reason}.`, 'lack');
    return { labelOf: () => null, reason };
  }
  if (choice === 'drop') return noLabels('No labels, as asked');
  const isAsked = choice === 'keep';
  if (whyNot && !isAsked) return noLabels(`No labels from folders, since ${whyNot}`);
  const folders = foldersOf(files, splitting);
  const archives = new Set(context.archives);
  /** Returns the class that a level of a path would name. An archive names one only on request. */
  function nameAt({ levels, splitLevel }: MediaFolder, level: number): string | undefined {
    if (level < 0 || level === splitLevel) return undefined;
    if (!archives.has(levels.slice(0, level + 1).join('/'))) return levels[level].normalize();
    return isAsked && archives.size > 1
      ? levels[level].replace(ARCHIVE_NAME, '').normalize()
      : undefined;
  }
  const { classes, isUneven } = findClasses(folders, nameAt);
  if (isAsked && (isUneven || new Set(classes.values()).size < 2)) {
    classes.clear();
    for (const folder of folders) {
      const name = nameAt(folder, folder.levels.length - 1);
      if (name !== undefined) classes.set(folder.path, name);
    }
  }
  const names = [...new Set(classes.values())].sort(byCodePoint);
  if (names.length < (isAsked ? 1 : 2))
    return noLabels(
      isUneven
        ? 'No labels: the files lie at different depths'
        : 'No labels: there are not two folders to tell apart',
    );
  if (!isAsked && onlyNumberParts(folders, classes))
    return noLabels(`No labels: folders such as ${names[0]} only number parts of the data`);

  const numbers = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  const labelOf = cachedByFolder((folder) => numbers.get(classes.get(folder)) ?? null);
  const areParents = folders.every(
    ({ path }) => !classes.has(path) || classes.get(path) === baseOf(path).normalize(),
  );
  const origin = areParents ? 'the parent folders' : 'the folders or archives above the files';
  const reason = `${plural(names.length, 'class', 'classes')} from the names of ${origin}`;
  addLayoutNote(
    context,
    'labels',
    `${reason}: ${listSome(names, 5)}.`,
    areParents ? 'usual' : 'guess',
  );
  const unlabelled =
    classes.size < folders.length ? files.filter((file) => labelOf(file) === null) : [];
  const mayBeClass =
    splitting.levelOf(unlabelled[0] ?? '') >= 0 &&
    folders.some(({ path, split }) => !split && classes.has(path));
  const advice = mayBeClass ? ' If its folder is a class, turn splits off (--splits none).' : '';
  if (unlabelled.length > 0)
    context.note(
      `${plural(unlabelled.length, 'file has', 'files have')} no label, such as ${unlabelled[0]}, which lies in no folder of a class.${advice}`,
    );
  return { names, labelOf, reason };
}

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

export interface Labelling {
  /** Absent when there is no label column. */
  names?: string[];
  labelOf(name: string): number | null;
  reason: string;
}

interface MediaFolder {
  path: string;
  levels: string[];
  /** '' outside any split folder. */
  split: string;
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
      folders.set(path, (folder = { path, levels: levelsOf(path), split, splitLevel, stems: [] }));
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
  // Numbered classes tend to start their files' names afresh, and shards do not.
  const stems = own.flatMap((folder) => folder.stems);
  const isPadded =
    own.every((folder) => /^\d{5,}$/.test(nameOf(folder))) &&
    own.some((folder) => nameOf(folder)[0] === '0');
  return isPadded && new Set(stems).size === stems.length;
}

/** The deepest level of a split's folders that is not the same for all, or -1. */
function classLevel(group: MediaFolder[], skipped: Set<string>): number {
  const [{ levels, splitLevel }] = group;
  for (let level = levels.length - 1; level >= 0; level--) {
    const name = levels[level];
    if (group.some((folder) => folder.levels[level] !== name)) return level;
    if (group.length > 1) skipped.add(name);
    const words = wordsOf(name);
    const isGeneric = words.length > 0 && words.every(isGenericWord);
    if (level !== splitLevel && !skipped.has(name) && !isGeneric) return level;
  }
  return -1;
}

/** Each split is judged by itself, so a flat `val/` takes nothing from the classes of `train/`. */
function classesBySplit(
  folders: MediaFolder[],
  nameAt: (folder: MediaFolder, level: number) => string | undefined,
) {
  const classes: ClassByFolder = new Map();
  const skipped = new Set<string>();
  const known = new Set<string>();
  const depths = new Set<number>();
  let isUneven = false;
  const groups = groupBySplit(folders, ({ split }) => split).map(([, group]) => group);
  const rank = (group: MediaFolder[]) => (group[0].split ? group.length : 0);
  for (const group of groups.sort((a, b) => rank(b) - rank(a))) {
    const [{ levels, split, splitLevel }] = group;
    const isEven = group.every((folder) => folder.levels.length === levels.length);
    isUneven ||= !isEven;
    const liesApart = !split && depths.size > 0 && !depths.has(levels.length);
    if (!isEven || liesApart) continue;
    const level = classLevel(group, skipped);
    for (const folder of level < 0 ? [] : group) {
      const name = nameAt(folder, level);
      // What lies above a split's one folder is a class only if another split shows that.
      if (name === undefined || (group.length === 1 && level < splitLevel && !known.has(name)))
        continue;
      classes.set(folder.path, name);
      known.add(name);
      depths.add(levels.length);
    }
  }
  return { classes, isUneven };
}

/** `against` is why there should be none, unless they are asked for. */
export function assignLabels(
  files: string[],
  splitting: Splitting,
  context: ImportContext,
  against?: string,
): Labelling {
  const wish = context.options.labels;
  function none(rule: string): Labelling {
    addLayoutNote(context, 'labels', `${rule}.`, 'lack');
    return { labelOf: () => null, reason: rule };
  }
  if (wish === 'drop') return none('No labels, as asked');
  const isAsked = wish === 'keep';
  if (against && !isAsked) return none(`No labels from folders, since ${against}`);
  const folders = foldersOf(files, splitting);
  const archives = new Set(context.archives);
  function nameAt({ levels, splitLevel }: MediaFolder, level: number): string | undefined {
    if (level < 0 || level === splitLevel) return undefined;
    if (!archives.has(levels.slice(0, level + 1).join('/'))) return levels[level].normalize();
    return isAsked && archives.size > 1
      ? levels[level].replace(ARCHIVE_NAME, '').normalize()
      : undefined;
  }
  const { classes, isUneven } = classesBySplit(folders, nameAt);
  if (isAsked && (isUneven || new Set(classes.values()).size < 2)) {
    classes.clear();
    for (const folder of folders) {
      const name = nameAt(folder, folder.levels.length - 1);
      if (name !== undefined) classes.set(folder.path, name);
    }
  }
  const names = [...new Set(classes.values())].sort(byCodePoint);
  if (names.length < (isAsked ? 1 : 2))
    return none(
      isUneven
        ? 'No labels: the files lie at different depths'
        : 'No labels: there are not two folders to tell apart',
    );
  if (!isAsked && onlyNumberParts(folders, classes))
    return none(`No labels: folders such as ${names[0]} only number parts of the data`);

  const numbers = new Map<string | undefined, number>(names.map((name, i) => [name, i]));
  const labelOf = cachedByFolder((folder) => numbers.get(classes.get(folder)) ?? null);
  const areParents = folders.every(
    ({ path }) => !classes.has(path) || classes.get(path) === baseOf(path).normalize(),
  );
  const rule = `${plural(names.length, 'class', 'classes')} from the names of ${areParents ? 'the parent folders' : 'the folders or archives above the files'}`;
  addLayoutNote(
    context,
    'labels',
    `${rule}: ${listSome(names, 5)}.`,
    areParents ? 'usual' : 'guess',
  );
  const unlabelled =
    classes.size < folders.length ? files.filter((file) => labelOf(file) === null) : [];
  const mayBeClass =
    splitting.levelOf(unlabelled[0] ?? '') >= 0 &&
    folders.some(({ path, split }) => !split && classes.has(path));
  const cure = mayBeClass ? ' If its folder is a class, turn splits off (--splits none).' : '';
  if (unlabelled.length > 0)
    context.note(
      `${plural(unlabelled.length, 'file has', 'files have')} no label, such as ${unlabelled[0]}, which lies in no folder of a class.${cure}`,
    );
  return { names, labelOf, reason: rule };
}

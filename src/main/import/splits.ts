/** Decides each file's split from the names on its path. */
import type { SplitRule } from '../../shared/api/import.ts';
import { splitMentionedIn, splitNamedExactly } from '../../shared/split-names.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { isMajority } from './evidence.ts';
import {
  ARCHIVE_NAME,
  baseOf,
  cachedByFolder,
  distinctFolders,
  folderOf,
  isGenericWord,
  wordsOf,
} from './names.ts';

/** Which split each file of a source is in, by the file's name. */
export interface Splitting {
  splitOf(name: string): string;
  /**
   * Returns which of the folders on a file's path named its split, counted from 0, or -1 if none
   * did.
   */
  levelOf(name: string): number;
  /** Returns why a split exists, in words for the user. */
  reasonFor(split: string): string;
  notes: string[];
  /** Folders that have a split's word in their name, and are classes all the same. */
  classFolders?: string[];
}

/** Matches `data/train-00000-of-00002.parquet`, and captures the split. */
const HUB_SHARD = /(?:^|\/)(\w+(?:\.\w+)*)-\d{5}-of-\d{5}[^/]*$/;

/** Makes a splitting that does not come from folders, and gives one reason for every split. */
export function fixedSplitting(splitOf: (name: string) => string, reason: string): Splitting {
  return { splitOf, levelOf: () => -1, reasonFor: () => reason, notes: [] };
}

/**
 * Returns the split that a folder's name gives. A `KEY=VALUE` folder is a column, and a split only
 * where its key says so.
 */
function splitOfFolder(name: string): string | undefined {
  const [, key, value] = /^([^=]+)=(.*)$/.exec(name) ?? [];
  if (key === undefined) return splitMentionedIn(name);
  return /^(split|set|subset)$/i.test(key) ? splitNamedExactly(value) : undefined;
}

/**
 * Returns the words beside a split's in a name: `bullet` for `bullet_train`, and none for
 * `train_images`.
 */
function otherWords(name: string): string[] {
  return wordsOf(name.replace(ARCHIVE_NAME, '')).filter(
    (word) => !splitNamedExactly(word) && !isGenericWord(word),
  );
}

/** Returns the folders such as `bullet_train`, whose siblings show that they are classes. */
function classFoldersAmong(paths: string[][]): Set<string> {
  const siblings = new Map<string, Set<string>>();
  for (const parts of paths) {
    parts.forEach((part, level) => {
      const parent = parts.slice(0, level).join('/');
      if (part) siblings.set(parent, (siblings.get(parent) ?? new Set<string>()).add(part));
    });
  }
  const classes = new Set<string>();
  for (const [parent, names] of siblings) {
    const withSplitWord = [...names].filter(splitMentionedIn);
    const withOtherWords = withSplitWord.filter((name) => otherWords(name).length > 0);
    // `train-clean` and `dev-clean` are splits, whatever else lies beside them.
    const splitsByWord = new Map<string, string | undefined>();
    const areAlike = withOtherWords.some((name) => {
      const [word] = otherWords(name);
      const other = splitsByWord.get(word);
      splitsByWord.set(word, splitMentionedIn(name));
      return other !== undefined && other !== splitMentionedIn(name);
    });
    if (
      withSplitWord.length === names.size ||
      (areAlike && isMajority(withSplitWord.length, names.size))
    )
      continue;
    for (const name of withOtherWords) classes.add(parent ? `${parent}/${name}` : name);
  }
  return classes;
}

/**
 * Splits files by the folders on their paths. Where no folder names a split, it returns the folders
 * that have a split's word and were taken as classes instead.
 */
function byFolders(
  names: string[],
  { mayBeClasses }: { mayBeClasses: boolean },
): Splitting | string[] {
  const paths = distinctFolders(names).map((folder) => folder.split('/'));
  const hasWords = paths.some((parts) => parts.some(splitOfFolder));
  const classFolders = mayBeClasses && hasWords ? classFoldersAmong(paths) : new Set<string>();
  const takenAsClasses = new Set<string>();
  function namesSplit(parts: string[], level: number): boolean {
    if (!splitOfFolder(parts[level])) return false;
    const folder = parts.slice(0, level + 1).join('/');
    if (classFolders.has(folder)) takenAsClasses.add(folder);
    return !classFolders.has(folder);
  }
  const levelFrom = (parts: string[], start: number) =>
    parts.findIndex((_, level) => level >= start && namesSplit(parts, level));
  // A folder such as `my_dev_set` that holds everything gives way to split folders inside it.
  let start = 0;
  const wrapsAll = (level: number) =>
    !splitNamedExactly(paths[0][level]) &&
    paths.every((parts) => parts[level] === paths[0][level] && levelFrom(parts, level + 1) >= 0);
  while (paths.length > 0 && wrapsAll(start)) start++;

  const byPath = new Map<string, { split: string; level: number }>();
  const foldersOfSplit = new Map<string, Set<string>>();
  for (const parts of paths) {
    const level = levelFrom(parts, start);
    const split = level < 0 ? undefined : splitOfFolder(parts[level]);
    if (!split) continue;
    byPath.set(parts.join('/'), { split, level });
    foldersOfSplit.set(
      split,
      (foldersOfSplit.get(split) ?? new Set<string>()).add(parts.slice(0, level + 1).join('/')),
    );
  }
  if (byPath.size === 0) return [...takenAsClasses];
  const foundFor = cachedByFolder((folder) => byPath.get(folder));
  const outside = names.filter((name) => !foundFor(name));
  const note = `${plural(outside.length, 'file')} outside any split folder joined train: ${listSome(outside, 3)}.`;
  return {
    splitOf: (name) => foundFor(name)?.split ?? 'train',
    levelOf: (name) => foundFor(name)?.level ?? -1,
    reasonFor: (split) =>
      foldersOfSplit.has(split)
        ? `Files under ${listSome([...(foldersOfSplit.get(split) ?? [])], 3)}`
        : 'Files outside any split folder',
    notes: outside.length > 0 ? [note] : [],
    classFolders: [...takenAsClasses],
  };
}

function allInTrain(reason: string): Splitting {
  return fixedSplitting(() => 'train', reason);
}

/**
 * Splits files by a word in their own names. With `needsAll`, only if every name has such a word.
 */
function byFileNames(names: string[], { needsAll }: { needsAll: boolean }): Splitting {
  const splitInName = (name: string) => splitMentionedIn(baseOf(name));
  const rest = names.filter((name) => !splitInName(name));
  const count = names.length - rest.length;
  if (count === 0) return allInTrain('Every file: no folder or file name has a split word');
  if (needsAll && rest.length > 0)
    return allInTrain(
      `Every file: only ${plural(count, 'file name has', 'file names have')} a split word, not all`,
    );
  const splitting = fixedSplitting(
    (name) => splitInName(name) ?? 'train',
    'Files with its word in their name',
  );
  if (rest.length > 0)
    splitting.notes.push(
      `Without a split word in their name, and so in train: ${listSome(rest, 3)}.`,
    );
  return splitting;
}

/**
 * Decides the splits of the files that become rows. `areTables` says that each file holds many
 * rows, which allows the Hub's names of shards, and lets a split's word count even if only a few
 * names have one.
 */
export function assignSplits(
  names: string[],
  choice: SplitRule = 'auto',
  areTables = false,
): Splitting {
  if (choice === 'none') return allInTrain('Every file, as asked');
  const hubSplit = (name: string) => HUB_SHARD.exec(name)?.[1];
  const isHubShard = (name: string) =>
    name.split('/').length <= 2 && folderOf(name) === 'data' && hubSplit(name);
  if (areTables && choice === 'auto' && names.every(isHubShard))
    return fixedSplitting((name) => hubSplit(name) ?? 'train', 'Shards named after it');
  if (choice === 'files') return byFileNames(names, { needsAll: false });

  const found = byFolders(names, { mayBeClasses: choice === 'auto' && !areTables });
  if (!Array.isArray(found)) return found;
  const unsplit = allInTrain('Every file: no folder names a split');
  if (found.length > 0) return { ...unsplit, classFolders: found };
  if (choice === 'folders') return unsplit;
  // A table named train.csv is no picture of a train, so a few such names are enough.
  return byFileNames(names, { needsAll: !areTables });
}

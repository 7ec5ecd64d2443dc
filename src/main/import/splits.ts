/** Decides each file's split from the names on its path. */
import type { SplitRule } from '../../shared/api/import.ts';
import { splitNamedBy, splitSpeltBy } from '../../shared/split-names.ts';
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

export interface Splitting {
  splitOf(name: string): string;
  /** Which of a file's folders made its split, counted from 0; else -1. */
  levelOf(name: string): number;
  /** Why a split exists, in words. */
  reasonFor(split: string): string;
  notes: string[];
  /** Folders that have a split's word in their name, and are classes all the same. */
  classFolders?: string[];
}

const HUB_SHARD = /(?:^|\/)(\w+(?:\.\w+)*)-\d{5}-of-\d{5}[^/]*$/;

export function fixedSplitting(splitOf: (name: string) => string, rule: string): Splitting {
  return { splitOf, levelOf: () => -1, reasonFor: () => rule, notes: [] };
}

/** A `KEY=VALUE` folder is a column, and a split only where its key says so. */
function splitOfFolder(name: string): string | undefined {
  const [, key, value] = /^([^=]+)=(.*)$/.exec(name) ?? [];
  if (key === undefined) return splitNamedBy(name);
  return /^(split|set|subset)$/i.test(key) ? splitSpeltBy(value) : undefined;
}

/** The words beside a split's in a name: `bullet` for `bullet_train`, and none for `train_images`. */
function otherWords(name: string): string[] {
  return wordsOf(name.replace(ARCHIVE_NAME, '')).filter(
    (word) => !splitSpeltBy(word) && !isGenericWord(word),
  );
}

/** The folders such as `bullet_train`, whose siblings show that they are classes. */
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
    const worded = [...names].filter(splitNamedBy);
    const longer = worded.filter((name) => otherWords(name).length > 0);
    // `train-clean` and `dev-clean` are splits, whatever else lies beside them.
    const splitsByWord = new Map<string, string | undefined>();
    const areAlike = longer.some((name) => {
      const [word] = otherWords(name);
      const other = splitsByWord.get(word);
      splitsByWord.set(word, splitNamedBy(name));
      return other !== undefined && other !== splitNamedBy(name);
    });
    if (worded.length === names.size || (areAlike && isMajority(worded.length, names.size)))
      continue;
    for (const name of longer) classes.add(parent ? `${parent}/${name}` : name);
  }
  return classes;
}

/** Where no folder names a split, gives those that were taken as classes instead. */
function byFolders(names: string[], mayBeClasses: boolean): Splitting | string[] {
  const paths = distinctFolders(names).map((folder) => folder.split('/'));
  const hasWords = paths.some((parts) => parts.some(splitOfFolder));
  const classes = mayBeClasses && hasWords ? classFoldersAmong(paths) : new Set<string>();
  const spared = new Set<string>();
  function namesSplit(parts: string[], level: number): boolean {
    if (!splitOfFolder(parts[level])) return false;
    const folder = parts.slice(0, level + 1).join('/');
    if (classes.has(folder)) spared.add(folder);
    return !classes.has(folder);
  }
  const levelFrom = (parts: string[], start: number) =>
    parts.findIndex((_, level) => level >= start && namesSplit(parts, level));
  // A folder such as `my_dev_set` that holds everything gives way to split folders inside it.
  let start = 0;
  const wrapsAll = (level: number) =>
    !splitSpeltBy(paths[0][level]) &&
    paths.every((parts) => parts[level] === paths[0][level] && levelFrom(parts, level + 1) >= 0);
  while (paths.length > 0 && wrapsAll(start)) start++;

  const found = new Map<string, { split: string; level: number }>();
  const folders = new Map<string, Set<string>>();
  for (const parts of paths) {
    const level = levelFrom(parts, start);
    const split = level < 0 ? undefined : splitOfFolder(parts[level]);
    if (!split) continue;
    found.set(parts.join('/'), { split, level });
    folders.set(
      split,
      (folders.get(split) ?? new Set<string>()).add(parts.slice(0, level + 1).join('/')),
    );
  }
  if (found.size === 0) return [...spared];
  const foundFor = cachedByFolder((folder) => found.get(folder));
  const outside = names.filter((name) => !foundFor(name));
  const note = `${plural(outside.length, 'file')} outside any split folder joined train: ${listSome(outside, 3)}.`;
  return {
    splitOf: (name) => foundFor(name)?.split ?? 'train',
    levelOf: (name) => foundFor(name)?.level ?? -1,
    reasonFor: (split) =>
      folders.has(split)
        ? `Files under ${listSome([...(folders.get(split) ?? [])], 3)}`
        : 'Files outside any split folder',
    notes: outside.length > 0 ? [note] : [],
    classFolders: [...spared],
  };
}

/** `names` are those of the files that become rows; `tables` allows the Hub's shard names. */
export function assignSplits(names: string[], rule: SplitRule = 'auto', tables = false): Splitting {
  const train = (why: string) => fixedSplitting(() => 'train', why);
  if (rule === 'none') return train('Every file, as asked');
  const hubSplit = (name: string) => HUB_SHARD.exec(name)?.[1];
  const isHub = (name: string) =>
    name.split('/').length <= 2 && folderOf(name) === 'data' && hubSplit(name);
  if (tables && rule === 'auto' && names.every(isHub)) {
    return fixedSplitting((name) => hubSplit(name) ?? 'train', 'Shards named after it');
  }
  const folders = rule === 'files' ? [] : byFolders(names, rule === 'auto' && !tables);
  if (!Array.isArray(folders)) return folders;
  if (folders.length > 0)
    return { ...train('Every file: no folder names a split'), classFolders: folders };
  if (rule === 'folders') return train('Every file: no folder names a split');
  const named = (name: string) => splitNamedBy(baseOf(name));
  const count = names.filter(named).length;
  if (count === 0) return train('Every file: no folder or file name has a split word');
  // A table named train.csv is no picture of a train, so a few such names are enough.
  if (count === names.length || rule === 'files' || tables) {
    const splitting = fixedSplitting(
      (name) => named(name) ?? 'train',
      'Files with its word in their name',
    );
    const rest = names.filter((name) => !named(name));
    if (rest.length > 0)
      splitting.notes.push(
        `Without a split word in their name, and so in train: ${listSome(rest, 3)}.`,
      );
    return splitting;
  }
  return train(
    `Every file: only ${plural(count, 'file name has', 'file names have')} a split word, not all`,
  );
}

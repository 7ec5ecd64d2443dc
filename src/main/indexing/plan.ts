/**
 * Finds the files that a base config names: the shards that its patterns match, and its MD5 lists.
 */
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import type { ConfigWarning } from '../../shared/api/evaluation.ts';
import type { BaseConfig, SourceEntry, YamlPath } from '../../shared/config/model.ts';
import { PROJECT_LIST_PATH } from '../../shared/config/project-lists.ts';
import { InputError } from '../../shared/errors.ts';
import { byCodePoint } from '../../shared/text.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { fileSource } from '../formats/bytes.ts';
import type { ShardRef } from '../formats/shard.ts';
import { canonical, isFolder, statOf, withSlashes } from '../system/paths.ts';
import { escapeGlob, glob } from './glob.ts';
import { WRITTEN_SHARD } from './origin.ts';

/**
 * A shard that an entry of a config's `source` matches. It is part of cache keys and of Slurm's job
 * folders, so its members keep their names.
 */
export interface MatchedShard {
  /** Its path as the index stores it, and as keywords see it. */
  path: string;
  /** Its absolute path. */
  file: string;
  repeat: number;
  /** The position in the config of the entry that matched it. */
  source: number;
}

/** The file behind each MD5 `path` of a config. */
export type ListFiles = Map<string, ShardRef>;

/** A base config with the files that it names. No row has been read yet. */
export interface BasePlan {
  config: BaseConfig;
  shards: MatchedShard[];
  lists: ListFiles;
  /** Where relative patterns start, if not at the working directory. */
  root?: string;
  /**
   * For each entry of `source`: its pattern as it matched, and the shards that it kept and
   * excluded.
   */
  matches: { pattern: string; shards: number; excluded: number; isFolder?: boolean }[];
  /** Warnings about the config's entries. */
  warnings: ConfigWarning[];
}

/**
 * A failure that belongs to one place in the config. Whoever has the config's text adds the line.
 */
export class LocatedConfigError extends InputError {
  constructor(
    message: string,
    readonly path: YamlPath,
  ) {
    super(message);
  }
}

/**
 * The folders from which a config's relative paths are tried, in order. A path that is found from
 * the first keeps its relative spelling.
 */
export type SearchRoots = readonly string[];

/**
 * Matches one entry, from the first root where it finds anything. `passedOver` is its pattern from
 * a later root, if that would have found other files.
 */
function matchSource(source: SourceEntry, [first, ...others]: SearchRoots) {
  let { pattern } = source;
  let paths = glob(pattern, first);
  let passedOver: string | undefined;
  for (const root of isAbsolute(pattern) ? [] : others) {
    if (resolve(root) === resolve(first)) continue;
    const beside = withSlashes(resolve(escapeGlob(resolve(root)), source.pattern));
    const there = glob(beside);
    if (paths.length === 0 && there.length > 0) {
      pattern = beside;
      paths = there;
    } else if (there.length > 0 && canonical(there[0]) !== canonical(resolve(first, paths[0]))) {
      passedOver = beside;
    }
  }
  const kept = paths.filter((path) => !source.exclude.some((word) => path.includes(word)));
  return { pattern, paths: kept, excluded: paths.length - kept.length, passedOver };
}

function whyNoMatch({ pattern }: SourceEntry, excluded: number): string {
  if (excluded > 0)
    return `exclude leaves out all ${plural(excluded, 'match', 'matches')} of ${pattern}.`;
  if (isFolder(pattern))
    return `${pattern} is a folder. Write ${pattern.replace(/\/$/, '')}/*.arrow for its shards. For its pictures, run \`quiver export --for hunyuandit\`, which writes shards and their index.`;
  const from = isAbsolute(pattern) ? '' : " from the working directory or the config's folder";
  return `${pattern} matches no file${from}. Check the path.`;
}

/** Returns the file of an MD5 list that a config names, or undefined if it is nowhere. */
export function findList(path: string, roots: SearchRoots): string | undefined {
  const spellings = [path, PROJECT_LIST_PATH.exec(path)?.[0] ?? path];
  return spellings.flatMap((each) => roots.map((root) => resolve(root, each))).find(statOf);
}

/** Like `findList`, but throws if the file is nowhere, and gives its identity too. */
export function locateList(path: string, roots: SearchRoots): ShardRef {
  const file = findList(path, roots);
  if (!file) throw new InputError(`${path} does not exist. Check the path, or remove the rule.`);
  return { file, identity: fileSource(file).identity };
}

export function locateLists(config: BaseConfig, roots: SearchRoots): ListFiles {
  const lists: ListFiles = new Map();
  const users = [
    ['filter', config.md5Rules],
    ['repeater', config.md5Repeaters],
  ] as const;
  for (const [section, rules] of users) {
    rules.forEach(({ paths }, i) => {
      try {
        paths.forEach((path) => lists.set(path, locateList(path, roots)));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new LocatedConfigError(error.message, [section, 'md5', i, 'path']);
      }
    });
  }
  return lists;
}

function pathsMatchedAgain(shards: MatchedShard[]): string[] {
  const seen = new Set<string>();
  const paths: string[] = [];
  for (const { file, path } of shards) {
    if (seen.has(file)) paths.push(path);
    seen.add(file);
  }
  return paths;
}

/**
 * Returns the files that the config's entries match, sorted by path as `idk` sorts them. The
 * entries at the positions `skipped` match nothing.
 */
export function matchShards(config: BaseConfig, roots: SearchRoots, skipped = new Set<number>()) {
  const warnings: ConfigWarning[] = [];
  const matched = config.sources.map((source, i) => {
    if (skipped.has(i)) return { pattern: source.pattern, paths: [], excluded: 0 };
    const { passedOver, ...match } = matchSource(source, roots);
    if (passedOver) {
      const message = `${source.pattern} is read from the working directory, though it matches from the config's folder too. For those shards, write ${passedOver}.`;
      warnings.push({ path: ['source', i], message });
    }
    if (match.paths.length === 0) {
      warnings.push({ path: ['source', i], message: whyNoMatch(source, match.excluded) });
    }
    const copies = match.paths.filter((path) => WRITTEN_SHARD.test(basename(path)));
    if (copies.length > 0 && copies.length < match.paths.length) {
      const message = `${source.pattern} also matches an export's copies of rows, in ${dirname(copies[0])}, so those may be listed twice. Exclude that folder.`;
      warnings.push({ path: ['source', i], message });
    }
    return match;
  });
  const shards = matched
    .flatMap(({ paths }, i) =>
      paths.map((path) => ({
        path,
        file: resolve(roots[0], path),
        repeat: config.sources[i].repeat,
        source: i,
      })),
    )
    .sort((a, b) => byCodePoint(a.path, b.path));
  const twice = pathsMatchedAgain(shards);
  if (twice.length > 0) {
    const message = `Matched twice, and so listed twice: ${listSome(twice, 3)}.`;
    warnings.push({ path: ['source'], message });
  }
  const matches = matched.map(({ paths, ...match }) => ({ ...match, shards: paths.length }));
  return { shards, matches, warnings };
}

export function nothingMatched(warnings: ConfigWarning[]): LocatedConfigError {
  return new LocatedConfigError(warnings.map(({ message }) => message).join(' '), ['source', 0]);
}

/**
 * Finds a config's files. A relative path is tried from the working directory, and then from
 * `folder`, which is the config's.
 */
export function planBase(config: BaseConfig, folder: string): BasePlan {
  const roots = ['.', folder];
  const { shards, matches, warnings } = matchShards(config, roots);
  if (shards.length === 0) throw nothingMatched(warnings);
  return { config, shards, matches, warnings, lists: locateLists(config, roots) };
}

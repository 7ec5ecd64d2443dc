/** Ties a base config to the files on disk. */
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import type { Finding } from '../../shared/api/evaluation.ts';
import type { BaseConfig, SourceEntry, YamlPath } from '../../shared/config/model.ts';
import { OWN_LIST } from '../../shared/config/own-lists.ts';
import { InputError } from '../../shared/errors.ts';
import { byCodePoint } from '../../shared/text.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { fileSource } from '../formats/bytes.ts';
import type { ShardRef } from '../formats/shard.ts';
import { canonical, isFolder, statOf, withSlashes } from '../system/paths.ts';
import { escapeGlob, glob } from './glob.ts';
import { WRITTEN_SHARD } from './origin.ts';

export interface MatchedShard {
  /** As the index stores it, and as keywords see it. */
  path: string;
  file: string;
  repeat: number;
  /** The position in the config of the source that matched it. */
  source: number;
}

/** The file behind each MD5 `path` of a config. */
export type ListFiles = Map<string, ShardRef>;

export interface BasePlan {
  config: BaseConfig;
  shards: MatchedShard[];
  lists: ListFiles;
  /** Where relative patterns start, if not at the working directory. */
  root?: string;
  /** For each source: its pattern as it matched, and how many shards that left. */
  matches: { pattern: string; shards: number; excluded: number; isFolder?: boolean }[];
  findings: Finding[];
}

/** A failure that belongs to one place in the config. */
export class PlacedError extends InputError {
  constructor(
    message: string,
    readonly path: YamlPath,
  ) {
    super(message);
  }
}

/** Where relative paths are tried, in order. What the first one finds keeps its relative spelling. */
export type Roots = readonly string[];

function matchSource(source: SourceEntry, [first, ...others]: Roots) {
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

function noMatch({ pattern }: SourceEntry, excluded: number): string {
  if (excluded > 0)
    return `exclude leaves out all ${plural(excluded, 'match', 'matches')} of ${pattern}.`;
  if (isFolder(pattern))
    return `${pattern} is a folder. Write ${pattern.replace(/\/$/, '')}/*.arrow for its shards. For its pictures, run \`quiver export --for hunyuandit\`, which writes shards and their index.`;
  const from = isAbsolute(pattern) ? '' : " from the working directory or the config's folder";
  return `${pattern} matches no file${from}. Check the path.`;
}

export function findList(path: string, roots: Roots): string | undefined {
  const spellings = [path, OWN_LIST.exec(path)?.[0] ?? path];
  return spellings.flatMap((each) => roots.map((root) => resolve(root, each))).find(statOf);
}

export function locateList(path: string, roots: Roots): ShardRef {
  const file = findList(path, roots);
  if (!file) throw new InputError(`${path} does not exist. Check the path, or remove the rule.`);
  return { file, identity: fileSource(file).identity };
}

export function locateLists(config: BaseConfig, roots: Roots): ListFiles {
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
        throw new PlacedError(error.message, [section, 'md5', i, 'path']);
      }
    });
  }
  return lists;
}

/** The files that the config's sources match, but for those at the positions `skipped`. */
export function matchShards(config: BaseConfig, roots: Roots, skipped = new Set<number>()) {
  const findings: Finding[] = [];
  const matched = config.sources.map((source, i) => {
    if (skipped.has(i)) return { pattern: source.pattern, paths: [], excluded: 0 };
    const { passedOver, ...match } = matchSource(source, roots);
    if (passedOver) {
      const message = `${source.pattern} is read from the working directory, though it matches from the config's folder too. For those shards, write ${passedOver}.`;
      findings.push({ path: ['source', i], message });
    }
    if (match.paths.length === 0) {
      findings.push({ path: ['source', i], message: noMatch(source, match.excluded) });
    }
    const copies = match.paths.filter((path) => WRITTEN_SHARD.test(basename(path)));
    if (copies.length > 0 && copies.length < match.paths.length) {
      const message = `${source.pattern} also matches an export's copies of rows, in ${dirname(copies[0])}, so those may be listed twice. Exclude that folder.`;
      findings.push({ path: ['source', i], message });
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
  const seen = new Set<string>();
  const twice = shards.filter(({ file }) => seen.size === seen.add(file).size);
  if (twice.length > 0) {
    const names = listSome(
      twice.map(({ path }) => path),
      3,
    );
    findings.push({ path: ['source'], message: `Matched twice, and so listed twice: ${names}.` });
  }
  const matches = matched.map(({ paths, ...match }) => ({ ...match, shards: paths.length }));
  return { shards, matches, findings };
}

export function nothingMatched(findings: Finding[]): PlacedError {
  return new PlacedError(findings.map(({ message }) => message).join(' '), ['source', 0]);
}

/** `folder` is the config's, where a relative path is tried if the working directory lacks it. */
export function planBase(config: BaseConfig, folder: string): BasePlan {
  const matched = matchShards(config, ['.', folder]);
  if (matched.shards.length === 0) throw nothingMatched(matched.findings);
  return { config, ...matched, lists: locateLists(config, ['.', folder]) };
}

/** Ties a base config to the files on disk. */
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import type { Finding } from '../../shared/api/evaluation.ts';
import type { BaseConfig, Source, YamlPath } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { byCodePoint } from '../../shared/text.ts';
import { listSome, plural } from '../../shared/wording.ts';
import { fileSource } from '../formats/bytes.ts';
import type { ShardRef } from '../formats/shard.ts';
import { canonical, isFolder, locate, withSlashes } from '../system/paths.ts';
import { escapeGlob, glob } from './glob.ts';
import { WRITTEN_SHARD } from './origin.ts';

export interface SourceShard {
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
  shards: SourceShard[];
  lists: ListFiles;
  /** For each source: its pattern as it matched, and how many shards that left. */
  matches: { pattern: string; shards: number; excluded: number }[];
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

function matchSource(source: Source, folder: string) {
  let { pattern } = source;
  let paths = glob(pattern);
  let passedOver: string | undefined;
  if (!isAbsolute(pattern) && resolve(folder) !== resolve('.')) {
    const beside = withSlashes(resolve(escapeGlob(resolve(folder)), pattern));
    const there = glob(beside);
    if (paths.length === 0 && there.length > 0) {
      pattern = beside;
      paths = there;
    } else if (there.length > 0 && canonical(there[0]) !== canonical(paths[0])) {
      passedOver = beside;
    }
  }
  const kept = paths.filter((path) => !source.exclude.some((word) => path.includes(word)));
  return { pattern, paths: kept, excluded: paths.length - kept.length, passedOver };
}

function noMatch({ pattern }: Source, excluded: number): string {
  if (excluded > 0)
    return `exclude leaves out all ${plural(excluded, 'match', 'matches')} of ${pattern}.`;
  if (isFolder(pattern))
    return `${pattern} is a folder. Write ${pattern.replace(/\/$/, '')}/*.arrow.`;
  const from = isAbsolute(pattern) ? '' : " from the working directory or the config's folder";
  return `${pattern} matches no file${from}. Check the path.`;
}

export function locateList(path: string, folder: string): ShardRef {
  const file = locate(path, folder);
  if (!file) throw new InputError(`${path} does not exist. Check the path, or remove the rule.`);
  return { file, identity: fileSource(file).identity };
}

function locateLists(config: BaseConfig, folder: string): ListFiles {
  const lists: ListFiles = new Map();
  const users = [
    ['filter', config.md5Rules],
    ['repeater', config.md5Repeaters],
  ] as const;
  for (const [section, rules] of users) {
    rules.forEach(({ paths }, i) => {
      try {
        paths.forEach((path) => lists.set(path, locateList(path, folder)));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new PlacedError(error.message, [section, 'md5', i, 'path']);
      }
    });
  }
  return lists;
}

/** `folder` is the config's, where a relative path is tried if the working directory lacks it. */
export function planBase(config: BaseConfig, folder: string): BasePlan {
  const findings: Finding[] = [];
  const matched = config.sources.map((source, i) => {
    const { passedOver, ...match } = matchSource(source, folder);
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
        file: resolve(path),
        repeat: config.sources[i].repeat,
        source: i,
      })),
    )
    .sort((a, b) => byCodePoint(a.path, b.path));
  if (shards.length === 0) {
    throw new PlacedError(findings.map(({ message }) => message).join(' '), ['source', 0]);
  }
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
  return { config, shards, lists: locateLists(config, folder), matches, findings };
}

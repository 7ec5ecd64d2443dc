/** Finds what each entry of a config's `source` names: shards, a folder, part of a folder, or loose files. */
import { dirname, relative, resolve } from 'node:path';
import type { ConfigWarning } from '../../shared/api/evaluation.ts';
import type { BaseConfig, ColumnRule } from '../../shared/config/model.ts';
import { addTo, groupInOrder } from '../../shared/maps.ts';
import { escapeRegExp } from '../../shared/text.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { isColumnar, kindOfFile } from '../import/detect.ts';
import { ARCHIVE_NAME, METADATA_NAME } from '../import/names.ts';
import { escapeGlob, unescapeGlob } from '../indexing/glob.ts';
import { countBits, emptyMask, fullMask, or, without, type Mask } from '../indexing/mask.ts';
import {
  matchShards,
  type BasePlan,
  type MatchedShard,
  type SearchRoots,
} from '../indexing/plan.ts';
import { rewritePath, type PathPrefix } from '../indexing/target.ts';
import { kindByName } from '../media/kinds.ts';
import { isFolder, isInside, statOf, withSlashes } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import type { RuleMaskCache } from './rule-mask-cache.ts';
import type { Project } from './project.ts';
import type { Source } from './source.ts';

/** Says that an entry of the config takes a source, or one of its subfolders. */
export interface EntryClaim {
  /** The entry's position in the config's `source`. */
  entry: number;
  /** Set for a subfolder, as a path within the source. */
  folder?: string;
  /**
   * The rows that it takes of each of the source's shards. Where a mask or the list is absent, it
   * takes all.
   */
  rows?: (Mask | undefined)[];
}

/** What the entries of a config's `source` were found to name. */
export interface ResolvedEntries extends Pick<BasePlan, 'matches'> {
  /** The shards that patterns match one by one, in the order of `idk`. */
  matched: MatchedShard[];
  /** The sources that are named as a whole. The deepest of a source's claims comes first. */
  claimed: Map<Source, EntryClaim[]>;
  warnings: ConfigWarning[];
}

interface EntryContext {
  project: Project;
  roots: SearchRoots;
  masks: RuleMaskCache;
  open(paths: string[]): Promise<Source>;
  job: Job;
}

/** Paths that make up one source, and the positions of the entries that name them. */
interface NamedPaths {
  paths: string[];
  entries: number[];
}

/** Points the config's patterns at where their sources have moved to. */
function withMoves(config: BaseConfig, moves: PathPrefix[]): BaseConfig {
  const spell = (path: string) => escapeGlob(withSlashes(path));
  const escaped = moves.map(({ from, to }) => ({ from: spell(from), to: spell(to) }));
  const follow = (pattern: string) =>
    escaped.map((move) => rewritePath(pattern, move)).find(Boolean) ?? pattern;
  return {
    ...config,
    sources: config.sources.map((source) => ({ ...source, pattern: follow(source.pattern) })),
  };
}

/**
 * Returns the paths that a pattern may spell, from each root. A name such as `photos [2024]` is
 * also tried as it stands.
 */
function pathsSpeltBy(pattern: string, roots: SearchRoots): string[] {
  const spellings = new Set([unescapeGlob(pattern) ?? pattern, pattern]);
  return [...spellings].flatMap((spelt) => roots.map((root) => resolve(root, spelt)));
}

function isShardName(file: string): boolean {
  const kind = kindOfFile(file);
  return kind ? isColumnar(kind) : !ARCHIVE_NAME.test(file) && !/\.caption$/i.test(file);
}

/**
 * True for a picture, a sound or a file that describes them. Those in one folder belong together,
 * by whichever entry each is named.
 */
function isLoose(file: string): boolean {
  return (
    !!kindByName(file) || METADATA_NAME.test(withSlashes(file)) || /\.(txt|caption)$/i.test(file)
  );
}

/**
 * Groups matched files into sources: loose files by their folder, and any others by their entry.
 */
function groupFiles(files: MatchedShard[]): NamedPaths[] {
  const mediaFolders = new Set(
    files.filter(({ file }) => kindByName(file)).map(({ file }) => dirname(file)),
  );
  const keyOfFile = ({ file, source }: MatchedShard) =>
    isLoose(file) && mediaFolders.has(dirname(file)) ? dirname(file) : String(source);
  return groupInOrder(files, keyOfFile).map(([, own]) => ({
    paths: [...new Set(own.map(({ file }) => file))],
    entries: [...new Set(own.map(({ source }) => source))].sort((a, b) => a - b),
  }));
}

/**
 * Returns, for each shard of a source, the rows whose file's name matches a regular expression. An
 * Arrow or Parquet shard matches whole or not at all, by its own name.
 */
async function rowsNamed(
  source: Source,
  pattern: string,
  { masks, job }: EntryContext,
): Promise<Mask[]> {
  if (!source.listing) {
    const matches = ({ file }: ShardInfo) =>
      new RegExp(pattern).test(withSlashes(relative(source.root, file)));
    return source.shards.map((shard) => (matches(shard) ? fullMask : emptyMask)(shard.rows));
  }
  const rule: ColumnRule = {
    kind: 'text',
    name: 'file_name',
    action: 'contains',
    target: pattern,
    default: '',
  };
  return (await masks.passing(source.shards, [rule], job)).map(([mask]) => mask);
}

/** Claims the rows under `path`, if that lies in a source that is claimed already. False if not. */
async function claimInside(
  path: string,
  entry: number,
  claimed: ResolvedEntries['claimed'],
  context: EntryContext,
): Promise<boolean> {
  for (const [source, claims] of claimed) {
    if (!isInside(path, source.path) || path === source.path) continue;
    const folder = withSlashes(relative(source.root, path));
    const rows = await rowsNamed(source, `^${escapeRegExp(folder)}(/|$)`, context);
    if (rows.every((mask) => countBits(mask) === 0) && statOf(path)) continue;
    claims.unshift({ entry, folder, rows });
    return true;
  }
  return false;
}

/** Gives each row to the deepest claim on it, unless that claim's entry, or the source's own, excludes it. */
async function settleClaims(
  source: Source,
  claims: EntryClaim[],
  config: BaseConfig,
  context: EntryContext,
): Promise<void> {
  const own = claims.findLast(({ folder }) => folder === undefined);
  const excludedWords = (claim?: EntryClaim) => (claim ? config.sources[claim.entry].exclude : []);
  if (claims.length <= 1 && excludedWords(own).length === 0) return;
  const taken = source.shards.map(({ rows }) => emptyMask(rows));
  for (const claim of claims) {
    const words = [...excludedWords(claim), ...excludedWords(own)];
    const excluded =
      words.length > 0
        ? await rowsNamed(source, words.map(escapeRegExp).join('|'), context)
        : undefined;
    claim.rows = source.shards.map(({ rows }, i) => {
      const free = without(claim.rows?.[i] ?? fullMask(rows), taken[i]);
      taken[i] = or(taken[i], free);
      const left = excluded ? without(free, excluded[i]) : free;
      return countBits(left) === rows ? undefined : left;
    });
  }
}

/** Finds and opens what each entry names. The sources are opened with `context.open`. */
export async function findEntries(
  given: BaseConfig,
  context: EntryContext,
): Promise<ResolvedEntries> {
  const { project, roots } = context;
  const config = withMoves(given, project.locations.moves());
  const spelt = config.sources.map(({ pattern }) => pathsSpeltBy(pattern, roots));
  const folders = spelt.flatMap((paths, entry): NamedPaths[] => {
    const folder = paths.find(isFolder);
    return folder ? [{ paths: [folder], entries: [entry] }] : [];
  });
  const folderEntries = new Set(folders.flatMap(({ entries }) => entries));
  const { shards, matches, warnings } = matchShards(config, roots, folderEntries);
  const existing = [...folders, ...groupFiles(shards.filter(({ file }) => !isShardName(file)))];
  // What matches nothing may be a folder in an archive, or a source that is not there just now.
  const missing = matches.flatMap((match, entry): NamedPaths[] => {
    const isUnmatched = !folderEntries.has(entry) && match.shards + match.excluded === 0;
    return isUnmatched ? [{ paths: spelt[entry].slice(0, 1), entries: [entry] }] : [];
  });
  const claimed: ResolvedEntries['claimed'] = new Map();

  async function claimExisting({ paths, entries }: NamedPaths): Promise<boolean> {
    const [entry] = entries;
    if (paths.length === 1 && (await claimInside(paths[0], entry, claimed, context))) return true;
    const source = await context.open(paths);
    if (claimed.has(source)) {
      const message = `${source.path} is a source already, so this entry adds nothing.`;
      warnings.push({ path: ['source', entry], message });
    }
    for (const each of entries) addTo(claimed, source, { entry: each });
    return true;
  }

  async function claimMissing({ paths: [path], entries: [entry] }: NamedPaths): Promise<boolean> {
    const isLiteral = unescapeGlob(config.sources[entry].pattern) !== undefined;
    const known = spelt[entry].map((each) => project.locations.sourceAround(each)).find(Boolean);
    if (isLiteral && (await claimInside(path, entry, claimed, context))) return true;
    if (!known || statOf(known)) return false;
    addTo(claimed, await context.open([known]), { entry });
    return true;
  }

  // The shortest path comes first, so that a folder is open before its subfolders are claimed.
  const all = [
    ...existing.map((named) => ({ named, claim: claimExisting })),
    ...missing.map((named) => ({ named, claim: claimMissing })),
  ].sort((a, b) => a.named.paths[0].length - b.named.paths[0].length);
  const found = new Set<number>();
  for (const { named, claim } of all) {
    if (await claim(named)) named.entries.forEach((entry) => found.add(entry));
  }
  for (const [source, claims] of claimed) await settleClaims(source, claims, config, context);

  const isOutdated = ({ path, message }: ConfigWarning) =>
    found.has(Number(path[1])) && /matches no file/.test(message);
  return {
    matched: shards.filter(({ file }) => isShardName(file)),
    claimed,
    matches: matches.map((match, entry) =>
      found.has(entry) ? { ...match, isFolder: true } : match,
    ),
    warnings: warnings.filter((warning) => !isOutdated(warning)),
  };
}

/** Finds what each entry of a config's `source` names: shards, a folder, part of a folder, or loose files. */
import { dirname, relative, resolve } from 'node:path';
import type { Finding } from '../../shared/api/evaluation.ts';
import type { BaseConfig, ColumnRule } from '../../shared/config/model.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { escapeRegExp } from '../../shared/text.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { isColumnar, kindOfFile } from '../import/detect.ts';
import { ARCHIVE_NAME, METADATA_NAME } from '../import/names.ts';
import { escapeGlob, unescapeGlob } from '../indexing/glob.ts';
import { countBits, emptyMask, fullMask, or, without, type Mask } from '../indexing/mask.ts';
import { matchShards, type BasePlan, type MatchedShard, type Roots } from '../indexing/plan.ts';
import { rewritePath, type PathPrefix } from '../indexing/target.ts';
import { kindByName } from '../media/kinds.ts';
import { isFolder, isInside, statOf, withSlashes } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { Masks } from './masks.ts';
import { Project } from './project.ts';
import type { Source } from './source.ts';

/** An entry, and the rows of a source that it takes. */
export interface Claim {
  entry: number;
  /** Set for a subfolder, as a path within the source. */
  folder?: string;
  /** By shard. Absent where it takes all rows. */
  rows?: (Mask | undefined)[];
}

export interface Entries extends Pick<BasePlan, 'matches' | 'findings'> {
  /** In the order of `idk`. */
  matched: MatchedShard[];
  /** The sources that are named as a whole. The deepest of a source's claims comes first. */
  claimed: Map<Source, Claim[]>;
}

interface Tools {
  project: Project;
  roots: Roots;
  masks: Masks;
  open(paths: string[]): Promise<Source>;
  job: Job;
}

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

/** A name such as `photos [2024]` is taken as it stands, if there is such a folder. */
function pathsSpeltBy(pattern: string, roots: Roots): string[] {
  const spellings = new Set([unescapeGlob(pattern) ?? pattern, pattern]);
  return [...spellings].flatMap((spelt) => roots.map((root) => resolve(root, spelt)));
}

function isShardName(file: string): boolean {
  const kind = kindOfFile(file);
  return kind ? isColumnar(kind) : !ARCHIVE_NAME.test(file) && !/\.caption$/i.test(file);
}

/** Pictures, sounds and what describes them belong together, by whichever entry each is named. */
function isLoose(file: string): boolean {
  return (
    !!kindByName(file) || METADATA_NAME.test(withSlashes(file)) || /\.(txt|caption)$/i.test(file)
  );
}

function groupFiles(files: MatchedShard[]): { paths: string[]; entries: number[] }[] {
  const mediaFolders = new Set(
    files.filter(({ file }) => kindByName(file)).map(({ file }) => dirname(file)),
  );
  const keyOfFile = ({ file, source }: MatchedShard) =>
    isLoose(file) && mediaFolders.has(dirname(file)) ? dirname(file) : String(source);
  return groupBySplit(files, keyOfFile).map(([, own]) => ({
    paths: [...new Set(own.map(({ file }) => file))],
    entries: [...new Set(own.map(({ source }) => source))].sort((a, b) => a - b),
  }));
}

/** For each shard of a source, the rows whose file's name matches. A shard that is a file goes whole. */
async function rowsNamed(source: Source, pattern: string, { masks, job }: Tools): Promise<Mask[]> {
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

/** The rows of an open source that lie under `path`, if there are any. */
async function claimInside(path: string, entry: number, claimed: Entries['claimed'], tools: Tools) {
  for (const [source, claims] of claimed) {
    if (!isInside(path, source.path) || path === source.path) continue;
    const folder = withSlashes(relative(source.root, path));
    const rows = await rowsNamed(source, `^${escapeRegExp(folder)}(/|$)`, tools);
    if (rows.every((mask) => countBits(mask) === 0) && statOf(path)) continue;
    claims.unshift({ entry, folder, rows });
    return true;
  }
  return false;
}

/** Gives each row to the deepest claim on it, unless that claim's entry, or the source's own, excludes it. */
async function settleClaims(
  source: Source,
  claims: Claim[],
  config: BaseConfig,
  tools: Tools,
): Promise<void> {
  const own = claims.findLast(({ folder }) => folder === undefined);
  const wordsOf = (claim?: Claim) => (claim ? config.sources[claim.entry].exclude : []);
  const taken = source.shards.map(({ rows }) => emptyMask(rows));
  for (const claim of claims.length > 1 || wordsOf(own).length > 0 ? claims : []) {
    const words = [...wordsOf(claim), ...wordsOf(own)];
    const excluded =
      words.length > 0
        ? await rowsNamed(source, words.map(escapeRegExp).join('|'), tools)
        : undefined;
    claim.rows = source.shards.map(({ rows }, i) => {
      const free = without(claim.rows?.[i] ?? fullMask(rows), taken[i]);
      taken[i] = or(taken[i], free);
      const left = excluded ? without(free, excluded[i]) : free;
      return countBits(left) === rows ? undefined : left;
    });
  }
}

export async function findEntries(given: BaseConfig, tools: Tools): Promise<Entries> {
  const { project, roots } = tools;
  const config = withMoves(given, project.places.moves());
  const spelt = config.sources.map(({ pattern }) => pathsSpeltBy(pattern, roots));
  const folders = spelt.map((paths) => paths.find(isFolder));
  const areFolders = new Set(folders.flatMap((folder, entry) => (folder ? entry : [])));
  const { shards, matches, findings } = matchShards(config, roots, areFolders);
  const named = [
    ...[...areFolders].map((entry) => ({ paths: [folders[entry] ?? ''], entries: [entry] })),
    ...groupFiles(shards.filter(({ file }) => !isShardName(file))),
  ];
  const claimed: Entries['claimed'] = new Map();
  const found = new Set<number>();
  function claim(source: Source, entries: number[]): void {
    if (claimed.has(source))
      findings.push({
        path: ['source', entries[0]],
        message: `${source.path} is a source already, so this entry adds nothing.`,
      });
    claimed.set(source, [...(claimed.get(source) ?? []), ...entries.map((entry) => ({ entry }))]);
  }
  // What matches nothing may be a folder in an archive, or a source that is not there just now.
  const unmatched = [...matches.keys()].filter(
    (i) => !areFolders.has(i) && matches[i].shards + matches[i].excluded === 0,
  );
  const all = [
    ...named.map((each) => ({ ...each, exists: true })),
    ...unmatched.map((entry) => ({
      paths: spelt[entry].slice(0, 1),
      entries: [entry],
      exists: false,
    })),
  ];
  for (const { paths, entries, exists } of all.sort(
    (a, b) => a.paths[0].length - b.paths[0].length,
  )) {
    const isLiteral = exists || unescapeGlob(config.sources[entries[0]].pattern) !== undefined;
    const lost = exists
      ? undefined
      : spelt[entries[0]].map((path) => project.places.around(path)).find(Boolean);
    if (
      paths.length === 1 &&
      isLiteral &&
      (await claimInside(paths[0], entries[0], claimed, tools))
    ) {
      // It is a part of another source.
    } else if (exists) {
      claim(await tools.open(paths), entries);
    } else if (lost && !statOf(lost)) {
      const source = await tools.open([lost]);
      claimed.set(source, [...(claimed.get(source) ?? []), { entry: entries[0] }]);
    } else continue;
    entries.forEach((entry) => found.add(entry));
  }
  for (const [source, claims] of claimed) await settleClaims(source, claims, config, tools);
  const isStale = ({ path, message }: Finding) =>
    found.has(Number(path[1])) && /matches no file/.test(message);
  return {
    matched: shards.filter(({ file }) => isShardName(file)),
    claimed,
    matches: matches.map((match, entry) =>
      found.has(entry) ? { ...match, isFolder: true } : match,
    ),
    findings: findings.filter((finding) => !isStale(finding)),
  };
}

import type { ImportOptions } from '../../shared/api/import.ts';
import type { ReadingOptions } from '../../shared/api/project.ts';
import type { BaseConfig } from '../../shared/config/model.ts';
import { fieldsFromJson } from '../../shared/features-json.ts';
import { columnIndex, isText, TEXT } from '../../shared/features.ts';
import { parseJson } from '../../shared/json.ts';
import { addTo } from '../../shared/maps.ts';
import { groupBySplit } from '../../shared/split-names.ts';
import { readIndex, type IndexFile } from '../formats/index/read.ts';
import { locateShards, MissingShard, requireFresh } from '../indexing/index-shards.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import { allCriteria } from '../indexing/measure.ts';
import { locateLists, nothingMatched, type BasePlan } from '../indexing/plan.ts';
import { checkLength } from '../indexing/sort-into-buckets.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { measureScores } from '../quality/scores.ts';
import { isFile } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import {
  partsOfShard,
  requireSources,
  type AssembledShard,
  type Assembly,
  type TakenPart,
} from './assembly.ts';
import { findEntries, type EntryClaim, type ResolvedEntries } from './entries.ts';
import type { EditGroup, TableJoin } from './history.ts';
import { Layering } from './lay.ts';
import { columnOfCriterion, RuleMaskCache } from './rule-mask-cache.ts';
import type { Project } from './project.ts';
import { placeOfPaths, sourceOfShards, type Source, type SourceShard } from './source.ts';
import { OpenSources, type SourceOptions } from './sources.ts';
import { findTakenParts } from './taken-parts.ts';

interface ResolverOptions extends SourceOptions {
  /** Lists large folders, and applies the rules. */
  runner: Runner;
  /** Which config of the opened data to read, if it is a Hub-style folder. */
  config?: string;
  /** Takes the first of several such configs, where none is named. */
  pickFirstConfig?: boolean;
  /** Where an index's shards have moved to. */
  pathPrefixes?: PathPrefix[];
  /** Shows the opened data even where the config takes nothing of it. */
  keepsOpened?: boolean;
  /** Replaces how the project says that the opened data is read. */
  reading?: ImportOptions;
  /** The number of threads for reading files and measuring scores. */
  workers?: number;
}

const NO_ENTRIES: ResolvedEntries = { matched: [], claimed: new Map(), matches: [], warnings: [] };

/** Returns the claims on each source, adding one for each entry that matches any of its shards. */
function claimsOn(
  sources: Source[],
  { claimed, matched }: ResolvedEntries,
): Map<Source, EntryClaim[]> {
  const claims = new Map(claimed);
  const owners = new Map(
    sources.flatMap((source) => source.shards.map(({ file }) => [file, source])),
  );
  for (const { file, source: entry } of matched) {
    const source = owners.get(file);
    if (!source) continue;
    const own = claims.get(source) ?? [];
    if (own.every((claim) => claim.entry !== entry)) claims.set(source, [...own, { entry }]);
  }
  return claims;
}

/** Sorts sources by the first entry that names each. One that no entry names comes first. */
function inOrderOfEntries(sources: Source[], claims: Map<Source, EntryClaim[]>): Source[] {
  const firstEntry = (source: Source) =>
    Math.min(...(claims.get(source)?.map(({ entry }) => entry) ?? [-1]));
  return sources.toSorted((a, b) => firstEntry(a) - firstEntry(b));
}

/** Sorts shards by split. Within one come the opened data's, then the taken ones, then the rest. */
function inOrderShown(
  all: AssembledShard[],
  taken: TakenPart[],
  opened?: Source,
): AssembledShard[] {
  const inOrder = new Set([
    ...all.filter(({ source }) => source === opened),
    ...taken.map(({ shard }) => shard),
    ...all,
  ]);
  return groupBySplit([...inOrder], ({ splits }) => splits[0].name).flatMap(([, own]) => own);
}

function kindOf(opened: Source | undefined): Assembly['kind'] {
  if (!opened) return 'config';
  return opened.isDataset ? 'dataset' : 'files';
}

/** Turns a reading as the project stores it into the options of an import. */
export function importOptionsOf({ features, ...reading }: ReadingOptions): ImportOptions {
  return { ...reading, features: features ? fieldsFromJson(parseJson(features)) : undefined };
}

/**
 * Makes rows of a project, for the window, the command line and the library alike. `assemble` finds
 * the sources that a config names, and lays the project's joins and edits over them.
 *
 * It remembers what it has read, so that asking again costs only what has changed. It looks at a
 * source on disk again only when `refresh` is called. A folder's rows are there before its files
 * are read: `countUnread` counts that work, and `readMore` does it.
 */
export class Resolver {
  readonly masks: RuleMaskCache;
  private readonly sources: OpenSources;
  private readonly layering = new Layering((join, job) => this.openTable(join, job));
  private trustsListings: boolean;
  private index: { file: IndexFile; shards: string[] } | undefined;

  constructor(
    readonly project: Project,
    private readonly options: ResolverOptions,
  ) {
    this.masks = new RuleMaskCache(options.runner);
    this.sources = new OpenSources(options.runner);
    this.trustsListings = !!options.trustsListings;
  }

  /** A source that comes into use from now on is first compared with the disk. */
  stopTrustingListings(): void {
    this.trustsListings = false;
  }

  /** Opens one source, and reads it as the project says. */
  openSource(paths: string[], job: Job): Promise<Source> {
    const { path } = placeOfPaths(paths);
    this.project.recognise(path);
    const { config, pickFirstConfig } = this.options;
    const isOpened = this.project.request?.paths.includes(paths[0]);
    const own = importOptionsOf({
      config: isOpened ? config : undefined,
      ...this.project.readingOf(path),
    });
    return this.sources.open(
      paths,
      { ...own, ...(isOpened && this.options.reading), pickFirstConfig },
      { shardsOnly: this.options.shardsOnly, trustsListings: this.trustsListings },
      job,
    );
  }

  /** Opens a table that is joined. Its key is read as text, so that `007` finds `007.jpg`. */
  async openTable({ path, on }: TableJoin, job: Job): Promise<Source> {
    const table = await this.sources.open([path], { isPlainTable: true }, {}, job);
    const key = table.fields[columnIndex(table.fields, on)];
    if (!key || isText(key.feature) || !table.listing) return table;
    return this.sources.open(
      [path],
      { isPlainTable: true, features: [{ name: on, feature: TEXT }] },
      {},
      job,
    );
  }

  /** Returns what an edit records of its shard. */
  describeShard({ source, info }: AssembledShard): Promise<EditGroup['shard']> {
    return this.layering.placer.describe(source, info);
  }

  /**
   * Returns the rows that a model has written in one run, by the file of their shard, as of the
   * last assembly.
   */
  rowsOfRun(run: string): Map<string, Set<number>> {
    return this.layering.placer.rowsOf(this.project.editsOfRun(run));
  }

  private async openIndex(path: string, job: Job) {
    const file = await readIndex(path);
    const shards = locateShards(file, this.options.pathPrefixes ?? [], job).map((shard, i) => {
      if (!shard) throw new MissingShard(path, file.arrowFiles[i]);
      return shard;
    });
    const described = await this.sources.files.describe(shards, job);
    described.forEach((shard, i) => checkLength(shard, file.ends[i] - (file.ends[i - 1] ?? 0)));
    await requireFresh(file, shards, job);
    return { file, shards };
  }

  /**
   * Groups shards that are named one by one into sources, leaving out those that `others` have.
   * With `split`, all are put in that one.
   */
  private async sourcesOfShards(
    files: string[],
    others: Source[],
    job: Job,
    split?: string,
  ): Promise<Source[]> {
    const known = new Set(others.flatMap(({ shards }) => shards.map(({ file }) => file)));
    const shards = await this.sources.files.describe(
      [...new Set(files)].filter((file) => !known.has(file)),
      job,
    );
    const byHome = new Map<string, SourceShard[]>();
    for (const shard of shards) {
      const own = { ...shard, split: split ?? shard.split };
      addTo(byHome, shard.home, own);
    }
    for (const home of byHome.keys()) this.project.recognise(home);
    return [...byHome].map(([home, own]) => sourceOfShards(home, own));
  }

  private async assembleIndex(path: string, job: Job): Promise<Assembly> {
    this.index ??= await this.openIndex(path, job);
    const { file: index, shards: files } = this.index;
    const sources = await this.sourcesOfShards(files, [], job, 'train');
    const { byFile, ...layered } = await this.layering.lay(
      this.project,
      sources,
      new Set(),
      [],
      job,
    );
    const listed = files.flatMap((file) => byFile.get(file) ?? []);
    const taken = listed.map((shard, i) => ({
      shard,
      split: 'train',
      listed: index.selection[i],
      isHeldOut: false,
    }));
    return {
      ...layered,
      kind: 'index',
      index,
      sources,
      shards: [...new Set(listed)],
      taken,
      untaken: [],
      claims: new Map(),
    };
  }

  /** Finds the sources and lays their layers. Without a config, it gives the opened data whole. */
  async assemble(
    config: BaseConfig | undefined,
    job: Job,
    roots = this.project.roots,
  ): Promise<Assembly> {
    const { project, masks } = this;
    const { shown } = project;
    if (shown?.length === 1 && isFile(shown[0]) && isIndexFile(shown[0]))
      return this.assembleIndex(shown[0], job);
    const open = (paths: string[]) => this.openSource(paths, job);
    const entries = config
      ? await findEntries(config, { project, roots, masks, open, job })
      : NO_ENTRIES;
    const { matched, claimed } = entries;
    const files = matched.map(({ file }) => file);
    const opened = shown && (await open(shown));
    const wanted = new Set(files);
    const isOpenedUsed =
      !config || this.options.keepsOpened || opened?.shards.some(({ file }) => wanted.has(file));
    const whole = [...new Set([...(opened && isOpenedUsed ? [opened] : []), ...claimed.keys()])];
    const found = [...whole, ...(await this.sourcesOfShards(files, whole, job))];
    if (config && files.length + claimed.size === 0) throw nothingMatched(entries.warnings);

    const claims = claimsOn(found, entries);
    const sources = inOrderOfEntries(found, claims);
    const ruleColumns = config ? allCriteria(config).map(columnOfCriterion) : [];
    const { byFile, clashes, ...layered } = await this.layering.lay(
      project,
      sources,
      new Set(claimed.keys()),
      ruleColumns,
      job,
    );
    const { taken, untaken } = config
      ? findTakenParts(config, entries, byFile)
      : { taken: [], untaken: [...byFile.values()].flatMap(partsOfShard) };
    const shards = inOrderShown([...byFile.values()], taken, opened);
    const warnings = [
      ...entries.warnings,
      ...clashes.map((message) => ({ path: ['source'], message })),
    ];
    const plan: BasePlan | undefined = config && {
      config,
      shards: taken.flatMap(({ match }) => match ?? []),
      lists: locateLists(config, roots),
      root: roots[0],
      matches: entries.matches,
      warnings,
    };
    return { ...layered, kind: kindOf(opened), sources, shards, taken, untaken, plan, claims };
  }

  /**
   * Counts the rows whose files are still to be read, or scored. Until there are none, what the
   * rules say is not final.
   */
  countUnread({ sources, unscored }: Assembly): number {
    const shards = [...this.sources.unread(sources), ...unscored];
    const rowsByFile = new Map(shards.map(({ file, rows }) => [file, rows]));
    return [...rowsByFile.values()].reduce((sum, rows) => sum + rows, 0);
  }

  /**
   * Reads the files that are unread or, if there are none, measures the missing scores. The
   * assembly is out of date afterwards.
   */
  async readMore({ sources, unscored, fields }: Assembly, job: Job): Promise<void> {
    const unreadShards = this.sources.unread(sources).length;
    const { workers, trustsListings } = this.options;
    if (unreadShards > 0) {
      const threads = unreadShards === 1 && !trustsListings ? 1 : workers;
      return withWorkers(threads, 'read', (runner) => this.sources.readFiles(sources, runner, job));
    }
    requireSources({ sources, tables: [], joins: [] });
    return withWorkers(workers, 'check', (runner) => measureScores(unscored, fields, runner, job));
  }

  /** Looks at the sources on disk again. Only what has changed is read. */
  async refresh({ sources, tables }: Assembly, job: Job): Promise<void> {
    this.index = undefined;
    await this.sources.refresh([...sources, ...tables], job);
  }
}

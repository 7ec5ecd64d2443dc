/** Opens whatever a path names, in place: a project, a config, an index, shards, a folder or an archive. */
import { dirname, join, resolve } from 'node:path';
import { countProblems, placeOfProblem, type ImportOptions } from '../../shared/api/import.ts';
import { describeJoin } from '../../shared/api/project.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import type { BaseConfig } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { checkedConfig, readConfigText } from '../indexing/config-file.ts';
import { allCriteria } from '../indexing/measure.ts';
import { LocatedConfigError } from '../indexing/plan.ts';
import { bucketConfigBeside, startingBuckets } from '../indexing/starting-configs.ts';
import { whyEmpty } from '../indexing/tally.ts';
import type { PathPrefix } from '../indexing/target.ts';
import { isFile } from '../system/paths.ts';
import { embedOnThreads, type EmbedRequest } from '../vectors/embed.ts';
import type { Job } from '../workers/job.ts';
import { inline, withWorkers, type Runner } from '../workers/pool.ts';
import {
  keptRows,
  withoutOptionalScores,
  requireSources,
  type Assembly,
  type Resolution,
} from './assembly.ts';
import { embedMissing } from './embed.ts';
import { projectsUsing } from './known.ts';
import { RuleMaskCache } from './rule-mask-cache.ts';
import { isConfigName, projectAt } from './paths.ts';
import { Project } from './project.ts';
import { Resolver } from './resolver.ts';
import { singlePass } from './single-pass.ts';
import type { Source } from './source.ts';
import { problemsOf } from './sources.ts';
import { startRules } from './start.ts';
import { applyRules } from './apply-rules.ts';

/** How a command or the library opens data. */
export interface OpenOptions {
  /** Which config of a Hub-style folder to open. */
  config?: string;
  /** Where an index's shards have moved to. */
  pathPrefixes?: PathPrefix[];
  /** How a folder, an archive or a table is read. */
  reading?: ImportOptions;
  workers?: number;
  /** Threads for the rules, where the caller has work for them afterwards too. */
  runner?: Runner;
  /** Leaves out the warnings about files that cannot be used, edits, joins and other projects. */
  isQuiet?: boolean;
  /**
   * Gives data that has no config the one that it would start with, over `split` or else `train`.
   */
  startsRules?: { split?: string };
  /** Runs the project's image model on the pictures that are new to it. */
  embeds?: boolean;
}

const PROBLEMS_NAMED = 5;

/**
 * Returns the project that the paths name, or else makes one in memory for them. `name` is the file
 * of its base config, if it has one.
 */
async function projectOf(
  given: string[],
  options: OpenOptions,
  job: Job,
): Promise<{ project: Project; name?: string }> {
  const paths = given.map((path) => resolve(path));
  const folder = paths.length === 1 ? projectAt(paths[0]) : undefined;
  if (folder) return { project: await Project.open(folder), name: join(folder, 'base.yaml') };
  if (paths.length > 1 || !isFile(paths[0]) || !isConfigName(paths[0])) {
    const texts = { base: '', multireso: startingBuckets() };
    return {
      project: Project.inMemory('', texts, {
        shown: paths,
        request: { paths, config: options.config },
      }),
    };
  }
  const beside = bucketConfigBeside(paths[0]);
  const texts = {
    base: await readConfigText(given[0], job.warn),
    multireso: beside ? await readConfigText(beside) : startingBuckets(),
  };
  return {
    project: Project.inMemory('', texts, { roots: ['.', dirname(paths[0])] }),
    name: given[0],
  };
}

/** Warns of what was guessed about a source, and of its files that are left out. */
function warnOfSource(source: Source, project: Project, job: Job): void {
  // In a saved project, the guesses were reported when the source was added.
  const notes = project.folder ? [] : (source.layout?.notes ?? []);
  for (const { kind, message } of notes) if (kind === 'guess') job.warn(message);
  source.listing?.summary.notes.forEach((note) => job.warn(note));
  const groups = problemsOf(source, PROBLEMS_NAMED);
  const named = groups.flatMap(({ problems }) => problems).slice(0, PROBLEMS_NAMED);
  for (const problem of named)
    job.warn(`${placeOfProblem(problem)} is left out: ${problem.message}.`);
  const more = countProblems(groups) - named.length;
  if (more > 0) job.warn(`${plural(more, 'more file is', 'more files are')} left out.`);
}

/** Warns of anything in the sources, edits and joins that makes the rows other than expected. */
function warnOfAssembly(project: Project, assembly: Assembly, job: Job): void {
  const { sources, tables, edits, joins } = assembly;
  for (const source of [...sources, ...tables])
    if (!source.isDataset) warnOfSource(source, project, job);
  if (project.historyWarning) job.warn(project.historyWarning);
  if (edits.conflicts > 0)
    job.warn(
      `${plural(edits.conflicts, 'edited cell has', 'edited cells have')} changed in the source too. The edits are used; the window shows both.`,
    );
  if (edits.orphans > 0)
    job.warn(
      `${plural(edits.orphans, 'edit has', 'edits have')} no row in the sources now. They are kept, and apply when their rows are back.`,
    );
  for (const join of joins.filter(({ unmatched }) => unmatched > 0)) job.warn(describeJoin(join));
  const others = project.folder ? [] : projectsUsing(sources.map(({ path }) => path));
  if (others.length > 0)
    job.warn(
      `The project ${others[0].folder} has changes to this data, which are left out here. Name it in place of the data to use them.`,
    );
}

/**
 * Assembles the project after reading whatever has not been read, so that every column is final.
 */
export async function assembleWhole(
  resolver: Resolver,
  config: BaseConfig | undefined,
  job: Job,
): Promise<Assembly> {
  for (;;) {
    const assembly = await resolver.assemble(config, job);
    requireSources(assembly, config !== undefined);
    if (resolver.countUnread(withoutOptionalScores(assembly)) === 0) return assembly;
    await resolver.readMore(withoutOptionalScores(assembly), job);
  }
}

/** Fewer rows are judged sooner than a thread starts. */
const ROWS_FOR_THREADS = 500_000;

/** Applies the rules without caching anything, and on threads only where that is worth it. */
function applyRulesOnce(
  assembly: Assembly,
  { runner, workers }: OpenOptions,
  job: Job,
): Promise<Resolution> {
  const { plan, taken } = assembly;
  if (!plan) return applyRules(assembly, new RuleMaskCache(inline), job);
  const apply = (own: Runner) => applyRules(assembly, singlePass(plan.config, own), job);
  const rows = taken.reduce((sum, { shard }) => sum + shard.info.rows, 0);
  const readsRows = plan.config.dedup || allCriteria(plan.config).length > 0;
  if (!readsRows || rows < ROWS_FOR_THREADS) return apply(inline);
  return runner ? apply(runner) : withWorkers(workers, 'measure', apply);
}

/**
 * Opens what `paths` name, and applies its config if it has one. Keeping no row is then an error.
 */
export async function resolvePaths(
  paths: string[],
  options: OpenOptions,
  job: Job,
): Promise<{ project: Project; resolution: Resolution; name?: string }> {
  const { project, name } = await projectOf(paths, options, job);
  const { request } = project;
  const resolver = new Resolver(project, {
    ...options,
    runner: inline,
    config: options.config ?? request?.config,
    pathPrefixes: options.pathPrefixes ?? request?.pathPrefixes,
    pickFirstConfig: !!project.folder,
  });
  if (options.startsRules && name === undefined)
    await startRules(resolver, job, options.startsRules.split);
  const { base } = project.texts;
  const hasRules = base !== '' || !project.shown;
  const file = hasRules ? checkedConfig(name ?? '', base, parseBaseConfig(base)) : undefined;
  try {
    file?.warnings.forEach((warning) => job.warn(warning));
    let assembly = await assembleWhole(resolver, file?.config, job);
    const embed = (work: EmbedRequest) => embedOnThreads(work, options.workers, job);
    if (options.embeds && (await embedMissing(assembly, embed, job)))
      assembly = await resolver.assemble(file?.config, job);
    if (!options.isQuiet) warnOfAssembly(project, assembly, job);
    const resolution = await applyRulesOnce(assembly, options, job);
    const { funnel } = resolution;
    if (file && funnel.kept === 0) throw new InputError(file.at(['filter'], whyEmpty(funnel)));
    for (const { path, message } of resolution.warnings)
      job.warn(file?.at(path, message) ?? message);
    return { project, resolution, name };
  } catch (error) {
    throw error instanceof LocatedConfigError && file
      ? new InputError(file.at(error.path, error.message))
      : error;
  }
}

/** Opens what `paths` name, and returns the rows that it keeps. */
export async function openDataset(
  paths: string[],
  options: OpenOptions,
  job: Job,
): Promise<Dataset> {
  const { resolution } = await resolvePaths(paths, { embeds: true, ...options }, job);
  return keptRows(resolution);
}

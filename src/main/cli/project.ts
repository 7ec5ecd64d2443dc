/** `quiver new` and `quiver add`. Neither writes anything until every source has been listed. */
import { basename, join, resolve } from 'node:path';
import { describeJoin, type ReadingOptions } from '../../shared/api/project.ts';
import { editsToAppend, applyEdits, type YamlEdit } from '../../shared/config/edit.ts';
import { MAX_REPEAT, type SourceEntry } from '../../shared/config/model.ts';
import { sourceValue, spellDocument } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { fieldsToJson } from '../../shared/features-json.ts';
import { describeFeature } from '../../shared/features.ts';
import { stringifyJson } from '../../shared/json.ts';
import { plural } from '../../shared/wording.ts';
import { isScript } from '../builders/script.ts';
import { countRows } from '../dataset/dataset.ts';
import { MANIFEST } from '../dataset/manifest.ts';
import { startingBuckets } from '../indexing/starting-configs.ts';
import { requireSources, type Assembly } from '../project/assembly.ts';
import { assembleWhole } from '../project/open.ts';
import { isProject, SETTINGS_FILE } from '../project/paths.ts';
import { Project } from '../project/project.ts';
import { Resolver } from '../project/resolver.ts';
import type { Source } from '../project/source.ts';
import { problemsOf } from '../project/sources.ts';
import { canBeSource, entriesOf, entryFor } from '../project/start.ts';
import { canonical, isFile, isInside, isSamePath, statOf } from '../system/paths.ts';
import { inline } from '../workers/pool.ts';
import { configOf, requireProject } from './open-project.ts';
import { readFeatures, readingOfFlags, type SourceFlags } from './reading-flags.ts';
import { PROBLEMS_NAMED, tellLayout, tellProblems } from './reading-notes.ts';
import { print, table, tell, terminalJob } from './terminal.ts';

interface Flags extends SourceFlags {
  repeat?: number;
  on?: string;
}

/** Undefined if no flag says how to read the sources. */
async function readingOf(flags: Flags): Promise<ReadingOptions | undefined> {
  const features =
    flags.features && stringifyJson(fieldsToJson(await readFeatures(flags.features)));
  const reading = { ...readingOfFlags(flags), features };
  return Object.values(reading).some((option) => option !== undefined) ? reading : undefined;
}

/** Returns the distinct absolute paths, and refuses one that cannot be a source of the project. */
function checkSources(given: string[], folder: string): string[] {
  for (const path of given) {
    if (!statOf(path)) throw new InputError(`${path} does not exist. Check the path.`);
    if (!canBeSource(path) || isScript(path))
      throw new InputError(
        `${path} is a project, a config, an index or a script, and no source. Name folders, archives, tables or shards.`,
      );
    if (isSamePath(canonical(path), canonical(folder)))
      throw new InputError(
        `${path} cannot be its own project, since a source is only read. Choose another folder for the project.`,
      );
  }
  return [...new Set(given.map((path) => resolve(path)))];
}

/** Returns the base config with an entry for each path. An existing entry takes a given `repeat`. */
function withEntries(
  project: Project,
  folder: string,
  paths: string[],
  repeat: number | undefined,
): string {
  const { base } = project.texts;
  const sources = base ? configOf(base, folder).sources : [];
  const added: SourceEntry[] = [];
  const edits: YamlEdit[] = [];
  for (const path of paths) {
    const pattern = entryFor(path, folder);
    const at = sources.findIndex((source) => source.pattern === pattern);
    if (at < 0) added.push({ pattern, repeat: repeat ?? 1, exclude: [] });
    else if (repeat)
      edits.push({ path: ['source', at], value: sourceValue({ ...sources[at], repeat }) });
    else tell(`note: ${path} is a source already.`);
  }
  if (!base) return spellDocument({ source: added.map(sourceValue) });
  return applyEdits(base, [...edits, ...editsToAppend(base, ['source'], added.map(sourceValue))]);
}

/**
 * Returns the base config with an entry for each `10_name` folder that has none. Its repeat is
 * multiplied by `times`, which is the repeat of the source around it.
 */
function withFolderRepeats(base: string, folder: string, sources: Source[], times = 1): string {
  const known = configOf(base, folder).sources.map(({ pattern }) => pattern);
  const entries = sources
    .flatMap((source) => entriesOf(source.path, source, folder).slice(1))
    .filter(({ pattern }) => !known.includes(pattern))
    .map((entry) => sourceValue({ ...entry, repeat: Math.min(MAX_REPEAT, entry.repeat * times) }));
  return entries.length > 0 ? applyEdits(base, editsToAppend(base, ['source'], entries)) : base;
}

function tellHowItWasRead(source: Source): void {
  tellProblems(problemsOf(source, PROBLEMS_NAMED));
  tellLayout(source.layout?.notes ?? []);
  source.listing?.summary.notes.forEach((note) => tell(`note: ${note}`));
}

function printSources({ sources, fields, joins, plan }: Assembly): void {
  const lines = sources.map((source) => [
    source.path,
    plural(countRows(source), 'row'),
    source.failure
      ? 'cannot be read now'
      : [...new Set(source.shards.map(({ split }) => split))].join(', '),
  ]);
  plan?.warnings.forEach(({ message }) => tell(`warning: ${message}`));
  print(`Sources\n${table(lines)}`);
  joins.forEach((each) => print(describeJoin(each)));
  print(`Columns\n${table(fields.map(({ name, feature }) => [name, describeFeature(feature)]))}`);
}

async function addSources(
  project: Project,
  folder: string,
  given: string[],
  flags: Flags,
): Promise<void> {
  const job = terminalJob();
  const paths = checkSources(given, folder);
  const reading = await readingOf(flags);
  const resolver = new Resolver(project.trial(paths, reading), { runner: inline });
  const withSources = withEntries(project, folder, paths, flags.repeat);
  const assembly = await resolver.assemble(configOf(withSources, folder), job, [
    ...project.roots,
    folder,
  ]);
  const added = assembly.sources.filter(({ path }) => paths.some((each) => isInside(each, path)));
  requireSources({ sources: added, tables: [], joins: [] });
  const base = withFolderRepeats(withSources, folder, added, flags.repeat);
  added.forEach(tellHowItWasRead);
  if (!project.folder) project.startWith({ base });
  project.noteSources(assembly.sources);
  project.save(folder);
  project.change({ base });
  if (reading) added.forEach(({ path }) => project.setReading(path, reading));
  printSources(assembly);
}

export async function newProject(given: string, sources: string[], flags: Flags): Promise<void> {
  const folder = resolve(given);
  if (isFile(folder)) throw new InputError(`${given} is a file. Name a folder for the project.`);
  if (isProject(folder))
    throw new InputError(`${given} is a project already. Add sources to it with \`quiver add\`.`);
  const taken = [SETTINGS_FILE, 'base.yaml', 'multireso.yaml', MANIFEST].find((name) =>
    statOf(join(folder, name)),
  );
  if (taken) throw new InputError(`${given} holds a ${taken} already. Choose another folder.`);
  const project = Project.inMemory(basename(folder), { base: '', multireso: startingBuckets() });
  await addSources(project, folder, sources, flags);
  print(`Made ${given}.`);
}

async function joinTables(
  project: Project,
  folder: string,
  given: string[],
  on: string,
): Promise<void> {
  const paths = checkSources(given, folder);
  const trial = project.trial();
  const others = project.joins.filter(({ path }) => !paths.includes(path));
  const joins = [...others, ...paths.map((path) => ({ path, on }))];
  trial.startWith({}, { joins });
  const { base } = project.texts;
  const resolver = new Resolver(trial, { runner: inline, pickFirstConfig: true });
  const assembly = await assembleWhole(
    resolver,
    base ? configOf(base, folder) : undefined,
    terminalJob(),
  );
  assembly.tables.filter(({ path }) => paths.includes(path)).forEach(tellHowItWasRead);
  const unmatched = assembly.joins.find(
    ({ path, matched }) => paths.includes(path) && matched === 0,
  );
  if (unmatched)
    throw new InputError(
      `${describeJoin(unmatched)} Check that ${on} holds the files' names or MD5s.`,
    );
  project.noteSources([...assembly.sources, ...assembly.tables]);
  project.change({ joins });
  printSources(assembly);
}

export async function addToProject(given: string, sources: string[], flags: Flags): Promise<void> {
  const { project, folder } = await requireProject(given);
  if (flags.on === undefined && project.shown && !project.texts.base)
    throw new InputError(
      `${given} is a project over an index, which takes no other sources. Make a new project.`,
    );
  if (flags.on === undefined) return addSources(project, folder, sources, flags);
  if (flags.repeat || (await readingOf(flags)))
    throw new InputError(
      'A table that is joined adds no rows. With --on, leave the other options out.',
    );
  await joinTables(project, folder, sources, flags.on);
}

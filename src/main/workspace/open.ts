/** Opens a workspace: on a project, on the project that was made from these paths, or on a new one. */
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Inputs } from '../../shared/api/calls.ts';
import type {
  ConfigDocument,
  DocumentName,
  Documents,
  WorkspaceInfo,
} from '../../shared/api/dataset.ts';
import { countProblems } from '../../shared/api/import.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { isMapping, valueAt, valueOfText } from '../../shared/config/edit.ts';
import type { SourceEntry } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { MANIFEST } from '../dataset/manifest.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import { readConfigText } from '../indexing/config-file.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import { bucketConfigBeside, startingBuckets } from '../indexing/starting-configs.ts';
import type { Assembly } from '../project/assembly.ts';
import { projectMadeFrom, projectsOver, rememberProject } from '../project/known.ts';
import { migrateJournal, migrateLists, oldJournalOf } from '../project/migrate.ts';
import { isConfigName, projectAt } from '../project/paths.ts';
import { Project } from '../project/project.ts';
import { Resolver } from '../project/resolver.ts';
import { entriesOf, startRules, startWithEntries } from '../project/start.ts';
import { isFile, isFolder, locate } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { Pool } from '../workers/pool.ts';
import { problemsOfAll } from './status.ts';
import { Workspace, type Opening } from './workspace.ts';

async function documentAt(path: string): Promise<ConfigDocument> {
  const text = await readConfigText(path);
  return { text, file: { path, text } };
}

async function sortPaths(paths: string[]) {
  const documents: Partial<Documents> = {};
  const data = paths.filter((path) => !(isConfigName(path) && isFile(path)));
  for (const path of paths.filter((each) => !data.includes(each))) {
    const document = await documentAt(path);
    const value = valueOfText(document.text);
    const isMultireso =
      isMapping(value) && !('source' in value) && ('base_size' in value || 'src' in value);
    documents[isMultireso ? 'multireso' : 'base'] = document;
  }
  const { base, multireso } = documents;
  const beside = base?.file && !multireso && bucketConfigBeside(base.file.path);
  if (beside) documents.multireso = await documentAt(beside);
  if (multireso?.file && !base && data.length === 0) {
    const [source] = [valueAt(valueOfText(multireso.text), ['src'])].flat();
    const index =
      typeof source === 'string' ? locate(source, dirname(multireso.file.path)) : undefined;
    if (!index) {
      throw new InputError(
        `${multireso.file.path} is a bucket config whose src is not built. Open it together with its base config.`,
      );
    }
    data.push(index);
  }
  return { data, documents };
}

function indexesIn(folder: string, indexFolder: string): string[] {
  const folders = [...new Set([folder, join(folder, 'indexes'), indexFolder])].filter(isFolder);
  const files = folders.flatMap((each) =>
    readdirSync(each)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(each, name)),
  );
  return files.slice(0, 200).filter((file) => isFile(file) && isIndexFile(file));
}

function nameOf(paths: string[]): string {
  const [first] = paths;
  const isConfig = isFile(first) && /^(config|base|index)\.\w+$/.test(basename(first));
  const named = isConfig || (paths.length > 1 && paths.every(isFile)) ? dirname(first) : first;
  return (
    (isFile(named) ? basename(named).replace(/(?<=.)(\.\w{1,7}){1,2}$/, '') : basename(named)) ||
    'project'
  );
}

function resolverOf(
  project: Project,
  request: Inputs['open'],
  pool: Pool,
  shardsOnly = false,
): Resolver {
  return new Resolver(project, {
    runner: pool,
    config: project.request?.config,
    pathPrefixes: request.pathPrefixes ?? project.request?.pathPrefixes,
    pickFirstConfig: true,
    trustsListings: request.inPlace,
    keepsOpened: !request.inPlace,
    shardsOnly,
  });
}

/** A project in memory, with the configs that were given or else those that its data starts with. */
async function newProject(request: Inputs['open'], pool: Pool, job: Job): Promise<Resolver> {
  const { paths, config, pathPrefixes, inPlace } = request;
  const { data, documents } = await sortPaths(paths);
  const project = Project.inMemory(
    nameOf(paths),
    { base: '', multireso: startingBuckets() },
    {
      request: { paths, config, pathPrefixes },
      shown: data.length > 0 ? data : undefined,
      roots: ['.', dirname(documents.base?.file?.path ?? paths[0])],
    },
  );
  const resolver = resolverOf(project, request, pool);
  data.forEach((path) => statSync(path));
  if (
    inPlace &&
    data.length > 1 &&
    data.some((path) => isFolder(path) || ARCHIVE_NAME.test(path))
  ) {
    const entries: SourceEntry[] = [];
    for (const path of data)
      entries.push(...entriesOf(path, await resolver.openSource([path], job)));
    startWithEntries(project, entries);
  } else if (data.length > 0) {
    await startRules(inPlace ? resolver : resolverOf(project, request, pool, true), job);
  }
  const { base, multireso } = documents;
  project.startWith(
    { ...(base && { base: base.text }), ...(multireso && { multireso: multireso.text }) },
    {
      files: { base: base?.file, multireso: multireso?.file },
      ...(!project.shown && !base && { roots: [] }),
    },
  );
  return resolver;
}

/** Kept texts win over the user's own config files only where they have changes that were never saved there. */
async function mergeDocuments(kept: Documents, given: Partial<Documents>): Promise<Documents> {
  async function merge(name: DocumentName): Promise<ConfigDocument> {
    const { text, file } = kept[name];
    if (text !== file?.text) return kept[name];
    return given[name]?.file ? given[name] : isFile(file.path) ? documentAt(file.path) : kept[name];
  }
  return { base: await merge('base'), multireso: await merge('multireso') };
}

async function keptProject(
  folder: string,
  request: Inputs['open'],
  pool: Pool,
  isRestored: boolean,
): Promise<Resolver> {
  const project = await Project.open(folder);
  await project.catchUp();
  rememberProject(folder);
  if (request.relocation) project.relocate(request.relocation.from, resolve(request.relocation.to));
  const given = isRestored ? (await sortPaths(request.paths)).documents : {};
  project.setDocuments(await mergeDocuments(project.documents, given));
  return resolverOf(project, request, pool);
}

/** Where dialogs start, and where exports go. Neither is inside a folder that is read in place. */
function foldersOf({ shown, request }: Project, future: string, { sources, index }: Assembly) {
  const [opened] = request?.paths ?? [];
  const isShards =
    opened && (shown || isConfigName(opened)) && sources.every(({ listing }) => !listing);
  if (!isShards) return { folder: future, indexFolder: `${future}-index` };
  const first = shown && !isConfigName(opened) ? shown[0] : opened;
  const folder = isFolder(first) ? first : dirname(first);
  return {
    folder,
    indexFolder: index || basename(folder) === 'indexes' ? folder : join(folder, 'indexes'),
  };
}

export async function openWorkspace(
  id: string,
  given: Opening,
  draft: Documents | undefined,
  job: Job,
) {
  const request = { ...given, paths: given.paths.map((path) => resolve(path)) };
  const { paths, afresh } = request;
  const pool = new Pool(undefined, { depth: 2 });
  // Starting its threads would take a core from the listing of a folder, which has no rules yet.
  const mayBeListed = (path: string) => isFolder(path) && !isFile(join(path, MANIFEST));
  if (!paths.every(mayBeListed) || projectAt(paths[0])) pool.warm('scans');
  const named = paths.length === 1 ? projectAt(paths[0]) : undefined;
  const folder = named ?? (afresh ? undefined : projectMadeFrom(request));
  const resolver = await (folder
    ? keptProject(folder, request, pool, !named)
    : newProject(request, pool, job));
  const { project } = resolver;
  const isNew = !folder && !afresh;
  if (isNew && draft) {
    project.setDocuments(await mergeDocuments(draft, project.documents));
    if (project.folder) migrateLists(project, parseBaseConfig(project.texts.base).config);
  }
  const workspace = await Workspace.open(id, request, resolver, pool, job);
  const journal = isNew && oldJournalOf(request);
  const trouble =
    journal &&
    (await workspace.change(
      (_, { state }) => migrateJournal(journal, resolver, state.assembly),
      job,
    ));
  for (const message of [trouble, project.trouble]) if (message) job.warn(message);

  const { assembly, isUpright } = workspace.snapshot.state;
  const { kind, index, sources } = assembly;
  const folders = foldersOf(project, project.futureFolder(), assembly);
  const others =
    request.inPlace && !folder && !afresh ? projectsOver(sources.map(({ path }) => path)) : [];
  const info: WorkspaceInfo = {
    ...workspace.tableInfo(),
    ...folders,
    id,
    name: basename(named ?? paths[0]) + (paths.length > 1 ? ` and ${paths.length - 1} more` : ''),
    kind,
    paths,
    offers: others.filter((offer) => offer.folder !== project.folder),
    isRestored: !!folder && !named,
    configs: (project.shown && sources[0]?.configs) ?? [],
    documents: project.documents,
    problems: kind === 'dataset' ? countProblems(problemsOfAll(assembly, 0)) : 0,
    isUpright,
    indexes: indexesIn(folders.folder, folders.indexFolder),
    index: index && {
      dataType: index.dataType,
      configFile: [index.configFile].find(isFile),
      isMultireso: !!index.buckets,
    },
  };
  return { workspace, info };
}

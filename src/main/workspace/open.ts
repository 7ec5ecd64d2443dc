/** Opens a workspace: on a project, on the project that was made from these paths, or on a new one. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { ConfigDocuments, WorkspaceInfo } from '../../shared/api/dataset.ts';
import { countProblems } from '../../shared/api/import.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { MANIFEST } from '../dataset/manifest.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import type { Assembly } from '../project/assembly.ts';
import { projectMadeFrom, projectsUsing } from '../project/known.ts';
import { migrateJournal, migrateLists, oldJournalOf } from '../project/migrate.ts';
import { isConfigName, projectAt } from '../project/paths.ts';
import type { Project } from '../project/project.ts';
import { isFile, isFolder } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { Pool } from '../workers/pool.ts';
import type { WorkspaceRequest } from './evaluator.ts';
import { mergeDocuments, newProject, storedProject } from './open-project.ts';
import { problemsOfAll } from './status.ts';
import { Workspace } from './workspace.ts';

/** At most this many JSON files are looked into, to see whether they are indexes. */
const MAX_INDEX_CANDIDATES = 200;

function indexesIn(folder: string, indexFolder: string): string[] {
  const folders = [...new Set([folder, join(folder, 'indexes'), indexFolder])].filter(isFolder);
  const files = folders.flatMap((each) =>
    readdirSync(each)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(each, name)),
  );
  return files.slice(0, MAX_INDEX_CANDIDATES).filter((file) => isFile(file) && isIndexFile(file));
}

/**
 * Returns the folder where dialogs start, and the one where exports go. Neither is inside a folder
 * that is read in place.
 */
function workingFolders(project: Project, { sources, index }: Assembly) {
  const { shown, request } = project;
  const projectFolder = project.futureFolder();
  const [opened] = request?.paths ?? [];
  const isShardsOrConfig = opened && (shown || isConfigName(opened));
  if (!isShardsOrConfig || sources.some(({ listing }) => listing))
    return { folder: projectFolder, indexFolder: `${projectFolder}-index` };
  const first = shown && !isConfigName(opened) ? shown[0] : opened;
  const folder = isFolder(first) ? first : dirname(first);
  const holdsIndexes = index || basename(folder) === 'indexes';
  return { folder, indexFolder: holdsIndexes ? folder : join(folder, 'indexes') };
}

/** Makes the pool, and starts its threads unless they would take a core from listing a new folder. */
function poolFor(paths: string[]): Pool {
  const pool = new Pool(undefined, { depth: 2 });
  // A folder that is new has no rules for them to run.
  const mayBeListed = (path: string) => isFolder(path) && !isFile(join(path, MANIFEST));
  if (!paths.every(mayBeListed) || projectAt(paths[0])) pool.warm('scans');
  return pool;
}

/** Takes over the unsaved configs that version 1 kept, with the lists that they name. */
async function adoptOldDraft(project: Project, draft: ConfigDocuments): Promise<void> {
  project.setDocuments(await mergeDocuments(draft, project.documents));
  if (project.folder) migrateLists(project, parseBaseConfig(project.texts.base).config);
}

/** Takes over the edits that version 1 kept, if there are any. */
async function adoptOldJournal(workspace: Workspace, request: WorkspaceRequest, job: Job) {
  const journal = oldJournalOf(request);
  if (!journal) return;
  const warning = await workspace.change(
    (resolver, { state }) => migrateJournal(journal, resolver, state.assembly),
    job,
  );
  if (warning) job.warn(warning);
}

function describeWorkspace(
  { id, project, snapshot, evaluator }: Workspace,
  { paths, inPlace }: WorkspaceRequest,
  {
    namedProject,
    isRestored,
    isFirstTime,
  }: { namedProject?: string; isRestored: boolean; isFirstTime: boolean },
): WorkspaceInfo {
  const { assembly, isUpright } = snapshot.state;
  const { kind, index, sources } = assembly;
  const folders = workingFolders(project, assembly);
  const related = inPlace && isFirstTime ? projectsUsing(sources.map(({ path }) => path)) : [];
  const more = paths.length > 1 ? ` and ${paths.length - 1} more` : '';
  return {
    ...evaluator.rowsInfo(),
    ...folders,
    id,
    name: basename(namedProject ?? paths[0]) + more,
    kind,
    paths,
    offers: related.filter((offer) => offer.folder !== project.folder),
    isRestored,
    configs: (project.shown && sources[0]?.configs) ?? [],
    documents: project.documents,
    problems: kind === 'dataset' ? countProblems(problemsOfAll(assembly, 0)) : 0,
    isUpright,
    indexes: indexesIn(folders.folder, folders.indexFolder),
    index: index && {
      dataType: index.dataType,
      configFile: isFile(index.configFile) ? index.configFile : undefined,
      isMultireso: !!index.buckets,
    },
  };
}

/** `draft` has the unsaved configs that version 1 kept for these paths, if it kept any. */
export async function openWorkspace(
  id: string,
  given: WorkspaceRequest,
  draft: ConfigDocuments | undefined,
  job: Job,
): Promise<{ workspace: Workspace; info: WorkspaceInfo }> {
  const request = { ...given, paths: given.paths.map((path) => resolve(path)) };
  const { paths, afresh } = request;
  const pool = poolFor(paths);
  const namedProject = paths.length === 1 ? projectAt(paths[0]) : undefined;
  const folder = namedProject ?? (afresh ? undefined : projectMadeFrom(request));
  const isRestored = !!folder && !namedProject;
  const isFirstTime = !folder && !afresh;

  const resolver = folder
    ? await storedProject(folder, request, pool, { isRestored })
    : await newProject(request, pool, job);
  const { project } = resolver;
  if (isFirstTime && draft) await adoptOldDraft(project, draft);
  const workspace = await Workspace.open(id, request, resolver, pool, job);
  if (isFirstTime) await adoptOldJournal(workspace, request, job);
  if (project.historyWarning) job.warn(project.historyWarning);

  const info = describeWorkspace(workspace, request, { namedProject, isRestored, isFirstTime });
  return { workspace, info };
}

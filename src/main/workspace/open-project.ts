/** Makes the project of a workspace: a stored one, or a new one from the paths that were opened. */
import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { CallInputs } from '../../shared/api/calls.ts';
import type { ConfigDocument, DocumentName, ConfigDocuments } from '../../shared/api/dataset.ts';
import { isMapping, valueAt, valueOfText } from '../../shared/config/edit.ts';
import type { SourceEntry } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { ARCHIVE_NAME } from '../import/names.ts';
import { readConfigText } from '../indexing/config-file.ts';
import { bucketConfigBeside, startingBuckets } from '../indexing/starting-configs.ts';
import { rememberProject } from '../project/known.ts';
import { isConfigName } from '../project/paths.ts';
import { Project } from '../project/project.ts';
import { Resolver } from '../project/resolver.ts';
import { entriesOf, startRules, startWithEntries } from '../project/start.ts';
import { isFile, isFolder, locate } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import type { Pool } from '../workers/pool.ts';

async function documentAt(path: string): Promise<ConfigDocument> {
  const text = await readConfigText(path);
  return { text, file: { path, text } };
}

/** Tells a bucket config from a base config by its keys. */
function kindOfConfig(text: string): DocumentName {
  const value = valueOfText(text);
  const isMultireso =
    isMapping(value) && !('source' in value) && ('base_size' in value || 'src' in value);
  return isMultireso ? 'multireso' : 'base';
}

/** Returns the path of the base index that a bucket config names as its `src`. */
function baseIndexOf({ path, text }: { path: string; text: string }): string {
  const [source] = [valueAt(valueOfText(text), ['src'])].flat();
  const index = typeof source === 'string' ? locate(source, dirname(path)) : undefined;
  if (index) return index;
  throw new InputError(
    `${path} is a bucket config whose src is not built. Open it together with its base config.`,
  );
}

/**
 * Separates the configs among the paths from the data. A base config brings the bucket config that
 * lies beside it, and a bucket config on its own brings its base index.
 */
async function separateConfigs(paths: string[]) {
  const documents: Partial<ConfigDocuments> = {};
  const data: string[] = [];
  for (const path of paths) {
    if (isConfigName(path) && isFile(path)) {
      const document = await documentAt(path);
      documents[kindOfConfig(document.text)] = document;
    } else {
      data.push(path);
    }
  }
  const { base, multireso } = documents;
  const beside = base?.file && !multireso && bucketConfigBeside(base.file.path);
  if (beside) documents.multireso = await documentAt(beside);
  if (multireso?.file && !base && data.length === 0) data.push(baseIndexOf(multireso.file));
  return { data, documents };
}

/** Names a project after the first path, or after its folder where the file's own name says little. */
function projectNameFor(paths: string[]): string {
  const [first] = paths;
  const hasGenericName = isFile(first) && /^(config|base|index)\.\w+$/.test(basename(first));
  const areSeveralFiles = paths.length > 1 && paths.every(isFile);
  const namesake = hasGenericName || areSeveralFiles ? dirname(first) : first;
  // One or two extensions, as in `.tar.gz`.
  const extensions = /(?<=.)(\.\w{1,7}){1,2}$/;
  const name = isFile(namesake) ? basename(namesake).replace(extensions, '') : basename(namesake);
  return name || 'project';
}

function resolverOf(
  project: Project,
  request: CallInputs['open'],
  pool: Pool,
  { shardsOnly = false } = {},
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

/**
 * Makes a project in memory, with the configs that were given or else those its data starts with.
 */
export async function newProject(
  request: CallInputs['open'],
  pool: Pool,
  job: Job,
): Promise<Resolver> {
  const { paths, config, pathPrefixes, inPlace } = request;
  const { data, documents } = await separateConfigs(paths);
  const project = Project.inMemory(
    projectNameFor(paths),
    { base: '', multireso: startingBuckets() },
    {
      request: { paths, config, pathPrefixes },
      shown: data.length > 0 ? data : undefined,
      roots: ['.', dirname(documents.base?.file?.path ?? paths[0])],
    },
  );
  const resolver = resolverOf(project, request, pool);
  // This throws for a path that is not there.
  data.forEach((path) => statSync(path));
  const areSeveralSources =
    data.length > 1 && data.some((path) => isFolder(path) || ARCHIVE_NAME.test(path));
  if (inPlace && areSeveralSources) {
    const entries: SourceEntry[] = [];
    for (const path of data)
      entries.push(...entriesOf(path, await resolver.openSource([path], job)));
    startWithEntries(project, entries);
  } else if (data.length > 0) {
    const reader = inPlace ? resolver : resolverOf(project, request, pool, { shardsOnly: true });
    await startRules(reader, job);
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

/**
 * Chooses between the configs that a project has stored and the user's own files. A stored text wins
 * only if it has changes that were never saved to its file, or if that file is gone.
 */
export async function mergeDocuments(
  stored: ConfigDocuments,
  given: Partial<ConfigDocuments>,
): Promise<ConfigDocuments> {
  async function merge(name: DocumentName): Promise<ConfigDocument> {
    const { text, file } = stored[name];
    if (text !== file?.text) return stored[name];
    if (given[name]?.file) return given[name];
    return isFile(file.path) ? documentAt(file.path) : stored[name];
  }
  return { base: await merge('base'), multireso: await merge('multireso') };
}

/** Opens the project in `folder`. `isRestored` means that the request names its data, not its folder. */
export async function storedProject(
  folder: string,
  request: CallInputs['open'],
  pool: Pool,
  { isRestored }: { isRestored: boolean },
): Promise<Resolver> {
  const project = await Project.open(folder);
  await project.catchUp();
  rememberProject(folder);
  if (request.relocation) project.relocate(request.relocation.from, resolve(request.relocation.to));
  const given = isRestored ? (await separateConfigs(request.paths)).documents : {};
  project.setDocuments(await mergeDocuments(project.documents, given));
  return resolverOf(project, request, pool);
}

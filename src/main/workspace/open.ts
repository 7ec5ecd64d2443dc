/** Opens a workspace, with the configs that it starts from. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Inputs } from '../../shared/api/calls.ts';
import type { ConfigDocument, Documents, WorkspaceInfo } from '../../shared/api/dataset.ts';
import { parseBaseConfig } from '../../shared/config/base.ts';
import { isMapping, valueAt, valueOfText } from '../../shared/config/edit.ts';
import { InputError } from '../../shared/errors.ts';
import type { Dataset } from '../dataset/dataset.ts';
import { readProblems } from '../dataset/manifest.ts';
import { readConfigText } from '../indexing/config-file.ts';
import { bucketConfigBeside, startingBase, startingBuckets } from '../indexing/starting-configs.ts';
import { isConfigName, isIndexFile, openDataset } from '../project/open.ts';
import { isFile, isFolder, locate } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { Workspace } from './workspace.ts';

const NO_ROWS: Dataset = { kind: 'config', fields: [], splits: [] };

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

function indexesIn(folder: string): string[] {
  const folders = [folder, join(folder, 'indexes')].filter(isFolder);
  const files = folders.flatMap((each) =>
    readdirSync(each)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(each, name)),
  );
  return files.slice(0, 200).filter((file) => isFile(file) && isIndexFile(file));
}

export function homeFolder({ request: { paths } }: Workspace): string {
  return isFolder(paths[0]) ? paths[0] : dirname(paths[0]);
}

export async function openWorkspace(
  id: string,
  request: Inputs['open'],
  draft: Documents | undefined,
  job: Job,
) {
  const paths = request.paths.map((path) => resolve(path));
  const { data, documents: given } = await sortPaths(paths);
  const dataset =
    data.length > 0 ? await openDataset(data, { ...request, pickFirstConfig: true }, job) : NO_ROWS;
  const { index } = dataset;
  const fresh: Documents = {
    base: given.base ?? { text: index ? '' : startingBase(dataset.splits) },
    multireso: given.multireso ?? {
      text: startingBuckets(index),
    },
  };
  // A draft wins over a file only where it has changes that were never saved.
  const pick = (name: keyof Documents) =>
    draft && (!fresh[name].file || draft[name].text !== draft[name].file?.text)
      ? draft[name]
      : fresh[name];
  const documents = { base: pick('base'), multireso: pick('multireso') };
  const workspace = new Workspace(
    id,
    { ...request, paths },
    dataset,
    dirname(documents.base.file?.path ?? paths[0]),
  );
  const { config } = parseBaseConfig(documents.base.text);
  if (config && dataset === NO_ROWS) {
    // Whatever is wrong with the sources is reported by the first evaluation, in the editor.
    const sources = { ...config, md5Rules: [], md5Repeaters: [] };
    const planned = await workspace
      .planSources(sources, job)
      .catch(() => job.signal.throwIfAborted());
    workspace.table.show('sources', planned?.shards ?? []);
  }
  let problems = 0;
  for (
    const lines = readProblems(homeFolder(workspace));
    dataset.kind === 'dataset' && !lines.next().done;
  )
    problems++;
  const info: WorkspaceInfo = {
    ...workspace.table.info(),
    id,
    name: basename(paths[0]) + (paths.length > 1 ? ` and ${paths.length - 1} more` : ''),
    kind: dataset.kind,
    paths,
    configs: dataset.configs ?? [],
    documents,
    problems,
    isUpright: workspace.isUpright,
    indexes: indexesIn(homeFolder(workspace)),
    folder: homeFolder(workspace),
    index: index && {
      dataType: index.dataType,
      configFile: [index.configFile].find(isFile),
      isMultireso: !!index.buckets,
    },
  };
  return { workspace, info };
}

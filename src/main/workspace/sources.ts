/** Answers the calls about one source or table: what it holds, and how it is read or joined. */
import { join, resolve } from 'node:path';
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import { emptyLayout } from '../../shared/api/layouts.ts';
import type { SourceDetail } from '../../shared/api/project.ts';
import type { SourceEntry } from '../../shared/config/model.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, TEXT, type Field } from '../../shared/features.ts';
import { byCodePoint } from '../../shared/text.ts';
import { isPlainValue } from '../dataset/merge.ts';
import { rowBatches } from '../dataset/rows.ts';
import { folderOf } from '../import/names.ts';
import { importOptionsOf } from '../project/resolver.ts';
import type { Source } from '../project/source.ts';
import { entriesOf, entryFor } from '../project/start.ts';
import { isInside } from '../system/paths.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { forgetDiskChanges } from './refresh.ts';
import type { Workspace } from './workspace.ts';

const FOLDERS_LISTED = 200;

/** Returns a source's shallowest folders, in order of name, each with the rows in and below it. */
async function foldersOf(source: Source, job: Job): Promise<SourceDetail['folders']> {
  const counts = new Map<string, number>();
  const shards = source.listing?.hasFiles ? source.shards : [];
  for await (const { rows } of rowBatches(shards, [{ name: 'file_name', feature: TEXT }])) {
    for (const [name] of rows)
      for (let folder = folderOf(String(name)); folder; folder = folderOf(folder))
        counts.set(folder, (counts.get(folder) ?? 0) + 1);
    await yieldOrAbort(job);
  }
  const depthOf = (name: string) => name.split('/').length;
  return [...counts]
    .map(([name, rows]) => ({ name, rows, entry: entryFor(join(source.root, name)) }))
    .filter(({ name }) => join(source.root, name) !== source.path)
    .sort((a, b) => depthOf(a.name) - depthOf(b.name))
    .slice(0, FOLDERS_LISTED)
    .sort((a, b) => byCodePoint(a.name, b.name));
}

export async function detailOfSource(
  { snapshot, project }: Workspace,
  { path }: CallInputs['source'],
  job: Job,
): Promise<SourceDetail> {
  const source = snapshot.state.assembly.sources.find((each) => each.path === path);
  if (!source) throw new InputError(`${path} is no source any more.`);
  const summary = source.listing && { ...source.listing.summary, problems: [] };
  return {
    reading: project.readingOf(path),
    summary,
    layout: source.layout ?? emptyLayout(),
    columns: source.fields.map(({ name }) => name),
    configs: source.configs ?? [],
    folders: await foldersOf(source, job),
  };
}

/** Returns the config entries for the folders, within these paths, whose names ask for repeats. */
export async function folderRepeats(
  { snapshot, resolver }: Workspace,
  { paths }: CallInputs['folderRepeats'],
  job: Job,
): Promise<SourceEntry[]> {
  const { sources } = snapshot.state.assembly;
  const entries: SourceEntry[] = [];
  for (const path of paths.map((each) => resolve(each))) {
    const isWithinSource = sources.some(
      (source) => source.path !== path && isInside(path, source.path),
    );
    if (isWithinSource) continue;
    const source = await resolver.openSource([path], job);
    // The first entry is that of the source as a whole.
    entries.push(...entriesOf(path, source).slice(1));
  }
  return entries;
}

export async function setReading(
  workspace: Workspace,
  { path, reading }: CallInputs['setReading'],
  job: Job,
): Promise<void> {
  // This throws for options that cannot be used, before they are recorded.
  importOptionsOf(reading);
  await workspace.change(({ project }) => project.setReading(path, reading), job);
  await forgetDiskChanges(workspace);
}

/** Ranks a table's column by how likely it is to be the key of a join. 0 is the likeliest. */
function keyRank(name: string, rowFields: Field[]): number {
  if (/md5|hash|file|path/i.test(name)) return 0;
  if (/name|image|audio|^id$|key/i.test(name) || columnIndex(rowFields, name) >= 0) return 1;
  return 2;
}

export async function keyColumns(
  workspace: Workspace,
  { path }: CallInputs['keyColumns'],
  job: Job,
): Promise<CallResults['keyColumns']> {
  const table = await workspace.resolver.openTable({ path: resolve(path), on: '' }, job);
  if (table.failure) throw new InputError(table.failure);
  const { fields } = workspace.snapshot;
  const names = table.fields.filter(({ feature }) => isPlainValue(feature)).map(({ name }) => name);
  const columns = names.sort((a, b) => keyRank(a, fields) - keyRank(b, fields));
  return { path: table.path, columns };
}

/**
 * Writes the config that opened data starts with, and the entries by which a config names a source.
 */
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { SourceEntry } from '../../shared/config/model.ts';
import { sourceValue, spellDocument } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { columnIndex, TEXT } from '../../shared/features.ts';
import { pickSplits, type ShardInfo } from '../dataset/dataset.ts';
import { rowBatches } from '../dataset/rows.ts';
import { kindOfFile } from '../import/detect.ts';
import { repeatOfFolder, REPEATS } from '../import/layouts/repeats.ts';
import { folderOf } from '../import/names.ts';
import { escapeGlob } from '../indexing/glob.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import { startingBase, startingBuckets } from '../indexing/starting-configs.ts';
import { isFile, isFolder, isInside, withSlashes } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { allRows } from './assembly.ts';
import { isConfigName, projectAt } from './paths.ts';
import type { Project } from './project.ts';
import type { Resolver } from './resolver.ts';
import type { Source } from './source.ts';

/**
 * Returns the pattern by which a config names a file or a folder. One inside the project is named
 * from there.
 */
export function entryFor(path: string, projectFolder?: string): string {
  const isInProject = projectFolder !== undefined && isInside(path, projectFolder);
  return escapeGlob(withSlashes(isInProject ? relative(projectFolder, path) : path));
}

/** Returns the entries that take a source whole, and repeat its folders as their names ask. */
export function entriesOf(
  path: string,
  { root, layout }: Source,
  projectFolder?: string,
): SourceEntry[] {
  const entry = (place: string, repeat = 1) => ({
    pattern: entryFor(place, projectFolder),
    repeat,
    exclude: [],
  });
  const repeated = layout?.repeats.filter(({ repeat }) => repeat > 1) ?? [];
  return [entry(path), ...repeated.map(({ folder, repeat }) => entry(join(root, folder), repeat))];
}

/**
 * Returns the repeat of a shard that was packed from folders such as `10_name`. It is 1 unless all
 * rows ask for the same.
 */
async function repeatOfShard(shard: ShardInfo): Promise<number> {
  const wanted = [REPEATS, 'file_name'].map((name) => ({ name, feature: TEXT }));
  const repeats = new Set<number>();
  for await (const { rows } of rowBatches([shard], wanted)) {
    for (const [repeat, name] of rows)
      repeats.add(Number(repeat) === repeatOfFolder(folderOf(String(name))) ? Number(repeat) : 1);
    if (repeats.size > 1 || repeats.has(1)) return 1;
  }
  return [...repeats].at(0) ?? 1;
}

/**
 * Gives the opened data its first config. Shards get one that `idk` could run, over `split` or else
 * `train`. Anything else becomes an entry of its own, which is then all that holds it in the
 * project.
 */
export async function startRules(resolver: Resolver, job: Job, split?: string): Promise<void> {
  const { project } = resolver;
  const paths = project.shown ?? [];
  const assembly = await resolver.assemble(undefined, job);
  const { sources, index } = assembly;
  const [source] = sources;
  if (index) return project.startWith({ multireso: startingBuckets(index) });
  if (source.failure && !source.isMisread) throw new InputError(source.failure);
  // A pattern of shards would lose what their folder's rules add, unless that is only a second picture.
  const hasLayoutColumns = source.layout?.notes.some(
    ({ topic }) => topic === 'partitions' || columnIndex(source.fields, 'image') < 0,
  );
  if (source.listing || source.isMisread || hasLayoutColumns)
    return startWithEntries(
      project,
      paths.flatMap((path) => entriesOf(path, source)),
    );
  const repeats = new Map<string, number>();
  if (columnIndex(source.fields, REPEATS) >= 0) {
    for (const shard of source.shards) repeats.set(shard.file, await repeatOfShard(shard));
  }
  project.startWith({ base: startingBase(pickSplits(allRows(assembly), split), repeats) });
}

/** Starts the project with a config of just these entries, in place of the data that was opened. */
export function startWithEntries(project: Project, entries: SourceEntry[]): void {
  project.startWith(
    { base: spellDocument({ source: entries.map(sourceValue) }) },
    { shown: undefined },
  );
}

/** False for a project, a config or an index, which can only be opened by themselves. */
export function canBeSource(path: string): boolean {
  return !projectAt(path) && !(isFile(path) && (isConfigName(path) || isIndexFile(path)));
}

export function isTableName(path: string): boolean {
  return ['csv', 'json', 'xlsx', 'parquet', 'arrow'].includes(kindOfFile(path) ?? '');
}

/**
 * Returns the pattern for a path that is added. A folder of nothing but Arrow files gets `*.arrow`,
 * so that `idk` could run the config too.
 */
export function entryForAdded(path: string): string {
  const names = isFolder(path) ? readdirSync(path) : [];
  const isShards = names.length > 0 && names.every((name) => name.endsWith('.arrow'));
  return entryFor(path) + (isShards ? '/*.arrow' : '');
}

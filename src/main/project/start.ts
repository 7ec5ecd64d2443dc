/** The config that opened data starts with. */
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
import { Project } from './project.ts';
import { Resolver } from './resolver.ts';
import type { Source } from './source.ts';

/** How a config names a file or a folder. One inside the project is named from there. */
export function entryFor(path: string, projectFolder?: string): string {
  const isInProject = projectFolder !== undefined && isInside(path, projectFolder);
  return escapeGlob(withSlashes(isInProject ? relative(projectFolder, path) : path));
}

/** The entries that take a source whole, and repeat its folders as their names ask. */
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

/** What the `10_name` folders that a packed shard was made of ask for, where they agree. */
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
 * Shards get a config that `idk` could run, over `split` or else `train`. Anything else becomes an
 * entry of its own, which is then all that holds it in the project.
 */
export async function startRules(resolver: Resolver, job: Job, split?: string): Promise<void> {
  const { project } = resolver;
  const paths = project.shown ?? [];
  const assembly = await resolver.assemble(undefined, job);
  const {
    sources: [source],
    index,
  } = assembly;
  if (index) return project.startWith({ multireso: startingBuckets(index) });
  if (source.failure && !source.isMisread) throw new InputError(source.failure);
  // A pattern of shards would lose what their folder's rules add, unless that is only a second picture.
  const isLaid = source.layout?.notes.some(
    ({ topic }) => topic === 'partitions' || columnIndex(source.fields, 'image') < 0,
  );
  if (source.listing || source.isMisread || isLaid)
    return startWithEntries(
      project,
      paths.flatMap((path) => entriesOf(path, source)),
    );
  const repeats = new Map<string, number>();
  for (const shard of columnIndex(source.fields, REPEATS) < 0 ? [] : source.shards)
    repeats.set(shard.file, await repeatOfShard(shard));
  project.startWith({ base: startingBase(pickSplits(allRows(assembly), split), repeats) });
}

export function startWithEntries(project: Project, entries: SourceEntry[]): void {
  project.startWith(
    { base: spellDocument({ source: entries.map(sourceValue) }) },
    { shown: undefined },
  );
}

/** Projects, configs and indexes are opened by themselves. */
export function canBeSource(path: string): boolean {
  return !projectAt(path) && !(isFile(path) && (isConfigName(path) || isIndexFile(path)));
}

export function isTableName(path: string): boolean {
  return ['csv', 'json', 'xlsx', 'parquet', 'arrow'].includes(kindOfFile(path) ?? '');
}

/** A folder of nothing but Arrow files is named so that `idk` could run the config too. */
export function entryForAdded(path: string): string {
  const names = isFolder(path) ? readdirSync(path) : [];
  const isShards = names.length > 0 && names.every((name) => name.endsWith('.arrow'));
  return entryFor(path) + (isShards ? '/*.arrow' : '');
}

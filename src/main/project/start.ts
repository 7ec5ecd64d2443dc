/** The config that opened data starts with. */
import { readdirSync } from 'node:fs';
import { relative } from 'node:path';
import { spellDocument } from '../../shared/config/spell.ts';
import { InputError } from '../../shared/errors.ts';
import { pickSplits } from '../dataset/dataset.ts';
import { kindOfFile } from '../import/detect.ts';
import { escapeGlob } from '../indexing/glob.ts';
import { isIndexFile } from '../indexing/index-target.ts';
import { startingBase, startingBuckets } from '../indexing/starting-configs.ts';
import { isFile, isFolder, isInside, withSlashes } from '../system/paths.ts';
import type { Job } from '../workers/job.ts';
import { allRows } from './assembly.ts';
import { isConfigName, projectAt } from './paths.ts';
import { Project } from './project.ts';
import { Resolver } from './resolver.ts';

/** How a config names a file or a folder. One inside the project is named from there. */
export function entryFor(path: string, projectFolder?: string): string {
  const isInProject = projectFolder !== undefined && isInside(path, projectFolder);
  return escapeGlob(withSlashes(isInProject ? relative(projectFolder, path) : path));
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
  if (source.listing || source.isMisread) return startWithEntries(project, paths);
  project.startWith({ base: startingBase(pickSplits(allRows(assembly), split)) });
}

export function startWithEntries(project: Project, paths: string[]): void {
  const base = spellDocument({ source: paths.map((path) => entryFor(path)) });
  project.startWith({ base }, { shown: undefined });
}

/** Projects, configs and indexes are opened by themselves. */
export function canBeSource(path: string): boolean {
  return !projectAt(path) && !(isFile(path) && (isConfigName(path) || isIndexFile(path)));
}

export function isTableName(path: string): boolean {
  return ['csv', 'json', 'parquet', 'arrow'].includes(kindOfFile(path) ?? '');
}

/** A folder of nothing but Arrow files is named so that `idk` could run the config too. */
export function entryForAdded(path: string): string {
  const names = isFolder(path) ? readdirSync(path) : [];
  const isShards = names.length > 0 && names.every((name) => name.endsWith('.arrow'));
  return entryFor(path) + (isShards ? '/*.arrow' : '');
}

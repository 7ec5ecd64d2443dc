/** The projects that have been made or opened here, so that opening their data can lead back to them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { OpenRequest } from '../../shared/api/calls.ts';
import type { RelatedProject } from '../../shared/api/project.ts';
import { InputError } from '../../shared/errors.ts';
import { keyOf } from '../system/fingerprint.ts';
import { userFolder } from '../system/installation.ts';
import { writeWhole } from '../system/output.ts';
import { canonical, isFile, isInside, statOf } from '../system/paths.ts';
import { holdsSample } from './file-sample.ts';
import { isProject } from './paths.ts';
import { placeOfSource, readSettings, type KnownSource, type ProjectSettings } from './settings.ts';

const MAX_REMEMBERED = 500;

function listFile(): string {
  return join(userFolder('data'), 'projects.json');
}

/** Returns the folders of the known projects, the latest first. */
function rememberedFolders(): string[] {
  try {
    const { version, folders }: Record<string, unknown> = JSON.parse(
      readFileSync(listFile(), 'utf8'),
    );
    return version === 1 && Array.isArray(folders) ? folders.map(String) : [];
  } catch {
    return [];
  }
}

export function rememberProject(folder: string): void {
  const others = rememberedFolders().filter((each) => each !== folder);
  const folders = [folder, ...others].slice(0, MAX_REMEMBERED);
  try {
    writeWhole(listFile(), JSON.stringify({ version: 1, folders }, null, 2));
  } catch {
    // The project itself is whole. It is only not found from its data.
  }
}

function* knownProjects(): Generator<{ folder: string; settings: ProjectSettings }> {
  for (const folder of rememberedFolders().filter(isProject)) {
    try {
      yield { folder, settings: readSettings(folder) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
}

/** Returns the folder of the latest project that the window made after opening exactly this. */
export function projectMadeFrom({ paths, config }: OpenRequest): string | undefined {
  const keyOfRequest = (all: string[], name?: string) => keyOf([all.map(canonical), name]);
  const wanted = keyOfRequest(paths, config);
  for (const { folder, settings } of knownProjects()) {
    const { request } = settings;
    if (request && keyOfRequest(request.paths, request.config) === wanted) return folder;
  }
  return undefined;
}

function hasHistory(folder: string): boolean {
  return isFile(join(folder, 'layers', 'history.jsonl'));
}

/**
 * Returns the projects that have a history and use any of this data. A source counts if its path
 * overlaps one of `paths`, or if it is gone and one of them holds its files.
 */
export function projectsUsing(paths: string[]): RelatedProject[] {
  const wanted = paths.map(canonical);
  const offers: RelatedProject[] = [];
  for (const { folder, settings } of knownProjects()) {
    if (!hasHistory(folder)) continue;
    const sources = settings.sources.map((source) => ({
      ...source,
      path: placeOfSource(source, folder),
    }));
    const overlaps = ({ path }: KnownSource) =>
      wanted.some((place) => isInside(place, canonical(path)) || isInside(canonical(path), place));
    const relocations = sources.flatMap(({ path: from, sample }) =>
      paths.filter((to) => !statOf(from) && holdsSample(to, sample)).map((to) => ({ from, to })),
    );
    if (relocations.length > 0) offers.push({ folder, relocation: relocations[0] });
    else if (sources.some(overlaps)) offers.push({ folder });
  }
  return offers;
}

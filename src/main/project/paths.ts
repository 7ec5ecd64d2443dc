/**
 * Recognises projects and configs by their paths. It loads nothing heavy, since every import asks.
 */
import { basename, dirname, join, resolve } from 'node:path';
import { isFile } from '../system/paths.ts';

export function isConfigName(path: string): boolean {
  return /\.ya?ml$/i.test(path);
}

export const SETTINGS_FILE = 'project.json';

/** True for a project's folder. Another program's `project.json` has no `base.yaml` beside it. */
export function isProject(folder: string): boolean {
  return isFile(join(folder, SETTINGS_FILE)) && isFile(join(folder, 'base.yaml'));
}

/** Returns the project's folder, if `path` is that or one of the project's own files. */
export function projectAt(path: string): string | undefined {
  const isOwnFile =
    [SETTINGS_FILE, 'base.yaml', 'multireso.yaml'].includes(basename(path)) && isFile(path);
  const folder = resolve(isOwnFile ? dirname(path) : path);
  return isProject(folder) ? folder : undefined;
}

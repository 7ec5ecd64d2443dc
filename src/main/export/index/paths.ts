/** Where an export's files go, and how it spells paths for the machine that trains. */
import { join, resolve } from 'node:path';
import type { IndexExport } from '../../../shared/api/export.ts';
import { rewritePath } from '../../indexing/target.ts';
import { withSlashes } from '../../system/paths.ts';

export function exportPaths({ folder, name }: IndexExport) {
  const at = (ending: string) => join(resolve(folder), name + ending);
  return {
    base: at('.json'),
    baseConfig: at('.yaml'),
    multireso: at('_multireso.json'),
    multiresoConfig: at('_multireso.yaml'),
    lists: at('_lists'),
    shards: at('_shards'),
  };
}

/** Returns a path as it is on the machine that trains, or undefined if it is the same there. */
export function movedPath(path: string, { pathPrefix }: IndexExport): string | undefined {
  return (pathPrefix && rewritePath(path, pathPrefix)) || undefined;
}

/** Returns a path as exported indexes and configs spell it. */
export function storedPath(path: string, request: IndexExport): string {
  return movedPath(path, request) ?? withSlashes(path);
}

/** What an earlier export left in a folder, which a new one may replace. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isOwnParquet } from '../formats/parquet/write.ts';
import { readExportRecord, EXPORT_RECORD } from '../import/export-record.ts';
import { isFolder } from '../system/paths.ts';
import { folderOfConfig } from './formats/hub.ts';

/**
 * These two files may hold the user's own words, so they are merged with what is there, and never
 * deleted.
 */
export const CARD = 'README.md';
export const CROISSANT = 'croissant.json';

export function isShardOfConfig(path: string, config?: string): boolean {
  const prefix = `${folderOfConfig(config)}/`;
  return (
    path.startsWith(prefix) &&
    /^[^/]+-\d{5}-of-\d{5}[^/]*\.parquet$/.test(path.slice(prefix.length))
  );
}

/** Lists the Parquet shards of a config, whoever wrote them. */
export function shardsOfConfig(folder: string, config?: string): string[] {
  const inner = folderOfConfig(config);
  const names = isFolder(join(folder, inner)) ? readdirSync(join(folder, inner)) : [];
  return names.map((name) => `${inner}/${name}`).filter((path) => isShardOfConfig(path, config));
}

/**
 * Lists the files that Quiver wrote in `folder` for this config, or for an export in another
 * format.
 */
export function exportedFiles(folder: string, config?: string): string[] {
  return [
    EXPORT_RECORD,
    ...(readExportRecord(folder)?.files.filter((path) => path !== CARD) ?? []),
    ...shardsOfConfig(folder, config).filter((path) => isOwnParquet(join(folder, path))),
  ];
}

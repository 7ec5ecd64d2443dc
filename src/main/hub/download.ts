/** Brings files from the Hub. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { downloadFile, type ListFileEntry } from '@huggingface/hub';
import { InputError } from '../../shared/errors.ts';
import { OutputFile, writeWhole } from '../system/output.ts';
import { isFile, statOf } from '../system/paths.ts';
import type { Hub } from './client.ts';

/** The folder, within a copy, that holds the version of each file that has been fetched. */
export const VERSIONS = '.versions';

const fetchFailure = (hub: Hub, path: string) => `${path} of ${hub.place} could not be fetched`;

/** Returns a file's text, or undefined if there is no such file. */
export function downloadText(hub: Hub, path: string): Promise<string | undefined> {
  return hub.read(fetchFailure(hub, path), async (params) =>
    (await downloadFile({ ...params, path }))?.text(),
  );
}

/**
 * Downloads to `file`, which appears only if it has the size and the checksum that `entry` lists.
 */
export function download(
  hub: Hub,
  entry: ListFileEntry,
  file: string,
  onProgress?: (bytes: number) => void,
): Promise<void> {
  const { path, size, lfs } = entry;
  return hub.read(fetchFailure(hub, path), async (params) => {
    const blob = size > 0 ? await downloadFile({ ...params, path }) : new Blob([]);
    if (!blob) throw new InputError('It vanished after it was listed. Run again.');
    const output = new OutputFile(file);
    const hash = createHash('sha256');
    try {
      for await (const block of blob.stream()) {
        hash.update(block);
        output.write(block);
        onProgress?.(output.size);
      }
      if (output.size !== (lfs?.size ?? size)) throw new Error('it has a wrong size');
      if (lfs && hash.digest('hex') !== lfs.oid) throw new Error('it has a wrong checksum');
      output.commit();
    } finally {
      output.discard();
    }
  });
}

export function fileHasText(file: string, text: string): boolean {
  return isFile(file) && readFileSync(file, 'utf8') === text;
}

/** Downloads a file to its place in `folder`, unless that has this version already. */
export async function downloadIfChanged(
  hub: Hub,
  entry: ListFileEntry,
  folder: string,
  onProgress?: (bytes: number) => void,
): Promise<void> {
  const file = join(folder, entry.path);
  const versionFile = join(folder, VERSIONS, entry.path);
  const version = entry.lfs?.oid ?? entry.oid;
  if (version && fileHasText(versionFile, version) && statOf(file)?.size === entry.size) return;
  await download(hub, entry, file, onProgress);
  writeWhole(versionFile, version ?? '');
}

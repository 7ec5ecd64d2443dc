/** Brings files from the Hub. */
import { createHash } from 'node:crypto';
import { downloadFile, type ListFileEntry } from '@huggingface/hub';
import { InputError } from '../../shared/errors.ts';
import { OutputFile } from '../system/output.ts';
import type { Hub } from './client.ts';

const failed = (hub: Hub, path: string) => `${path} of ${hub.place} could not be fetched`;

/** Undefined if there is no such file. */
export function downloadText(hub: Hub, path: string): Promise<string | undefined> {
  return hub.read(failed(hub, path), async (params) =>
    (await downloadFile({ ...params, path }))?.text(),
  );
}

/** `file` takes its name only if it has the size and the checksum that `entry` lists. */
export function download(hub: Hub, entry: ListFileEntry, file: string): Promise<void> {
  const { path, size, lfs } = entry;
  return hub.read(failed(hub, path), async (params) => {
    const blob = size > 0 ? await downloadFile({ ...params, path }) : new Blob([]);
    if (!blob) throw new InputError('It vanished after it was listed. Run again.');
    const output = new OutputFile(file);
    const hash = createHash('sha256');
    try {
      for await (const block of blob.stream()) {
        hash.update(block);
        output.write(block);
      }
      if (output.size !== (lfs?.size ?? size)) throw new Error('it has a wrong size');
      if (lfs && hash.digest('hex') !== lfs.oid) throw new Error('it has a wrong checksum');
      output.commit();
    } finally {
      output.discard();
    }
  });
}

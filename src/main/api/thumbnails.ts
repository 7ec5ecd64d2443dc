/** Thumbnails, from the cache or made now. An address names a row of the open workspace, never a file. */
import type { Inputs, Results } from '../../shared/api/calls.ts';
import { asBuffer, memorySource } from '../formats/bytes.ts';
import { readSample } from '../import/calls.ts';
import { sniff } from '../media/kinds.ts';
import { fingerprint } from '../system/fingerprint.ts';
import type { Job } from '../workers/job.ts';
import { locateMedia } from '../workspace/calls.ts';
import { thumbnail, thumbnailOfBytes } from '../workspace/preview.ts';
import type { Engine } from './engine.ts';

/** Raised when the thumbnails in the cache must not be shown again. */
const THUMBNAIL_VERSION = 2;

export async function thumbnailAt(
  engine: Engine,
  address: Inputs['thumbnail'],
  job: Job,
): Promise<Uint8Array> {
  const { side } = address;
  if ('plan' in address) {
    const bytes = await engine.importer.run(readSample, { id: address.plan, n: address.n }, job);
    return engine.previews.run(thumbnailOfBytes, { bytes, side }, job);
  }
  const located = await engine.workspace(address.workspace).thread.run(locateMedia, address, job);
  const { place } = located;
  const key = fingerprint([THUMBNAIL_VERSION, located.key, side]);
  const cached = await engine.thumbnails.get(key);
  const bytes = cached ?? (await engine.previews.run(thumbnail, { place, side }, job));
  if (!cached) void engine.thumbnails.set(key, bytes);
  return bytes;
}

/** A data URL, since a blob would cost the window a round trip to the browser process for each. */
export function asDataUrl(bytes: Uint8Array): Results['thumbnail'] {
  const { mime } = sniff(memorySource(bytes));
  return {
    source: `data:${mime};base64,${asBuffer(bytes).toString('base64')}`,
    isOpaque: mime === 'image/jpeg',
  };
}

/** Thumbnails, from the cache or made now. An address names a row of the open workspace, never a file. */
import { resolve } from 'node:path';
import type { CallInputs, CallResults } from '../../shared/api/calls.ts';
import { asBuffer, memorySource } from '../formats/bytes.ts';
import { sourceOfRef } from '../formats/file-ref.ts';
import { readSample } from '../import/calls.ts';
import { sniff } from '../media/kinds.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { isFolder } from '../system/paths.ts';
import { quietJob, type Job } from '../workers/job.ts';
import { locateMedia } from '../workspace/calls.ts';
import {
  guessFirstPictures,
  thumbnail,
  thumbnailOfBytes,
  thumbnailOfFile,
} from '../workspace/preview.ts';
import type { Engine } from './engine.ts';

/** Raised when the thumbnails in the cache must not be shown again. */
const THUMBNAIL_VERSION = 2;

function cacheKey(media: unknown, side: number): string {
  return fingerprint([THUMBNAIL_VERSION, media, side]);
}

/**
 * Fills the cache with what a folder will probably show first, while it is being listed. This takes
 * one core, and stops when the window asks for a thumbnail itself. Failures are ignored here, since
 * they happen again, and are reported, when the window asks.
 */
export async function prefetchThumbnails(
  engine: Engine,
  { paths: [path], previewSide: side, upright: isUpright = false }: CallInputs['open'],
): Promise<void> {
  engine.prefetching.abort();
  engine.prefetching = new AbortController();
  const job = quietJob(engine.prefetching.signal);
  if (!side || !isFolder(path)) return;
  const refs = await engine.previews.run(guessFirstPictures, resolve(path), job).catch(() => []);
  for (const ref of refs) {
    const key = cacheKey([sourceOfRef(ref).identity, isUpright], side);
    if (job.signal.aborted || (await engine.thumbnails.get(key))) return;
    const input = { ref, side, isUpright };
    const bytes = await engine.previews.run(thumbnailOfFile, input, job).catch(() => undefined);
    if (bytes) void engine.thumbnails.set(key, bytes);
  }
}

export async function thumbnailAt(
  engine: Engine,
  address: CallInputs['thumbnail'],
  job: Job,
): Promise<Uint8Array> {
  const { side } = address;
  engine.prefetching.abort();
  if ('plan' in address) {
    const bytes = await engine.importer.run(readSample, { id: address.plan, n: address.n }, job);
    return engine.previews.run(thumbnailOfBytes, { bytes, side }, job);
  }
  const located = await engine.threadOf(address.workspace).run(locateMedia, address, job);
  const { place } = located;
  const key = cacheKey(located.key, side);
  const cached = await engine.thumbnails.get(key);
  if (cached) return cached;
  const bytes = await engine.previews.run(thumbnail, { place, side }, job);
  void engine.thumbnails.set(key, bytes);
  return bytes;
}

/**
 * Wraps a thumbnail in a data URL. A blob would cost the window a round trip to the browser process
 * for each.
 */
export function asDataUrl(bytes: Uint8Array): CallResults['thumbnail'] {
  const { mime } = sniff(memorySource(bytes));
  return {
    source: `data:${mime};base64,${asBuffer(bytes).toString('base64')}`,
    isOpaque: mime === 'image/jpeg',
  };
}

import type { CallInputs } from '../../shared/api/calls.ts';
import { MAX_CALLS } from '../../shared/api/jobs.ts';
import { call } from '../engine/call.ts';
import { loaderOf } from './loader.ts';

/** At about 15 kB each, these take some 30 MB. */
const THUMBNAILS_KEPT = 2000;

function load(address: CallInputs['thumbnail'], signal: AbortSignal) {
  return call('thumbnail', address, { signal });
}

export const useThumbnail = loaderOf({ load, batchSize: MAX_CALLS, maxCached: THUMBNAILS_KEPT });

/** Each takes up to 1 MB. */
const LARGE_PICTURES_KEPT = 40;

/** Loads the large picture of Captions. It has a cache of its own, which holds far fewer. */
export const useLargePicture = loaderOf({ load, batchSize: 2, maxCached: LARGE_PICTURES_KEPT });

import type { Inputs } from '../../shared/api/calls.ts';
import { MAX_CALLS } from '../../shared/api/jobs.ts';
import { call } from '../engine/call.ts';
import { loaderOf } from './loader.ts';

/** At about 15 kB each, some 30 MB. */
const THUMBNAILS_KEPT = 2000;

function load(address: Inputs['thumbnail'], signal: AbortSignal) {
  return call('thumbnail', address, { signal });
}

export const useThumbnail = loaderOf({ load, together: MAX_CALLS, most: THUMBNAILS_KEPT });

/** At up to 1 MB each. */
const LARGE_KEPT = 40;

export const useLargePicture = loaderOf({ load, together: 2, most: LARGE_KEPT });

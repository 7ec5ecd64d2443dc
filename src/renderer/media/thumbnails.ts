import type { Inputs } from '../../shared/api/calls.ts';
import { MAX_CALLS } from '../../shared/api/jobs.ts';
import { call } from '../engine/call.ts';
import { loaderOf } from './loader.ts';

/** At about 15 kB each, some 30 MB. */
const THUMBNAILS_KEPT = 2000;

export const useThumbnail = loaderOf({
  load: (address: Inputs['thumbnail'], signal) => call('thumbnail', address, { signal }),
  together: MAX_CALLS,
  most: THUMBNAILS_KEPT,
});

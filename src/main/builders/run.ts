/**
 * Runs a builder on a thread of its own, which is ended on cancelling, since a script may never
 * yield.
 */
import { randomUUID } from 'node:crypto';
import { cachedFolder, copyOut, type CachedDataset } from '../curate/step-cache.ts';
import { checkTarget } from '../dataset/staging.ts';
import { removeFolder } from '../system/remove.ts';
import type { Job } from '../workers/job.ts';
import { Thread } from '../workers/thread.ts';
import { buildTask, type BuildRequest } from './build.ts';

/** Builds into a new folder of the cache, which the caller must remove. */
export async function buildInCache(request: BuildRequest, job: Job): Promise<CachedDataset> {
  const thread = new Thread();
  const end = () => void thread.close();
  job.signal.addEventListener('abort', end);
  try {
    return await cachedFolder(
      randomUUID(),
      (target) => thread.run(buildTask, { ...request, target }, job).finally(() => thread.close()),
      job,
    );
  } finally {
    job.signal.removeEventListener('abort', end);
  }
}

/** Builds into the user's target folder. */
export async function runBuilder(
  request: BuildRequest,
  output: { target: string; overwrite?: boolean },
  job: Job,
): Promise<void> {
  const target = { ...output, inputs: [request.script] };
  checkTarget(target);
  const { folder } = await buildInCache(request, job);
  await copyOut(folder, target, job).finally(() => removeFolder(folder));
}

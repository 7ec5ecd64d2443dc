/** Follows a submitted job to its end. */
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { isFile } from '../system/paths.ts';
import { MAX_ATTEMPTS } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';
import { isActive } from './client.ts';
import type { WorkFolder } from './folder.ts';

/**
 * The wait between polls grows from the first to the longest, since a cluster's controller serves
 * many users.
 */
const FIRST_POLL_MS = 500;
const LONGEST_POLL_MS = 15_000;
const POLL_GROWTH = 1.1;
/** The most failed tasks that an error names. */
const TASKS_NAMED = 5;

function lastLine(log: string): string {
  return log.trim().split('\n').at(-1) || 'it left no message';
}

/** Says which tasks did not finish, or that the merge did not, with the end of each log. */
function failureOf(folder: WorkFolder): InputError {
  const { tasks, arrayId, cluster } = folder.readPlan();
  const finished = folder.finishedKeys();
  const failed = [...tasks.keys()].filter((task) => tasks[task].some((key) => !finished.has(key)));
  const withLog = (what: string, log: string) =>
    `\n  ${what}: ${lastLine(folder.text('logs', log))}\n    Log: ${folder.file('logs', log)}`;
  if (failed.length === 0)
    return new InputError(
      `Every task finished, but the merge did not. Run the same command again to redo only that.${withLog('Merge', 'merge.log')}`,
    );
  const where = cluster ? ` on ${cluster}` : '';
  const named = failed
    .slice(0, TASKS_NAMED)
    .map((task) => withLog(`Task ${task} (job ${arrayId}_${task}${where})`, `task-${task}.log`));
  return new InputError(
    `${plural(failed.length, 'task')} of ${tasks.length} did not finish. Run the same command again to redo only what is missing.${named.join('')}`,
  );
}

export async function follow(folder: WorkFolder, job: Job): Promise<void> {
  const { tasks, reused, cluster } = folder.readPlan();
  const keys = tasks.flat();
  let done = 0;
  let failures = 0;
  for (let wait = FIRST_POLL_MS; ; wait = Math.min(LONGEST_POLL_MS, wait * POLL_GROWTH)) {
    try {
      if (!(await isActive(folder.jobName, cluster))) break;
      failures = 0;
    } catch (error) {
      failures++;
      if (failures === MAX_ATTEMPTS) throw error;
    }
    const finished = folder.finishedKeys();
    done = Math.max(done, keys.filter((key) => finished.has(key)).length);
    job.progress({
      label: done < keys.length ? 'On the cluster' : 'Merging',
      done: reused + done,
      total: reused + keys.length,
      unit: 'pieces',
    });
    await sleep(wait, undefined, { signal: job.signal });
  }
  if (!isFile(folder.file('merged'))) throw failureOf(folder);
}

import type { Progress } from '../../shared/api/jobs.ts';

/** What a long piece of work is given: a way to be cancelled, and ways to report to the user. */
export interface Job {
  signal: AbortSignal;
  progress(progress: Progress): void;
  /** Tells the user of something that does not stop the work. */
  warn(message: string): void;
}

/** A job whose progress and warnings go nowhere. */
export function quietJob(signal = new AbortController().signal): Job {
  return { signal, progress: () => undefined, warn: () => undefined };
}

/** How long a loop may keep the thread to itself. */
const SLICE_MS = 15;
let sliceStart = 0;

/**
 * Lets the event loop turn if it has not for a while, and throws if the job was cancelled. Call it
 * between the rounds of a long loop.
 */
export async function yieldOrAbort({ signal }: Pick<Job, 'signal'>): Promise<void> {
  if (performance.now() - sliceStart > SLICE_MS) {
    await new Promise((resume) => setImmediate(resume));
    sliceStart = performance.now();
  }
  signal.throwIfAborted();
}

/**
 * Reports that work has started, and returns a function that adds to the work done and reports
 * that.
 */
export function trackProgress(job: Job, label: string, total: number, unit: Progress['unit']) {
  let done = 0;
  job.progress({ label, done, total, unit });
  return (amount = 1) => {
    done += amount;
    job.progress({ label, done, total, unit });
  };
}

import type { Progress } from '../../shared/api/jobs.ts';

/** What a long piece of work is given: a way to be cancelled, and ways to speak. */
export interface Job {
  signal: AbortSignal;
  progress(progress: Progress): void;
  /** Something the user should know that does not stop the work. */
  warn(message: string): void;
}

export function quietJob(signal = new AbortController().signal): Job {
  return { signal, progress: () => undefined, warn: () => undefined };
}

const SLICE_MS = 15;
let sliceStart = 0;

/** Call between steps of a long loop: lets other requests in, and stops if cancelled. */
export async function breathe({ signal }: Pick<Job, 'signal'>): Promise<void> {
  if (performance.now() - sliceStart > SLICE_MS) {
    await new Promise((resume) => setImmediate(resume));
    sliceStart = performance.now();
  }
  signal.throwIfAborted();
}

/** Counts work done towards `total`, and reports it. */
export function progressOf(job: Job, label: string, total: number, unit: Progress['unit']) {
  let done = 0;
  job.progress({ label, done, total, unit });
  return (amount = 1) => job.progress({ label, done: (done += amount), total, unit });
}

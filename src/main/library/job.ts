import { InputError } from '../../shared/errors.ts';
import type { JobOptions } from '../public.d.ts';
import { explainError } from '../system/failure.ts';
import type { Job } from '../workers/job.ts';

/** Runs `work` as a job that reports to the caller's callbacks and obeys the caller's signal. */
export async function withJob<T>(options: JobOptions, work: (job: Job) => Promise<T>): Promise<T> {
  const { signal = new AbortController().signal, onProgress, onWarning, workers } = options;
  if (workers !== undefined) requireWhole('workers', workers, 1);
  const warn = onWarning ?? ((message: string) => process.emitWarning(message, 'QuiverWarning'));
  try {
    return await work({
      signal,
      warn,
      progress: ({ label, done, total }) => onProgress?.({ label, done, total }),
    });
  } catch (error) {
    throw explainError(error);
  }
}

/** Throws an InputError unless the option `name` is a whole number from `min` to `max`. */
export function requireWhole(name: string, value: number, min: number, max = Infinity): void {
  if (Number.isSafeInteger(value) && value >= min && value <= max) return;
  const atMost = max < Infinity ? ` and at most ${max}` : '';
  throw new InputError(`${name} is ${value}. Give a whole number of at least ${min}${atMost}.`);
}

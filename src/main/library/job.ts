import { InputError } from '../../shared/errors.ts';
import type { JobOptions } from '../public.d.ts';
import { explain } from '../system/failure.ts';
import type { Job } from '../workers/job.ts';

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
    throw explain(error);
  }
}

export function requireWhole(name: string, value: number, least: number, most = Infinity): void {
  if (Number.isSafeInteger(value) && value >= least && value <= most) return;
  throw new InputError(
    `${name} is ${value}. Give a whole number of at least ${least}${most < Infinity ? ` and at most ${most}` : ''}.`,
  );
}

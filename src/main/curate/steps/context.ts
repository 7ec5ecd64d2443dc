import type { Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';

/** What every step is run with. */
export interface StepContext {
  runner: Runner;
  job: Job;
}

/** The context of a step whose result is a view of its input. */
export interface ViewStepContext extends StepContext {
  /** The folder in the cache where the step keeps the little that it writes. */
  folder: string;
}

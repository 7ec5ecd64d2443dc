import type { Job } from './job.ts';

/** Work whose input and output are plain data, so that it can run on any thread or machine. */
export interface Task<Input, Output> {
  /** `group/name`. The group tells a worker which module to load: see `src/main/tasks.ts`. */
  name: string;
  run(input: Input, job: Job): Promise<Output> | Output;
  /** For a task that writes files: whether those of an earlier run are still there. */
  isStillDone?(input: Input): boolean;
  /** The part of the input that tells it from other inputs, where the whole is too much to hash. */
  identifyingPartOf?(input: Input): unknown;
  /**
   * Whether to run it on the calling thread, since copying the input would cost more than the work.
   */
  prefersCallingThread?(input: Input): boolean;
}

const defined = new Map<string, Task<unknown, unknown>>();

/** Makes a task, and registers it so that a worker can find it by name. */
export function defineTask<Input, Output>(
  name: string,
  run: (input: Input, job: Job) => Promise<Output> | Output,
): Task<Input, Output> {
  const task: Task<Input, Output> = { name, run };
  defined.set(name, task);
  return task;
}

export function taskNamed(name: string): Task<unknown, unknown> {
  const task = defined.get(name);
  if (!task) throw new Error(`No task is named ${name}`);
  return task;
}

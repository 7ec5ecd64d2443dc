/**
 * A command runs twice on a cluster. First its tasks' inputs are written down, and it is stopped.
 * In the merge it runs again, and each task is answered with what the array made of that input.
 */
import { InputError } from '../../shared/errors.ts';
import { findTask } from '../tasks.ts';
import { fingerprint } from '../system/fingerprint.ts';
import { version } from '../system/installation.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { withWorkers, type Runner } from '../workers/pool.ts';
import type { Task } from '../workers/task.ts';
import type { WorkFolder } from './folder.ts';

/**
 * Thrown to stop the first run. It carries the name of the task, the keys of the pieces still to
 * run, and how many are finished already.
 */
export class PlanningFinished extends Error {
  constructor(
    readonly work: string,
    readonly missing: string[],
    readonly reused: number,
  ) {
    super('The tasks are left to Slurm.');
  }
}

/** Returns a piece's key, and its stored output if it has one that still holds. */
function lookUp<Input, Output>(folder: WorkFolder, task: Task<Input, Output>, input: Input) {
  const key = fingerprint([version(), task.name, task.identifyingPartOf?.(input) ?? input]);
  const stored = folder.get<{ output: Output }>('outputs', key);
  const isValid = stored && (task.isStillDone?.(input) ?? true);
  return { key, stored: isValid ? stored : undefined };
}

/**
 * Makes the runner of the first run, which stores the input of each unfinished piece and then
 * throws `PlanningFinished`. A dry run stores nothing.
 */
export function planningRunner(folder: WorkFolder, isDry: boolean): Runner {
  return {
    map: (task, inputs, job) => ({
      [Symbol.asyncIterator]: () => ({
        async next() {
          const missing = new Set<string>();
          let reused = 0;
          for await (const input of inputs) {
            const { key, stored } = lookUp(folder, task, input);
            if (stored) reused++;
            else missing.add(key);
            if (!stored && !isDry) {
              folder.remove(`outputs/${key}`);
              folder.put('inputs', key, input);
            }
            await yieldOrAbort(job);
          }
          throw new PlanningFinished(task.name, [...missing], reused);
        },
      }),
    }),
  };
}

/** Makes the runner of the merge, which answers each task with its stored output. */
export function mergingRunner(folder: WorkFolder): Runner {
  return {
    async *map(task, inputs, job) {
      for await (const input of inputs) {
        const { stored } = lookUp(folder, task, input);
        if (!stored)
          throw new InputError(
            'A Slurm task has not finished, or the sources changed meanwhile. Run the same command again.',
          );
        yield stored.output;
        await yieldOrAbort(job);
      }
    },
  };
}

/** Runs the pieces of one task of the array, on as many threads as Slurm gave it cores. */
export async function runArrayTask(folder: WorkFolder, number: number, job: Job): Promise<void> {
  const { work, tasks } = folder.readPlan();
  const finished = folder.finishedKeys();
  const keys = tasks[number].filter((key) => !finished.has(key));
  const task = await findTask(work);
  function* inputs() {
    for (const key of keys) {
      const input = folder.get('inputs', key);
      if (input === undefined)
        throw new InputError(
          `${folder.file('inputs', key)} cannot be read. Give every node the same Node.js and file system.`,
        );
      yield input;
    }
  }
  const cores = Number(process.env.SLURM_CPUS_PER_TASK) || 1;
  const [group] = work.split('/');
  const withoutProgress = { ...job, progress: () => undefined };
  await withWorkers(cores, group, async (runner) => {
    let done = 0;
    for await (const output of runner.map(task, inputs(), withoutProgress)) {
      folder.put('outputs', keys[done], { output });
      done++;
      job.progress({ label: `Task ${number}`, done, total: keys.length, unit: 'pieces' });
    }
  });
}

/** The ways to run tasks on this machine: on the calling thread, or on a pool of worker threads. */
import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { isInElectron } from '../system/installation.ts';
import { yieldOrAbort, trackProgress, type Job } from './job.ts';
import type { Task } from './task.ts';
import { Thread } from './thread.ts';

/** The inputs of many runs of one task, which may be made as they are needed. */
export type TaskInputs<Input> = Iterable<Input> | AsyncIterable<Input>;

/** Runs the tasks of a job somewhere, and yields their outputs in the order of their inputs. */
export interface Runner {
  map<Input, Output>(
    task: Task<Input, Output>,
    inputs: TaskInputs<Input>,
    job: Job,
  ): AsyncIterable<Output>;
}

/** What a pool needs of a thread: a worker, or the calling thread standing in for one. */
type PoolThread = Pick<Thread, 'run' | 'close' | 'stop'> & { start(preload: string): unknown };

const CALLING_THREAD: PoolThread = {
  start: () => undefined,
  close: async () => undefined,
  stop: async () => undefined,
  async run(task, input, job) {
    await yieldOrAbort(job);
    return task.run(input, job);
  },
};

/** Runs tasks on the calling thread. */
export const inline: Runner = {
  async *map(task, inputs, job) {
    for await (const input of inputs) yield await CALLING_THREAD.run(task, input, job);
  },
};

const WARM_THREADS = 4;
/** Enough to keep every thread busy, and few enough to bound the outputs that are held. */
const STARTED_PER_THREAD = 3;

/** Worker threads that take tasks first come, first served. */
export class Pool implements Runner {
  private readonly threads: PoolThread[];
  /** The free places. A worker is listed once for each further task that it may be given. */
  private readonly idle: PoolThread[];
  /** The tasks that wait for a place, each as the function that gives it a thread. */
  private readonly waiting: ((thread: PoolThread) => void)[] = [];

  /**
   * `depth` is how many tasks a worker is given at once. With 2 it has its next task ready, which
   * pays when tasks are short. With `callerHelps` the calling thread is one of the `size` threads,
   * and is the last to be given a task.
   */
  constructor(
    readonly size = availableParallelism(),
    { depth = 1, callerHelps = false } = {},
  ) {
    this.threads = Array.from({ length: size }, (_, i) =>
      callerHelps && i === 0 ? CALLING_THREAD : new Thread(),
    );
    const workers = this.threads.filter((thread) => thread !== CALLING_THREAD);
    this.idle = [...this.threads];
    for (let place = 1; place < depth; place++) this.idle.push(...workers);
  }

  /**
   * Starts a few threads now, which load this group of tasks. The rest start when there is work for
   * them.
   */
  warm(group: string): this {
    this.threads.slice(-WARM_THREADS).forEach((thread) => thread.start(group));
    return this;
  }

  /**
   * Runs one task on the next free thread. One that is cancelled while it waits its turn never
   * runs.
   */
  async run<Input, Output>(task: Task<Input, Output>, input: Input, job: Job): Promise<Output> {
    const thread =
      this.idle.pop() ?? (await new Promise<PoolThread>((resolve) => this.waiting.push(resolve)));
    try {
      return await thread.run(task, input, job);
    } finally {
      const next = this.waiting.shift();
      if (next) next(thread);
      else this.idle.push(thread);
    }
  }

  async *map<Input, Output>(task: Task<Input, Output>, inputs: TaskInputs<Input>, job: Job) {
    const controller = new AbortController();
    const stop = () => controller.abort();
    setMaxListeners(0, controller.signal, job.signal);
    job.signal.addEventListener('abort', stop);
    const started: Promise<Output>[] = [];
    try {
      for await (const input of inputs) {
        job.signal.throwIfAborted();
        const output = task.prefersCallingThread?.(input)
          ? Promise.resolve(await CALLING_THREAD.run(task, input, job))
          : this.run(task, input, { ...job, signal: controller.signal });
        // A failure is thrown when its turn comes, and must not count as unhandled until then.
        output.catch(() => undefined);
        started.push(output);
        if (started.length > this.size * STARTED_PER_THREAD) yield* started.splice(0, 1);
      }
      while (started.length > 0) yield* started.splice(0, 1);
      job.signal.throwIfAborted();
    } finally {
      stop();
      job.signal.removeEventListener('abort', stop);
      // Whoever cleans up after a failure must not race tasks that are still writing.
      await Promise.allSettled(started);
    }
  }

  /** Drops the tasks that wait, and lets those that run come to an end before it closes. */
  async stop(): Promise<void> {
    this.waiting.length = 0;
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }

  /** Cuts every thread off at once. */
  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}

const GROUPS_OF_SHORT_TASKS = ['scan', 'buckets', 'measure', 'parquet'];
/** The groups of tasks during which the calling thread would otherwise mostly wait. */
const GROUPS_CALLER_HELPS = ['pack', 'scan', 'measure', 'parquet'];
/** With this few workers, starting one more thread costs more than the caller's help does. */
const FEW_WORKERS = 2;

/**
 * Lends `work` a runner with this many workers, all cores by default. `group` is the group of tasks
 * that it will run. With `isLazy` a thread starts only once it is given a task.
 */
export async function withWorkers<T>(
  workers: number | undefined,
  group: string,
  work: (runner: Runner) => Promise<T>,
  { isLazy = false } = {},
): Promise<T> {
  if (workers === 1) return work(inline);
  const isFew = (workers ?? availableParallelism()) <= FEW_WORKERS;
  const pool = new Pool(workers, {
    depth: GROUPS_OF_SHORT_TASKS.includes(group) ? 2 : 1,
    callerHelps: isFew && GROUPS_CALLER_HELPS.includes(group),
  });
  if (!isLazy) pool.warm(group);
  try {
    return await work(pool);
  } finally {
    // Only in Electron does sharp run as WebAssembly, which must not be cut off.
    await (isInElectron() ? pool.stop() : pool.close());
  }
}

/** Gathers the items into an array. */
export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Runs `task` for each of `shards`, and hands each result to `keep` as it arrives. */
export async function scanShards<AnyShard, Input, Output>(
  runner: Runner,
  { label, task, shards }: { label: string; task: Task<Input, Output>; shards: AnyShard[] },
  inputOf: (shard: AnyShard) => Input,
  keep: (shard: AnyShard, output: Output) => void,
  job: Job,
): Promise<void> {
  if (shards.length === 0) return;
  const advance = trackProgress(job, label, shards.length, 'shards');
  let done = 0;
  for await (const output of runner.map(task, shards.map(inputOf), job)) {
    keep(shards[done], output);
    done++;
    advance();
    await yieldOrAbort(job);
  }
}

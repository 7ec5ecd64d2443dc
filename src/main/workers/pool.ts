import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { isInElectron } from '../system/installation.ts';
import { breathe, progressOf, type Job } from './job.ts';
import type { Task } from './task.ts';
import { Thread } from './thread.ts';

export type Inputs<Input> = Iterable<Input> | AsyncIterable<Input>;

/** Runs the tasks of a job somewhere, and yields their outputs in the order of their inputs. */
export interface Runner {
  map<Input, Output>(
    task: Task<Input, Output>,
    inputs: Inputs<Input>,
    job: Job,
  ): AsyncIterable<Output>;
}

type Hand = Pick<Thread, 'run' | 'close' | 'stop'> & { start(preload: string): unknown };

const CALLER: Hand = {
  start: () => undefined,
  close: async () => undefined,
  stop: async () => undefined,
  async run(task, input, job) {
    await breathe(job);
    return task.run(input, job);
  },
};

/** Runs tasks on the calling thread. */
export const inline: Runner = {
  async *map(task, inputs, job) {
    for await (const input of inputs) yield await CALLER.run(task, input, job);
  },
};

/** Worker threads that take tasks first come, first served. */
export class Pool implements Runner {
  private readonly threads: Hand[];
  private readonly idle: Hand[];
  private readonly waiting: ((thread: Hand) => void)[] = [];

  /**
   * With a `depth` of 2 a thread has its next task at hand, which pays when tasks are short. With
   * `callerHelps` the calling thread is one of the `size`, and is the last to be given a task.
   */
  constructor(
    readonly size = availableParallelism(),
    { depth = 1, callerHelps = false } = {},
  ) {
    this.threads = Array.from({ length: size }, (_, i) =>
      callerHelps && i === 0 ? CALLER : new Thread(),
    );
    const own = this.threads.filter((thread) => thread !== CALLER);
    this.idle = [...this.threads, ...Array.from({ length: depth - 1 }, () => own).flat()];
  }

  /** Starts the first few threads now. The rest start when there is work for them. */
  warm(group: string): this {
    this.threads.slice(-4).forEach((thread) => thread.start(group));
    return this;
  }

  /** A task that is cancelled while it waits its turn never runs. */
  async run<Input, Output>(task: Task<Input, Output>, input: Input, job: Job): Promise<Output> {
    const thread = this.idle.pop() ?? (await new Promise<Hand>((go) => this.waiting.push(go)));
    try {
      return await thread.run(task, input, job);
    } finally {
      const next = this.waiting.shift();
      if (next) next(thread);
      else this.idle.push(thread);
    }
  }

  async *map<Input, Output>(task: Task<Input, Output>, inputs: Inputs<Input>, job: Job) {
    const controller = new AbortController();
    const stop = () => controller.abort();
    setMaxListeners(0, controller.signal, job.signal);
    job.signal.addEventListener('abort', stop);
    const started: Promise<Output>[] = [];
    try {
      for await (const input of inputs) {
        job.signal.throwIfAborted();
        const output = task.isBestKept?.(input)
          ? Promise.resolve(await CALLER.run(task, input, job))
          : this.run(task, input, { ...job, signal: controller.signal });
        output.catch(() => undefined);
        // Enough to keep every thread busy, and few enough to bound the outputs held.
        if (started.push(output) > this.size * 3) yield* started.splice(0, 1);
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

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}

const SHORT_TASKS = ['scan', 'buckets', 'measure', 'parquet'];
/** Where the caller would otherwise mostly wait. */
const SHARED_WITH_CALLER = ['pack', 'scan', 'measure', 'parquet'];
/** With this few workers, starting one more thread costs more than the caller's help does. */
const FEW_WORKERS = 2;

/**
 * Lends `work` a runner with this many workers, all cores by default. With `isLazy` a thread starts
 * only once it is given a task.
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
    depth: SHORT_TASKS.includes(group) ? 2 : 1,
    callerHelps: isFew && SHARED_WITH_CALLER.includes(group),
  });
  if (!isLazy) pool.warm(group);
  try {
    return await work(pool);
  } finally {
    // Only there does sharp run as WebAssembly, which must not be cut off.
    await (isInElectron() ? pool.stop() : pool.close());
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Runs `task` for each of `shards`, and hands each result to `keep` as it arrives. */
export async function scanShards<Shard, Input, Output>(
  runner: Runner,
  { label, task, shards }: { label: string; task: Task<Input, Output>; shards: Shard[] },
  inputOf: (shard: Shard) => Input,
  keep: (shard: Shard, output: Output) => void,
  job: Job,
): Promise<void> {
  if (shards.length === 0) return;
  const advance = progressOf(job, label, shards.length, 'shards');
  let done = 0;
  for await (const output of runner.map(task, shards.map(inputOf), job)) {
    keep(shards[done++], output);
    advance();
    await breathe(job);
  }
}

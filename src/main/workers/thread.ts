import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../shared/errors.ts';
import { bundledFile } from '../system/installation.ts';
import { turnTelemetryOff } from '../system/telemetry.ts';
import type { Job } from './job.ts';
import { fromFailure, type WorkerReply, type WorkerRequest } from './messages.ts';
import type { Task } from './task.ts';

/** A task that has not stopped this long after it was cancelled is cut off. */
const STOP_WITHIN_MS = 3000;

function waitWithTimeout(ending: Promise<unknown>): Promise<unknown> {
  return Promise.race([ending, sleep(STOP_WITHIN_MS, undefined, { ref: false })]);
}

/** A task that was sent to the worker, and has not yet been answered. */
interface PendingCall {
  job: Job;
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** One worker thread that runs tasks. If it dies, its calls fail and the next starts a new one. */
export class Thread {
  private worker: Worker | undefined;
  private readonly calls = new Map<number, PendingCall>();
  private readonly running = new Map<number, Promise<unknown>>();
  private nextId = 0;

  /**
   * Starts the worker, if need be. `preload` names a group of tasks for it to load while the caller
   * is still getting ready.
   */
  start(preload?: string): Worker {
    if (this.worker) return this.worker;
    turnTelemetryOff();
    const worker = new Worker(bundledFile('worker.js'), { workerData: preload, execArgv: [] });
    const fail = (reason: string) => {
      if (this.worker !== worker) return;
      this.forgetWorker(new InputError(`A worker stopped unexpectedly (${reason}). Try again.`));
    };
    worker.on('message', (reply: WorkerReply) => this.receive(reply));
    worker.on('error', (error) => fail(error.message));
    worker.on('exit', (code) => fail(`exit code ${code}`));
    worker.unref();
    this.worker = worker;
    return worker;
  }

  private receive(reply: WorkerReply): void {
    const call = this.calls.get(reply.id);
    if ('progress' in reply) return call?.job.progress(reply.progress);
    if ('warning' in reply) return call?.job.warn(reply.warning);
    this.calls.delete(reply.id);
    if (this.calls.size === 0) this.worker?.unref();
    if ('failure' in reply) call?.reject(fromFailure(reply.failure));
    else call?.resolve(reply.output);
  }

  /** Fails every pending call with `error`. The next task starts a new worker. */
  private forgetWorker(error: Error): void {
    this.worker = undefined;
    this.calls.forEach((call) => call.reject(error));
    this.calls.clear();
  }

  /**
   * Runs a task on the worker. Cancelling `job` asks the task to stop; the promise settles when it
   * has.
   */
  async run<Input, Output>(task: Task<Input, Output>, input: Input, job: Job): Promise<Output> {
    job.signal.throwIfAborted();
    const worker = this.start();
    const id = this.nextId++;
    const send = (request: WorkerRequest) => worker.postMessage(request);
    const cancel = () => send({ id, cancel: true });
    setMaxListeners(0, job.signal);
    job.signal.addEventListener('abort', cancel);
    try {
      send({ id, task: task.name, input });
      const done = new Promise<Output>((resolve, reject) =>
        this.calls.set(id, { job, resolve, reject }),
      );
      worker.ref();
      this.running.set(id, done);
      return await done;
    } finally {
      this.running.delete(id);
      job.signal.removeEventListener('abort', cancel);
    }
  }

  /** Cancels its tasks, and lets them remove their locks and unfinished files before it closes. */
  async stop(): Promise<void> {
    for (const id of this.running.keys())
      this.worker?.postMessage({ id, cancel: true } satisfies WorkerRequest);
    await waitWithTimeout(Promise.allSettled(this.running.values()));
    // Ask it to end first: a thread that is cut off while WebAssembly sharp is starting or at work
    // may never end.
    const { worker } = this;
    if (worker && this.running.size === 0) {
      worker.ref();
      worker.postMessage('end' satisfies WorkerRequest);
      await waitWithTimeout(once(worker, 'exit').catch(() => undefined));
    }
    await this.close();
  }

  /** Cuts the worker off at once, whatever it is doing. */
  async close(): Promise<void> {
    const { worker } = this;
    this.forgetWorker(new DOMException('The work was cancelled.', 'AbortError'));
    await worker?.terminate();
  }
}

/** Runs a long task on a new thread, so that it does not hold up the thread that asks for it. */
export async function onOwnThread<Input, Output>(
  task: Task<Input, Output>,
  input: Input,
  job: Job,
): Promise<Output> {
  const thread = new Thread();
  try {
    return await thread.run(task, input, job);
  } finally {
    await thread.stop();
  }
}

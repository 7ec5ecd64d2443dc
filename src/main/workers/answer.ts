import type { MessagePort } from 'node:worker_threads';
import type { Progress } from '../../shared/api/jobs.ts';
import { closeOpenFiles } from '../system/open-files.ts';
import { toFailure, type WorkerReply, type WorkerRequest } from './messages.ts';
import type { Task } from './task.ts';

const PROGRESS_EVERY_MS = 50;

/**
 * Passes progress on to `send` at most every `PROGRESS_EVERY_MS`, but its start and its end at once.
 * A report that comes too soon is held, and unless a newer one replaces it, is sent when its time
 * comes or by `flush`. So the last report is never lost.
 */
function throttleProgress(send: (progress: Progress) => void) {
  let sentAt = -Infinity;
  let held: Progress | undefined;
  let timer: NodeJS.Timeout | undefined;

  function flush(): void {
    clearTimeout(timer);
    timer = undefined;
    if (!held) return;
    sentAt = performance.now();
    send(held);
    held = undefined;
  }

  function report(progress: Progress): void {
    held = progress;
    const isStartOrEnd = progress.done === 0 || progress.done === progress.total;
    const wait = sentAt + PROGRESS_EVERY_MS - performance.now();
    if (isStartOrEnd || wait <= 0) flush();
    else timer ??= setTimeout(flush, wait);
  }

  return { report, flush };
}

/**
 * The worker's side of a `Thread`: runs the tasks that arrive on `port`, and sends back their
 * replies.
 */
export function answerRequests(
  port: MessagePort,
  findTask: (name: string) => Promise<Task<unknown, unknown>>,
): void {
  const running = new Map<number, AbortController>();
  const send = (reply: WorkerReply) => port.postMessage(reply);

  async function run(id: number, name: string, input: unknown) {
    const controller = new AbortController();
    running.set(id, controller);
    const throttle = throttleProgress((progress) => send({ id, progress }));

    function finish(reply: WorkerReply) {
      throttle.flush();
      // Whoever gets the answer may at once replace what the task read, which Windows needs closed.
      closeOpenFiles();
      send(reply);
    }

    try {
      const task = await findTask(name);
      const output = await task.run(input, {
        signal: controller.signal,
        warn: (warning) => send({ id, warning }),
        progress: throttle.report,
      });
      finish({ id, output });
    } catch (error) {
      finish({ id, failure: toFailure(error) });
    } finally {
      running.delete(id);
    }
  }

  port.on('message', (request: WorkerRequest) => {
    if (request === 'end') port.close();
    else if ('cancel' in request) running.get(request.id)?.abort();
    else void run(request.id, request.task, request.input);
  });
}

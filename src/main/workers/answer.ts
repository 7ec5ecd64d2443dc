import type { MessagePort } from 'node:worker_threads';
import { closeOpenFiles } from '../system/open-files.ts';
import { toFailure, type Reply, type Request } from './messages.ts';
import type { Task } from './task.ts';

const PROGRESS_EVERY_MS = 50;

/** The worker's side of a `Thread`. */
export function answerRequests(
  port: MessagePort,
  findTask: (name: string) => Promise<Task<unknown, unknown>>,
): void {
  const running = new Map<number, AbortController>();
  const send = (reply: Reply) => port.postMessage(reply);

  /** Whoever gets the answer may at once replace what the task read, which on Windows must be closed. */
  function finish(reply: Reply) {
    closeOpenFiles();
    send(reply);
  }

  async function run(id: number, name: string, input: unknown) {
    const controller = new AbortController();
    running.set(id, controller);
    let reportedAt = 0;
    try {
      const task = await findTask(name);
      const output = await task.run(input, {
        signal: controller.signal,
        warn: (warning) => send({ id, warning }),
        progress(progress) {
          const isEdge = progress.done === 0 || progress.done === progress.total;
          if (!isEdge && performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
          reportedAt = performance.now();
          send({ id, progress });
        },
      });
      finish({ id, output });
    } catch (error) {
      finish({ id, failure: toFailure(error) });
    } finally {
      running.delete(id);
    }
  }

  port.on('message', (request: Request) => {
    if (request === 'end') port.close();
    else if ('cancel' in request) running.get(request.id)?.abort();
    else void run(request.id, request.task, request.input);
  });
}

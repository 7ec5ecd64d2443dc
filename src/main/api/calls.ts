/** Runs calls. Each answers with a stream of JSON lines: progress and warnings, then its result. */
import { Hono } from 'hono';
import { z } from 'zod';
import { INPUTS, type CallName } from '../../shared/api/calls.ts';
import type { JobEvent } from '../../shared/api/jobs.ts';
import { InputError, isAbort } from '../../shared/errors.ts';
import { explain } from '../system/failure.ts';
import type { Job } from '../workers/job.ts';
import type { Handlers } from './handlers.ts';

/** A bug is logged with its stack; the window gets a sentence either way. */
export function messageFor(thrown: unknown): string {
  const error = explain(thrown);
  if (error instanceof InputError || isAbort(error)) return error.message;
  console.error(error);
  return `Quiver hit a bug: ${error.message}`;
}

function isCallName(name: string): name is CallName {
  return Object.hasOwn(INPUTS, name);
}

async function dispatch<Name extends CallName>(
  handlers: Handlers,
  name: Name,
  body: unknown,
  job: Job,
) {
  const parsed = INPUTS[name].safeParse(body);
  if (!parsed.success) throw new InputError(z.prettifyError(parsed.error).replace(/^✖ /gm, ''));
  return handlers[name](parsed.data, job);
}

export function callRoutes(handlers: Handlers) {
  // Electron does not tell a protocol handler that a request was dropped, so calls are cancelled by id.
  const running = new Map<string, AbortController>();
  return new Hono()
    .post('/cancel/:id', (context) => {
      running.get(context.req.param('id'))?.abort();
      return context.text('');
    })
    .post('/call/:name', async (context) => {
      const name = context.req.param('name');
      if (!isCallName(name)) return context.notFound();
      const id = context.req.query('id') ?? '';
      const controller = new AbortController();
      running.set(id, controller);
      const body: unknown = await context.req.json().catch(() => undefined);
      let isRead = true;
      const stream = new ReadableStream<Uint8Array>({
        start(output) {
          const send = (event: JobEvent<unknown>) =>
            isRead && output.enqueue(Buffer.from(`${JSON.stringify(event)}\n`));
          const job: Job = {
            signal: controller.signal,
            progress: (progress) => send({ progress }),
            warn: (warning) => send({ warning }),
          };
          void dispatch(handlers, name, body, job)
            .then((result) => send({ result: result ?? null }))
            .catch((error: unknown) => send({ error: messageFor(error) }))
            .finally(() => {
              running.delete(id);
              if (isRead) output.close();
            });
        },
        cancel() {
          isRead = false;
          controller.abort();
        },
      });
      return context.body(stream, 200, {
        'Content-Type': 'application/x-ndjson',
        'Cache-Control': 'no-store',
      });
    });
}

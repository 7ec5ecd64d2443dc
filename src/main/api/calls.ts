/**
 * The routes that run and cancel calls. Each call answers in JSON lines that carry its id: first
 * its progress and warnings, then its result or its error.
 */
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import {
  CALLS,
  isCallName,
  isWorkspaceCall,
  type CallName,
  type EngineCall,
  type CallInputs,
} from '../../shared/api/calls.ts';
import { MAX_CALLS, type JobEvent } from '../../shared/api/jobs.ts';
import { InputError, isAbort } from '../../shared/errors.ts';
import { explainError } from '../system/failure.ts';
import type { Job } from '../workers/job.ts';
import { answerCall } from '../workspace/calls.ts';
import type { Engine } from './engine.ts';
import type { EngineHandlers } from './engine-handlers.ts';
import { handlersOf } from './handlers.ts';
import { JsonLinesReply } from './reply.ts';

/** Returns the sentence that the window shows for an error. A bug is also logged with its stack. */
export function messageFor(thrown: unknown): string {
  const error = explainError(thrown);
  if (error instanceof InputError || isAbort(error)) return error.message;
  console.error(error);
  return `Quiver hit a bug: ${error.message}`;
}

function parseInput<Name extends CallName>(name: Name, body: unknown): CallInputs[Name] {
  const parsed = CALLS[name].input.safeParse(body);
  if (!parsed.success) throw new InputError(z.prettifyError(parsed.error).replace(/^✖ /gm, ''));
  return parsed.data;
}

function answerOnThisThread<Name extends EngineCall>(
  handlers: EngineHandlers,
  name: Name,
  body: unknown,
  job: Job,
) {
  return handlers[name](parseInput(name, body), job);
}

async function dispatch(
  engine: Engine,
  handlers: EngineHandlers,
  name: CallName,
  body: unknown,
  job: Job,
) {
  if (!isWorkspaceCall(name)) return answerOnThisThread(handlers, name, body, job);
  const input = parseInput(name, body);
  return engine
    .threadOf(input.workspace)
    .run(answerCall, { workspace: input.workspace, name, input }, job);
}

const requestedCall = z.object({ id: z.string(), name: z.string(), input: z.unknown() });
type RequestedCall = z.infer<typeof requestedCall>;

const batch = z.array(requestedCall).max(MAX_CALLS);

/**
 * The longest pause between two bursts of a reply. The pause is a millisecond for each call, so
 * that a few calls are never held up, while a screen of thumbnails is drawn in few frames.
 */
const MAX_BURST_MS = 60;
const HEADERS = { 'Content-Type': 'application/x-ndjson', 'Cache-Control': 'no-store' };

export function callRoutes(engine: Engine) {
  const handlers = handlersOf(engine);
  // Electron does not tell a protocol handler that a request was dropped, so calls are cancelled by id.
  const running = new Map<string, AbortController>();

  async function run(
    { id, name, input }: RequestedCall,
    controller: AbortController,
    reply: JsonLinesReply,
  ) {
    const send = (event: JobEvent<unknown>) => reply.send({ id, ...event });
    const job: Job = {
      signal: controller.signal,
      progress: (progress) => send({ progress }),
      warn: (warning) => send({ warning }),
    };
    running.set(id, controller);
    try {
      if (!isCallName(name)) throw new InputError(`There is no call named ${name}.`);
      const result = await dispatch(engine, handlers, name, input, job);
      send({ result: result ?? null });
    } catch (error) {
      send({ error: messageFor(error) });
    } finally {
      running.delete(id);
    }
  }

  function answer(calls: RequestedCall[]): ReadableStream<Uint8Array> {
    const controllers = calls.map(() => new AbortController());
    const cancelAll = () => controllers.forEach((controller) => controller.abort());
    const reply = new JsonLinesReply(Math.min(MAX_BURST_MS, calls.length), cancelAll);
    const runs = calls.map((call, i) => run(call, controllers[i], reply));
    void Promise.all(runs).then(() => reply.end());
    return reply.stream;
  }

  const bodyOf = (context: Context): Promise<unknown> => context.req.json().catch(() => undefined);
  return new Hono()
    .post('/calls', async (context) => {
      const calls = batch.parse(await bodyOf(context));
      return context.body(answer(calls), 200, HEADERS);
    })
    .post('/call/:name', async (context) => {
      const name = context.req.param('name');
      const id = context.req.query('id') ?? '';
      if (!isCallName(name)) return context.notFound();
      return context.body(answer([{ id, name, input: await bodyOf(context) }]), 200, HEADERS);
    })
    .post('/cancel/:id?', async (context) => {
      const id = context.req.param('id');
      const ids = id ? [id] : z.array(z.string()).parse(await bodyOf(context));
      ids.forEach((each) => running.get(each)?.abort());
      return context.text('');
    });
}

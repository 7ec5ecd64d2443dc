/** Runs calls. Each answers in JSON lines that carry its id: progress and warnings, then its result. */
import { Hono, type Context } from 'hono';
import * as z from 'zod';
import {
  CALLS,
  isCallName,
  isWorkspaceCall,
  type CallName,
  type EngineCall,
  type Inputs,
} from '../../shared/api/calls.ts';
import { MAX_CALLS, type JobEvent } from '../../shared/api/jobs.ts';
import { InputError, isAbort } from '../../shared/errors.ts';
import { explain } from '../system/failure.ts';
import type { Job } from '../workers/job.ts';
import { answerCall } from '../workspace/calls.ts';
import { Engine } from './engine.ts';
import { handlersOf, type Handlers } from './handlers.ts';
import { Reply } from './reply.ts';

/** A bug is logged with its stack; the window gets a sentence either way. */
export function messageFor(thrown: unknown): string {
  const error = explain(thrown);
  if (error instanceof InputError || isAbort(error)) return error.message;
  console.error(error);
  return `Quiver hit a bug: ${error.message}`;
}

function parseInput<Name extends CallName>(name: Name, body: unknown): Inputs[Name] {
  const parsed = CALLS[name].input.safeParse(body);
  if (!parsed.success) throw new InputError(z.prettifyError(parsed.error).replace(/^✖ /gm, ''));
  return parsed.data;
}

function answerHere<Name extends EngineCall>(
  handlers: Handlers,
  name: Name,
  body: unknown,
  job: Job,
) {
  return handlers[name](parseInput(name, body), job);
}

async function dispatch(
  engine: Engine,
  handlers: Handlers,
  name: CallName,
  body: unknown,
  job: Job,
) {
  if (!isWorkspaceCall(name)) return answerHere(handlers, name, body, job);
  const input = parseInput(name, body);
  return engine
    .workspace(input.workspace)
    .thread.run(answerCall, { workspace: input.workspace, name, input }, job);
}

const batch = z
  .array(z.object({ id: z.string(), name: z.string(), input: z.unknown() }))
  .max(MAX_CALLS);

/** A millisecond per call, up to this: a few calls are never held up, and a screen of them shares frames. */
const MAX_BURST_MS = 60;
const HEADERS = { 'Content-Type': 'application/x-ndjson', 'Cache-Control': 'no-store' };

export function callRoutes(engine: Engine) {
  const handlers = handlersOf(engine);
  // Electron does not tell a protocol handler that a request was dropped, so calls are cancelled by id.
  const running = new Map<string, AbortController>();

  async function run(
    { id, name, input }: z.infer<typeof batch>[number],
    controller: AbortController,
    reply: Reply,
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
      send({ result: (await dispatch(engine, handlers, name, input, job)) ?? null });
    } catch (error) {
      send({ error: messageFor(error) });
    } finally {
      running.delete(id);
    }
  }

  function answer(calls: z.infer<typeof batch>): ReadableStream<Uint8Array> {
    const controllers = calls.map(() => new AbortController());
    const reply = new Reply(Math.min(MAX_BURST_MS, calls.length), () =>
      controllers.forEach((controller) => controller.abort()),
    );
    void Promise.all(calls.map((each, i) => run(each, controllers[i], reply))).then(() =>
      reply.end(),
    );
    return reply.stream;
  }

  const bodyOf = (context: Context): Promise<unknown> => context.req.json().catch(() => undefined);
  return new Hono()
    .post('/calls', async (context) =>
      context.body(answer(batch.parse(await bodyOf(context))), 200, HEADERS),
    )
    .post('/call/:name', async (context) => {
      const [name, id = ''] = [context.req.param('name'), context.req.query('id')];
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

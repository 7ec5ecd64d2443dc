/**
 * Calls to the engine. A request costs about as much as making a thumbnail, so the calls of one turn
 * travel together, and each is answered as soon as it ends.
 */
import type { CallName, CallInputs, CallResults } from '../../shared/api/calls.ts';
import { MAX_CALLS, type JobEvent, type Progress } from '../../shared/api/jobs.ts';
import { InputError, messageOf } from '../../shared/errors.ts';

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onWarning?(warning: string): void;
}

interface PendingCall {
  id: string;
  name: CallName;
  input: unknown;
  signal?: AbortSignal;
  onEvent(event: JobEvent<unknown>): void;
}

const UNREACHABLE =
  'Quiver is not answering. If it was stopped, start it again and open the new address.';

/** These start from a keystroke, and the engine can work on them while the window draws that. */
const URGENT: CallName[] = ['evaluate'];

/** Returns a function that queues an item. `send` gets all that were queued in one turn, or `atOnce`. */
function batching<Item>(send: (items: Item[]) => Promise<unknown>) {
  const items: Item[] = [];
  function flush() {
    while (items.length > 0) void send(items.splice(0, MAX_CALLS));
  }
  return (item: Item, atOnce = false) => {
    items.push(item);
    if (items.length === 1) queueMicrotask(flush);
    if (atOnce) flush();
  };
}

function post(path: string, body: unknown): Promise<Response> {
  return fetch(`api/${path}`, { method: 'POST', body: JSON.stringify(body) });
}

const cancel = batching<string>((ids) => post('cancel', ids).catch(() => undefined));

async function eachLine(body: ReadableStream<Uint8Array>, use: (line: string) => void) {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = '';
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const lines = decoder.decode(next.value, { stream: true }).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    lines.forEach(use);
  }
}

const enqueue = batching<PendingCall>(async (calls) => {
  const unanswered = new Map(calls.map((each) => [each.id, each]));
  const finished = new AbortController();
  let error = UNREACHABLE;
  try {
    const response = await post(
      'calls',
      calls.map(({ id, name, input }) => ({ id, name, input })),
    );
    if (!response.ok || !response.body) throw new InputError(await response.text());
    // Calls can be cancelled only from here on, once the engine knows their ids.
    for (const { id, signal } of calls) {
      if (signal?.aborted) cancel(id);
      const cancelIfUnanswered = () => {
        if (unanswered.has(id)) cancel(id);
      };
      signal?.addEventListener('abort', cancelIfUnanswered, { signal: finished.signal });
    }
    await eachLine(response.body, (line) => {
      const event: JobEvent<unknown> & { id: string } = JSON.parse(line);
      unanswered.get(event.id)?.onEvent(event);
      if ('result' in event || 'error' in event) unanswered.delete(event.id);
    });
  } catch (thrown) {
    // `fetch` throws a TypeError when the connection fails.
    if (!(thrown instanceof TypeError)) error = messageOf(thrown);
  }
  finished.abort();
  unanswered.forEach((each) => each.onEvent({ error }));
});

/** A cancelled call rejects once the engine has stopped working on it. */
export function call<Name extends CallName>(
  name: Name,
  input: CallInputs[Name],
  { signal, onProgress, onWarning }: CallOptions = {},
): Promise<CallResults[Name]> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    function onEvent(event: JobEvent<CallResults[Name]>) {
      if ('progress' in event) onProgress?.(event.progress);
      else if ('warning' in event) onWarning?.(event.warning);
      else if (signal?.aborted) reject(signal.reason);
      else if ('error' in event) reject(new InputError(event.error));
      else resolve(event.result);
    }
    enqueue({ id: crypto.randomUUID(), name, input, signal, onEvent }, URGENT.includes(name));
  });
}

/** For a page that is being closed, and will get no answer. False if the browser will not send it. */
export function callWhileLeaving<Name extends CallName>(
  name: Name,
  input: CallInputs[Name],
): boolean {
  return navigator.sendBeacon(`api/call/${name}`, JSON.stringify(input));
}

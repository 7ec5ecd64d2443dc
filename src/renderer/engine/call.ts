import type { CallName, Inputs, Results } from '../../shared/api/calls.ts';
import type { JobEvent, Progress } from '../../shared/api/jobs.ts';
import { InputError } from '../../shared/errors.ts';

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onWarning?(warning: string): void;
}

const UNREACHABLE =
  'Quiver is not answering. If it was stopped, start it again and open the new address.';

async function* linesOf(body: ReadableStream<Uint8Array<ArrayBuffer>>): AsyncGenerator<string> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const lines = next.value.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    yield* lines;
  }
}

/** Calls the engine. A cancelled call rejects once the engine has stopped working on it. */
export async function call<Name extends CallName>(
  name: Name,
  input: Inputs[Name],
  options: CallOptions = {},
): Promise<Results[Name]> {
  const { signal } = options;
  signal?.throwIfAborted();
  const id = crypto.randomUUID();
  const cancel = () => void fetch(`api/cancel/${id}`, { method: 'POST' }).catch(() => undefined);
  try {
    const response = await fetch(`api/call/${name}?id=${id}`, {
      method: 'POST',
      body: JSON.stringify(input),
    });
    if (!response.ok || !response.body) throw new InputError(await response.text());
    // Only now does the engine know the id.
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    let outcome: { result: Results[Name] } | { error: string } = { error: UNREACHABLE };
    for await (const line of linesOf(response.body)) {
      const event: JobEvent<Results[Name]> = JSON.parse(line);
      if ('progress' in event) options.onProgress?.(event.progress);
      else if ('warning' in event) options.onWarning?.(event.warning);
      else outcome = event;
    }
    signal?.throwIfAborted();
    if ('error' in outcome) throw new InputError(outcome.error);
    return outcome.result;
  } catch (error) {
    throw error instanceof TypeError ? new InputError(UNREACHABLE) : error;
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}

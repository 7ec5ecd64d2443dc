/** Loads what tiles show: a few at a time, those on screen first, and none that has scrolled away. */
import { useEffect, useState } from 'react';
import { isAbort, messageOf } from '../../shared/errors.ts';

export type Loaded<Value> = { value: Value } | { failure: string };

interface Request {
  isUrgent(): boolean;
  start(): Promise<void>;
}

/** A browser opens six connections to a server, and calls need some of them. */
const AT_ONCE = 4;
const waiting = new Set<Request>();
let running = 0;

function pump(): void {
  while (running < AT_ONCE && waiting.size > 0) {
    const all = [...waiting];
    const next = all.find((request) => request.isUrgent()) ?? all[0];
    waiting.delete(next);
    running++;
    void next.start().finally(() => {
      running--;
      pump();
    });
  }
}

function isOnScreen(element: Element | null): boolean {
  const { top, bottom } = element?.getBoundingClientRect() ?? { top: 0, bottom: 0 };
  return bottom > 0 && top < window.innerHeight;
}

/** Makes a hook that loads by URL and remembers the last `most` results. */
export function loaderOf<Value>(
  load: (url: string, signal: AbortSignal) => Promise<Value>,
  most: number,
  release?: (value: Value) => void,
) {
  const known = new Map<string, Loaded<Value>>();

  function keep(url: string, loaded: Loaded<Value>): void {
    known.delete(url);
    known.set(url, loaded);
    for (const [oldest, entry] of known) {
      if (known.size <= most) break;
      known.delete(oldest);
      if ('value' in entry) release?.(entry.value);
    }
  }

  return function useLoaded(url: string, element: Element | null): Loaded<Value> | undefined {
    const [, setArrived] = useState<Loaded<Value>>();
    useEffect(() => {
      const present = known.get(url);
      if (present) return keep(url, present);
      if (!element) return;
      const controller = new AbortController();
      const request: Request = {
        isUrgent: () => isOnScreen(element),
        async start() {
          try {
            const loaded = known.get(url) ?? { value: await load(url, controller.signal) };
            keep(url, loaded);
          } catch (error) {
            if (!isAbort(error)) keep(url, { failure: messageOf(error) });
          }
          setArrived(known.get(url));
        },
      };
      waiting.add(request);
      // After the other tiles of this render have joined the queue, so that all can be ranked.
      queueMicrotask(pump);
      return () => {
        waiting.delete(request);
        controller.abort();
      };
    }, [url, element]);
    return known.get(url);
  };
}

/** The body of a media reply. Any status but 200 carries a reason as text. */
export async function fetchMedia(url: string, signal: AbortSignal): Promise<Blob> {
  const response = await fetch(url, { signal });
  if (response.status !== 200) throw new Error(await response.text());
  return response.blob();
}

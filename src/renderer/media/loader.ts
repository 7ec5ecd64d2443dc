/** Loads what tiles show: a few at a time, those on screen first, and none that has scrolled away. */
import { useEffect, useState, type RefObject } from 'react';
import { isAbort, messageOf } from '../../shared/errors.ts';

export type Loaded<Value> = { value: Value } | { failure: string };

interface Request {
  url: string;
  element: Element;
  controller: AbortController;
  onArrival(): void;
}

interface Source<Value> {
  load(url: string, signal: AbortSignal): Promise<Value>;
  /** Gives, in one go, those that cost nothing to make. */
  loadCached?(urls: string[]): Promise<(Value | undefined)[]>;
  /** How many results are remembered. */
  most: number;
}

/** A browser opens six connections to a server, and calls need some of them. */
const AT_ONCE = 4;

function isOnScreen({ element }: Request): boolean {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < window.innerHeight;
}

class Loader<Value> {
  readonly known = new Map<string, Loaded<Value>>();
  private fresh: Request[] = [];
  private waiting: Request[] = [];
  private running = 0;

  constructor(private readonly source: Source<Value>) {}

  keep(url: string, loaded: Loaded<Value>): void {
    this.known.delete(url);
    this.known.set(url, loaded);
    for (const oldest of this.known.keys()) {
      if (this.known.size <= this.source.most) break;
      this.known.delete(oldest);
    }
  }

  /** The requests of one render are taken up together. */
  add(request: Request): void {
    if (this.fresh.push(request) === 1) queueMicrotask(() => void this.admit(this.fresh.splice(0)));
  }

  private arrive({ url, onArrival }: Request, loaded: Loaded<Value>): void {
    this.keep(url, loaded);
    onArrival();
  }

  private async admit(requests: Request[]): Promise<void> {
    const cached = await this.source.loadCached?.(requests.map(({ url }) => url)).catch(() => []);
    const missing = requests.filter((request, i) => {
      const value = cached?.[i];
      if (value !== undefined) this.arrive(request, { value });
      return value === undefined;
    });
    const all = [...this.waiting, ...missing].filter(
      ({ controller }) => !controller.signal.aborted,
    );
    const urgent = all.filter(isOnScreen);
    this.waiting = [...new Set([...urgent, ...all])];
    while (this.running < AT_ONCE && this.waiting.length > 0) void this.work();
  }

  private async work(): Promise<void> {
    this.running++;
    for (let request; (request = this.waiting.shift());) {
      try {
        request.controller.signal.throwIfAborted();
        this.arrive(request, {
          value: await this.source.load(request.url, request.controller.signal),
        });
      } catch (error) {
        if (!isAbort(error)) this.arrive(request, { failure: messageOf(error) });
      }
    }
    this.running--;
  }
}

/** Makes a hook that loads by URL for the element that will show the result. */
export function loaderOf<Value>(source: Source<Value>) {
  const loader = new Loader(source);
  return function useLoaded(
    url: string,
    shownIn: RefObject<Element | null>,
  ): Loaded<Value> | undefined {
    const [, setArrived] = useState<Loaded<Value>>();
    useEffect(() => {
      const present = loader.known.get(url);
      const onArrival = () => setArrived(loader.known.get(url));
      if (present) return loader.keep(url, present);
      if (!shownIn.current) return;
      const controller = new AbortController();
      loader.add({ url, element: shownIn.current, controller, onArrival });
      return () => controller.abort();
    }, [url, shownIn]);
    return loader.known.get(url);
  };
}

/** The body of a media reply. Any status but 200 carries a reason as text. */
export async function fetchMedia(url: string, signal: AbortSignal): Promise<ArrayBuffer> {
  const response = await fetch(url, { signal });
  if (response.status !== 200) throw new Error(await response.text());
  return response.arrayBuffer();
}

/** Loads what tiles show: those on screen first, and none that has scrolled away. */
import { useEffect, useState, type RefObject } from 'react';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { getState, useStore } from '../store/store.ts';

export type Loaded<Value> = { value: Value } | { failure: string; refreshes: number };

interface Request {
  /** The address, as JSON. */
  key: string;
  element: Element;
  controller: AbortController;
  onArrival(): void;
}

interface Source<Address, Value> {
  load(address: Address, signal: AbortSignal): Promise<Value>;
  /** How many loads share a connection if they start in one turn. */
  together: number;
  /** How many results are remembered. */
  most: number;
}

/** A browser opens six connections to a server, and calls need some of them. */
const CONNECTIONS = 3;

function isOnScreen({ element }: Request): boolean {
  const { top, bottom } = element.getBoundingClientRect();
  const frame = (element.closest('.scrolled') ?? document.body).getBoundingClientRect();
  return bottom > frame.top && top < frame.bottom;
}

let busyLoaders = 0;

export function isLoadingTiles(): boolean {
  return busyLoaders > 0;
}

class Loader<Address, Value> {
  readonly known = new Map<string, Loaded<Value>>();
  private waiting: Request[] = [];
  private running = 0;
  private isDue = false;

  constructor(private readonly source: Source<Address, Value>) {}

  keep(key: string, loaded: Loaded<Value>): void {
    this.known.delete(key);
    this.known.set(key, loaded);
    for (const oldest of this.known.keys()) {
      if (this.known.size <= this.source.most) break;
      this.known.delete(oldest);
    }
  }

  /** The requests of one render are taken up together. */
  add(request: Request): void {
    this.waiting.push(request);
    if (!this.isDue) queueMicrotask(() => this.admit());
    this.isDue = true;
  }

  private admit(): void {
    this.isDue = false;
    const wanted = this.waiting.filter(({ controller }) => !controller.signal.aborted);
    this.waiting = [...new Set([...wanted.filter(isOnScreen), ...wanted])];
    while (this.running < CONNECTIONS && this.waiting.length > 0) void this.work();
  }

  private async load({ key, controller: { signal }, onArrival }: Request): Promise<void> {
    const { refreshes } = getState();
    try {
      signal.throwIfAborted();
      this.keep(key, { value: await this.source.load(JSON.parse(key), signal) });
    } catch (error) {
      if (isAbort(error)) return;
      this.keep(key, { failure: messageOf(error), refreshes });
    }
    onArrival();
  }

  private async work(): Promise<void> {
    this.running++;
    busyLoaders++;
    while (this.waiting.length > 0)
      await Promise.all(
        this.waiting.splice(0, this.source.together).map((each) => this.load(each)),
      );
    this.running--;
    busyLoaders--;
  }
}

/** Makes a hook that loads what is at an address, for the element that will show it. */
export function loaderOf<Address, Value>(source: Source<Address, Value>) {
  const loader = new Loader(source);
  return function useLoaded(
    address: Address,
    shownIn: RefObject<Element | null>,
  ): Loaded<Value> | undefined {
    const key = JSON.stringify(address);
    const [, setArrived] = useState<Loaded<Value>>();
    const refreshes = useStore((state) => state.refreshes);
    useEffect(() => {
      const present = loader.known.get(key);
      const onArrival = () => setArrived(loader.known.get(key));
      // A file that could not be read may be back.
      const isWorthRetrying = present && 'failure' in present && present.refreshes < refreshes;
      if (present && !isWorthRetrying) return loader.keep(key, present);
      if (!shownIn.current) return;
      const controller = new AbortController();
      loader.add({ key, element: shownIn.current, controller, onArrival });
      return () => controller.abort();
    }, [key, shownIn, refreshes]);
    return loader.known.get(key);
  };
}

/** The body of a media reply. Any status but 200 carries a reason as text. */
export async function fetchMedia(url: string, signal: AbortSignal): Promise<ArrayBuffer> {
  const response = await fetch(url, { signal });
  if (response.status !== 200) throw new Error(await response.text());
  return response.arrayBuffer();
}

/**
 * Loads and caches the thumbnails and waveforms that tiles show. Those on screen are loaded first,
 * and those that have scrolled away are cancelled.
 */
import { useEffect, useState, type RefObject } from 'react';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { getState, useStore } from '../store/store.ts';

/** A loaded value, or why it failed. A failure notes how many refreshes there had been. */
type LoadResult<Value> = { value: Value } | { failure: string; refreshes: number };

interface LoadRequest {
  /** The address, as JSON. */
  key: string;
  element: Element;
  controller: AbortController;
  onArrival(): void;
}

interface LoaderOptions<Address, Value> {
  load(address: Address, signal: AbortSignal): Promise<Value>;
  /** How many loads are started in one turn, and so share a connection. */
  batchSize: number;
  /** How many results are remembered. */
  maxCached: number;
}

/** A browser opens six connections to a server, and calls need some of them. */
const CONNECTIONS = 3;

function isOnScreen({ element }: LoadRequest): boolean {
  const { top, bottom } = element.getBoundingClientRect();
  const frame = (element.closest('.scrolled') ?? document.body).getBoundingClientRect();
  return bottom > frame.top && top < frame.bottom;
}

/** The workers of all loaders that are at work. */
let busyWorkers = 0;

export function isLoadingTiles(): boolean {
  return busyWorkers > 0;
}

class Loader<Address, Value> {
  readonly cache = new Map<string, LoadResult<Value>>();
  private waiting: LoadRequest[] = [];
  private workers = 0;
  private isStartScheduled = false;

  constructor(private readonly options: LoaderOptions<Address, Value>) {}

  /**
   * Caches a result as the most recently used, and drops the least recently used beyond the limit.
   */
  remember(key: string, loaded: LoadResult<Value>): void {
    this.cache.delete(key);
    this.cache.set(key, loaded);
    for (const oldest of this.cache.keys()) {
      if (this.cache.size <= this.options.maxCached) break;
      this.cache.delete(oldest);
    }
  }

  /** Queues a request. Work starts in a microtask, so that those of one render are batched. */
  add(request: LoadRequest): void {
    this.waiting.push(request);
    if (!this.isStartScheduled) queueMicrotask(() => this.startWorkers());
    this.isStartScheduled = true;
  }

  private startWorkers(): void {
    this.isStartScheduled = false;
    const wanted = this.waiting.filter(({ controller }) => !controller.signal.aborted);
    // Those on screen come first. The set drops their second mention.
    this.waiting = [...new Set([...wanted.filter(isOnScreen), ...wanted])];
    while (this.workers < CONNECTIONS && this.waiting.length > 0) void this.work();
  }

  private async load({ key, controller: { signal }, onArrival }: LoadRequest): Promise<void> {
    const { refreshes } = getState();
    try {
      signal.throwIfAborted();
      this.remember(key, { value: await this.options.load(JSON.parse(key), signal) });
    } catch (error) {
      if (isAbort(error)) return;
      this.remember(key, { failure: messageOf(error), refreshes });
    }
    onArrival();
  }

  /** A worker uses one connection, and loads batch after batch until none is waiting. */
  private async work(): Promise<void> {
    this.workers++;
    busyWorkers++;
    while (this.waiting.length > 0) {
      const batch = this.waiting.splice(0, this.options.batchSize);
      await Promise.all(batch.map((request) => this.load(request)));
    }
    this.workers--;
    busyWorkers--;
  }
}

/** Makes a hook that loads what is at an address, for the element that will show it. */
export function loaderOf<Address, Value>(options: LoaderOptions<Address, Value>) {
  const loader = new Loader(options);
  return function useLoaded(
    address: Address,
    shownIn: RefObject<Element | null>,
  ): LoadResult<Value> | undefined {
    const key = JSON.stringify(address);
    // The result is read from the cache. This state only causes a render when it arrives.
    const [, setArrived] = useState<LoadResult<Value>>();
    const refreshes = useStore((state) => state.refreshes);
    useEffect(() => {
      const cached = loader.cache.get(key);
      const onArrival = () => setArrived(loader.cache.get(key));
      // A file that could not be read may be back after a refresh.
      const isWorthRetrying = cached && 'failure' in cached && cached.refreshes < refreshes;
      if (cached && !isWorthRetrying) return loader.remember(key, cached);
      if (!shownIn.current) return;
      const controller = new AbortController();
      loader.add({ key, element: shownIn.current, controller, onArrival });
      return () => controller.abort();
    }, [key, shownIn, refreshes]);
    return loader.cache.get(key);
  };
}

/**
 * Fetches the bytes of a picture or sound. A reply of any status but 200 is thrown as an error,
 * with its body as the message.
 */
export async function fetchMedia(url: string, signal: AbortSignal): Promise<ArrayBuffer> {
  const response = await fetch(url, { signal });
  if (response.status !== 200) throw new Error(await response.text());
  return response.arrayBuffer();
}

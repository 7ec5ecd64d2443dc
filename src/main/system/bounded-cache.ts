/** A map that forgets its least recently used entries once their costs add up to `limit`. */
export class BoundedCache<Value> {
  private readonly entries = new Map<string, { value: Value; cost: number }>();
  private totalCost = 0;

  constructor(private readonly limit: number) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  delete(key: string): void {
    this.totalCost -= this.entries.get(key)?.cost ?? 0;
    this.entries.delete(key);
  }

  /** Stores `value` and returns it. The newest entry always stays, whatever it costs. */
  set(key: string, value: Value, cost = 1): Value {
    this.delete(key);
    this.totalCost += cost;
    for (const oldest of this.entries.keys()) {
      if (this.totalCost <= this.limit) break;
      this.delete(oldest);
    }
    this.entries.set(key, { value, cost });
    return value;
  }
}

/**
 * Returns the cached promise for `key`, or else starts `compute` and caches that. So all who ask
 * for a key share one computation. A failed one is forgotten.
 */
export function getOrCompute<Value>(
  cache: BoundedCache<Promise<Value>>,
  key: string,
  compute: () => Promise<Value>,
  cost = 1,
): Promise<Value> {
  const known = cache.get(key);
  if (known) return known;
  const promise = cache.set(key, compute(), cost);
  promise.catch(() => {
    if (cache.get(key) === promise) cache.delete(key);
  });
  return promise;
}

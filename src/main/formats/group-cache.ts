import { BoundedCache } from '../system/bounded-cache.ts';

/**
 * A cache of decoded parts, such as the buffers of a batch, that forgets a whole group at a time.
 * Reading rows takes each part in turn. If the parts of a group that is larger than the cache could
 * push each other out, every batch of rows would decode them all again.
 */
export class GroupCache<Part> {
  private readonly groups: BoundedCache<{ parts: Map<number, Part>; cost: number }>;

  constructor(limit: number) {
    this.groups = new BoundedCache(limit);
  }

  get(group: string, part: number): Part | undefined {
    return this.groups.get(group)?.parts.get(part);
  }

  set(group: string, part: number, value: Part, cost: number): Part {
    const entry = this.groups.get(group) ?? { parts: new Map<number, Part>(), cost: 0 };
    if (!entry.parts.has(part)) entry.cost += cost;
    entry.parts.set(part, value);
    this.groups.set(group, entry, entry.cost);
    return value;
  }
}

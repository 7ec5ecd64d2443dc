/**
 * Memory for what is read, used and dropped at once. New buffers would have the collector go through
 * the whole heap for every few megabytes, which is a quarter of the time of a scan.
 */
import { BatchMemory } from './batch-memory.ts';

let memory: BatchMemory | undefined;
let depth = 0;

/** `work` must not wait, nor keep or return anything that lies in what `room` gives it. */
export function withScratch<T>(work: () => T): T {
  depth++;
  try {
    return work();
  } finally {
    depth--;
    if (depth === 0) memory?.reset();
  }
}

/** Not cleared. Within `withScratch`, it lasts only as long as that does. */
export function room(size: number): Buffer {
  return depth > 0 ? (memory ??= new BatchMemory()).take(size) : Buffer.allocUnsafe(size);
}

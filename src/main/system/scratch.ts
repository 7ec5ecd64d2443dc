/**
 * Memory for what is read, used and dropped at once. New buffers would have the collector go through
 * the whole heap for every few megabytes, which is a quarter of the time of a scan.
 */
import { BatchMemory } from './batch-memory.ts';

let memory: BatchMemory | undefined;
let depth = 0;

/**
 * Runs `work` with scratch memory, which is reused afterwards. So `work` must be synchronous, and
 * must neither keep nor return anything that lies in that memory.
 */
export function withScratch<T>(work: () => T): T {
  depth++;
  try {
    return work();
  } finally {
    depth--;
    if (depth === 0) memory?.reset();
  }
}

/** An uncleared buffer. Inside `withScratch` it is scratch memory, and elsewhere a new buffer. */
export function scratchBuffer(size: number): Buffer {
  if (depth === 0) return Buffer.allocUnsafe(size);
  memory ??= new BatchMemory();
  return memory.take(size);
}

const BATCH_MEMORY_BYTES = 16 << 20;

/** Holds the files of the batch that is being put together. Reusing it saves faulting in new pages. */
export class BatchMemory {
  private readonly memory = Buffer.allocUnsafe(BATCH_MEMORY_BYTES);
  private used = 0;

  /** Room for a file, which lasts until `reset`. */
  take(size: number): Buffer {
    if (this.used + size > this.memory.length) return Buffer.allocUnsafe(size);
    const start = this.used;
    // The next may be viewed as numbers.
    this.used += Math.ceil(size / 8) * 8;
    return this.memory.subarray(start, start + size);
  }

  reset(): void {
    this.used = 0;
  }
}

const BATCH_MEMORY_BYTES = 16 << 20;

/**
 * One block of memory that holds the files of the batch of rows being put together. Reusing it for
 * each batch saves faulting in new pages.
 */
export class BatchMemory {
  private readonly memory = Buffer.allocUnsafe(BATCH_MEMORY_BYTES);
  private used = 0;

  /** Returns an uncleared buffer of `size` bytes, which is valid until `reset`. */
  take(size: number): Buffer {
    if (this.used + size > this.memory.length) return Buffer.allocUnsafe(size);
    const start = this.used;
    // Rounded up, so that the next buffer is aligned and may be viewed as 64-bit numbers.
    this.used += Math.ceil(size / 8) * 8;
    return this.memory.subarray(start, start + size);
  }

  reset(): void {
    this.used = 0;
  }
}

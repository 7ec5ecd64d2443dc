import type { ByteSource } from '../formats/bytes.ts';

const WINDOW_BYTES = 4096;
/** A real header needs a few hundred reads. This limit ends the walk through a damaged one. */
const MAX_PEEKS = 1_000_000;

/**
 * Reads small fields from anywhere in a file, which it loads a window at a time. Every method
 * throws a RangeError past the end of the file.
 */
export class Peeker {
  readonly size: number;
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;
  private peeks = 0;

  constructor(private readonly source: ByteSource) {
    this.size = source.size;
  }

  /** Moves the window to cover these bytes if need be, and returns where they start in it. */
  private offsetInWindow(at: number, length: number): number {
    this.peeks++;
    if (this.peeks > MAX_PEEKS) throw new RangeError('the header does not end');
    if (at < this.windowStart || at + length > this.windowStart + this.window.length) {
      this.window = this.source.read(
        at,
        Math.max(at + length, Math.min(this.size, at + WINDOW_BYTES)),
      );
      this.windowStart = at;
    }
    return at - this.windowStart;
  }

  /** Reads a big-endian unsigned integer of `width` bytes, which may be 1 to 6. */
  uintBE(at: number, width: number): number {
    const offset = this.offsetInWindow(at, width);
    return this.window.readUIntBE(offset, width);
  }

  /** Reads a little-endian unsigned integer of `width` bytes, which may be 1 to 6. */
  uintLE(at: number, width: number): number {
    const offset = this.offsetInWindow(at, width);
    return this.window.readUIntLE(offset, width);
  }

  text(at: number, length: number, encoding: 'latin1' | 'hex' = 'latin1'): string {
    const offset = this.offsetInWindow(at, length);
    return this.window.toString(encoding, offset, offset + length);
  }
}

/**
 * Returns what `read` finds in `source`, or undefined if it throws a RangeError, as it does where
 * the file is cut off or damaged.
 */
export function peek<T>(source: ByteSource, read: (bytes: Peeker) => T): T | undefined {
  try {
    return read(new Peeker(source));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

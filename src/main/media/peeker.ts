import type { ByteSource } from '../formats/bytes.ts';

export interface StoredSize {
  width: number;
  height: number;
  /** EXIF: 1 is upright, 2 to 8 are mirrored or turned. */
  orientation?: number;
}

const WINDOW_BYTES = 4096;
/** A real header needs a few hundred; this ends the walk of a damaged one. */
const MAX_PEEKS = 1_000_000;

/** Reads small fields from anywhere in a source, a window at a time. Throws RangeError past the end. */
export class Peeker {
  readonly size: number;
  private window: Buffer = Buffer.alloc(0);
  private start = 0;
  private peeks = 0;

  constructor(private readonly source: ByteSource) {
    this.size = source.size;
  }

  private offsetInWindow(at: number, length: number): number {
    if (++this.peeks > MAX_PEEKS) throw new RangeError('the header does not end');
    if (at < this.start || at + length > this.start + this.window.length) {
      this.window = this.source.read(
        at,
        Math.max(at + length, Math.min(this.size, at + WINDOW_BYTES)),
      );
      this.start = at;
    }
    return at - this.start;
  }

  uintBE(at: number, width: number): number {
    const offset = this.offsetInWindow(at, width);
    return this.window.readUIntBE(offset, width);
  }

  uintLE(at: number, width: number): number {
    const offset = this.offsetInWindow(at, width);
    return this.window.readUIntLE(offset, width);
  }

  text(at: number, length: number, encoding: 'latin1' | 'hex' = 'latin1'): string {
    const offset = this.offsetInWindow(at, length);
    return this.window.toString(encoding, offset, offset + length);
  }
}

/** Undefined where the file ends before what `read` looks for. */
export function peek<T>(source: ByteSource, read: (bytes: Peeker) => T): T | undefined {
  try {
    return read(new Peeker(source));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

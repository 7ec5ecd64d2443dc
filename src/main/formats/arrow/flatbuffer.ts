/** Reads the FlatBuffers in which Arrow keeps its metadata, without trusting them. */
import { ByteBuffer } from 'flatbuffers';

/**
 * The stock ByteBuffer reads zeros past its end, so a corrupt length would be believed. This one
 * throws instead.
 */
class CheckedBuffer extends ByteBuffer {
  private check(offset: number, width: number): void {
    if (!(offset >= 0 && offset + width <= this.capacity())) {
      throw new RangeError('its metadata points outside itself');
    }
  }

  override readUint8(offset: number): number {
    this.check(offset, 1);
    return super.readUint8(offset);
  }

  override readUint16(offset: number): number {
    this.check(offset, 2);
    return super.readUint16(offset);
  }

  override readInt32(offset: number): number {
    this.check(offset, 4);
    return super.readInt32(offset);
  }
}

export function flatbuffer(bytes: Uint8Array): ByteBuffer {
  return new CheckedBuffer(bytes);
}

/** Returns `value`, or throws the RangeError of a damaged file if it is missing. */
export function present<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new RangeError('its metadata is incomplete');
  return value;
}

/** Reads a vector item by item, so that its stated length allocates nothing. */
export function vector<T>(length: number, read: (index: number) => T): T[] {
  const items: T[] = [];
  for (let i = 0; i < length; i++) items.push(read(i));
  return items;
}

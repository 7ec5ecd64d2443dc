import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../../shared/errors.ts';
import { errorCode, explain } from '../system/failure.ts';
import { descriptorOf } from '../system/open-files.ts';
import { identityOf } from '../system/paths.ts';
import { room } from '../system/scratch.ts';

/** Anything with a length and a ranged read: a file, part of one, or a binary cell. */
export interface ByteSource {
  size: number;
  /** The file name that a `{bytes, path}` cell carried. */
  path?: string;
  /** Where it is the whole of a file of the user's: that file, which may then be cloned. */
  file?: string;
  /** For a file: what changes whenever it does. */
  identity?: string;
  /** Throws a RangeError for a range that is not all there. */
  read(start?: number, end?: number): Buffer;
}

export interface FileSource extends ByteSource {
  identity: string;
}

function checkRange(start: number, end: number, size: number): void {
  if (!(start >= 0 && start <= end && end <= size)) {
    throw new RangeError(`bytes ${start} to ${end} lie outside the ${size} that are there`);
  }
}

export function asBuffer(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

export function memorySource(bytes: Uint8Array): ByteSource {
  const buffer = asBuffer(bytes);
  return {
    size: buffer.length,
    read(start = 0, end = buffer.length) {
      checkRange(start, end, buffer.length);
      return buffer.subarray(start, end);
    },
  };
}

export function sliceSource(source: ByteSource, offset: number, size: number): ByteSource {
  checkRange(offset, offset + size, source.size);
  return {
    size,
    read(start = 0, end = size) {
      checkRange(start, end, size);
      return source.read(offset + start, offset + end);
    },
  };
}

function changed(path: string, how: string): InputError {
  return new InputError(`${path} was ${how} while it was open. Open it again.`);
}

function openUnchanged(path: string, identity: string): number {
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw errorCode(error) === 'ENOENT' ? changed(path, 'moved or deleted') : explain(error, path);
  }
  if (identityOf(fstatSync(descriptor)) !== identity) {
    closeSync(descriptor);
    throw changed(path, 'changed');
  }
  return descriptor;
}

/** Fills `target` from `position`, and returns how many bytes were there. */
export function readInto(descriptor: number, target: Uint8Array, position: number): number {
  let done = 0;
  while (done < target.length) {
    const wanted = Math.min(target.length - done, 1 << 30);
    const count = readSync(descriptor, target, done, wanted, position + done);
    if (count === 0) break;
    done += count;
  }
  return done;
}

/** With `identity`, refuses a file that is no longer the one that was seen earlier. */
export function fileSource(path: string, identity?: string): FileSource {
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    if (identity && errorCode(error) === 'ENOENT') throw changed(path, 'moved or deleted');
    throw explain(error, path);
  }
  if (!stats.isFile()) throw new InputError(`${path} is not a file. Name a file.`);
  if (identity && identity !== identityOf(stats)) throw changed(path, 'changed');
  const open = () => openUnchanged(path, source.identity);
  const source: FileSource = {
    size: stats.size,
    identity: identityOf(stats),
    read(start = 0, end = source.size) {
      checkRange(start, end, source.size);
      const bytes = room(end - start);
      if (readInto(descriptorOf(source, open), bytes, start) < bytes.length) {
        throw changed(path, 'cut short');
      }
      return bytes;
    },
  };
  return source;
}

export function* blocksOf(source: ByteSource, blockSize = 1 << 20): Generator<Buffer> {
  for (let at = 0; at < source.size; at += blockSize) {
    yield source.read(at, Math.min(source.size, at + blockSize));
  }
}

interface TypedArrayClass<T> {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

/** Views little-endian bytes as numbers. Copies only when they are not aligned. */
export function viewAs<T>(Type: TypedArrayClass<T>, bytes: Uint8Array): T {
  const width = Type.BYTES_PER_ELEMENT;
  const aligned = bytes.byteOffset % width === 0 ? bytes : new Uint8Array(bytes);
  return new Type(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / width));
}

/**
 * Byte sources: the one interface through which files, members of archives and binary cells are
 * read.
 */
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../../shared/errors.ts';
import { errorCode, explainError } from '../system/failure.ts';
import { descriptorOf } from '../system/open-files.ts';
import { identityOf } from '../system/paths.ts';
import { scratchBuffer } from '../system/scratch.ts';

/** Anything with a length and a ranged read: a file, part of one, or a binary cell. */
export interface ByteSource {
  size: number;
  /** The file name that a `{bytes, path}` cell carried. */
  path?: string;
  /**
   * The path of the user's file, if these bytes are the whole of one. That file may then be cloned.
   */
  file?: string;
  /** For a file, a text that changes whenever the file does. */
  identity?: string;
  /** Throws a RangeError for a range that is not all there. */
  read(start?: number, end?: number): Buffer;
}

export interface FileSource extends ByteSource {
  identity: string;
}

/** Systems refuse a longer read, or cut it short. */
export const MAX_READ_BYTES = 1 << 30;

function checkRange(start: number, end: number, size: number): void {
  if (!(start >= 0 && start <= end && end <= size)) {
    throw new RangeError(`bytes ${start} to ${end} lie outside the ${size} that are there`);
  }
}

/** The same memory as a Buffer, without a copy. */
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

/** Part of `source` as a source of its own. Nothing is read yet. */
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

function changedError(path: string, how: string): InputError {
  return new InputError(`${path} was ${how} while it was open. Open it again.`);
}

function openUnchanged(path: string, identity: string): number {
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw errorCode(error) === 'ENOENT'
      ? changedError(path, 'moved or deleted')
      : explainError(error, path);
  }
  if (identityOf(fstatSync(descriptor)) !== identity) {
    closeSync(descriptor);
    throw changedError(path, 'changed');
  }
  return descriptor;
}

/** Fills `target` from `position`, and returns how many bytes were there. */
export function readInto(descriptor: number, target: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < target.length) {
    const wanted = Math.min(target.length - filled, MAX_READ_BYTES);
    const count = readSync(descriptor, target, filled, wanted, position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/**
 * A file on disk as a source. Reading fails once the file has changed. With `identity`, it also
 * refuses a file that is no longer the one that was seen earlier.
 */
export function fileSource(path: string, identity?: string): FileSource {
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    if (identity && errorCode(error) === 'ENOENT') throw changedError(path, 'moved or deleted');
    throw explainError(error, path);
  }
  if (!stats.isFile()) throw new InputError(`${path} is not a file. Name a file.`);
  if (identity && identity !== identityOf(stats)) throw changedError(path, 'changed');
  const open = () => openUnchanged(path, source.identity);
  const source: FileSource = {
    size: stats.size,
    identity: identityOf(stats),
    read(start = 0, end = source.size) {
      checkRange(start, end, source.size);
      const bytes = scratchBuffer(end - start);
      if (readInto(descriptorOf(source, open), bytes, start) < bytes.length) {
        throw changedError(path, 'cut short');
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

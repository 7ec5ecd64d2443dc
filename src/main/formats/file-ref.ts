/** Reads the files of a source, which may lie on disk or inside an archive. */
import { closeSync, openSync, readvSync } from 'node:fs';
import { InputError } from '../../shared/errors.ts';
import { BatchMemory } from '../system/batch-memory.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { withErrorPlace } from '../system/failure.ts';
import { statOf } from '../system/paths.ts';
import { cursorOf, cutOffError, gunzip, type ArchiveCursor } from './archive/cursor.ts';
import { joinBlocks } from './archive/streams.ts';
import { inflateZipMember, readZipMember, type ZipMember } from './archive/zip.ts';
import {
  blocksOf,
  fileSource,
  MAX_READ_BYTES,
  memorySource,
  readInto,
  sliceSource,
  type ByteSource,
} from './bytes.ts';
import type { TextFile } from './text/decode.ts';

/** Says where one file of a source is. It is plain data, so that a task can carry it. */
export interface FileRef {
  /** Its path within the source, with an archive's name as one of the folders. */
  name: string;
  /** The path on disk of the file, or of the archive that holds it. */
  path: string;
  size: number;
  /** When what is at `path` was last changed, in milliseconds. */
  modified: number;
  /** Where it is in its archive, if it is in one. */
  member?: { zip: ZipMember } | { tarOffset: number; gzip: boolean };
}

/** Arrow's limit for one binary value. */
export const MAX_FILE_BYTES = 2 ** 31 - 1;

/** Whether the file is in a gzipped tar, which can only be read from its start. */
export function isInGzip({ member }: FileRef): boolean {
  return member !== undefined && 'gzip' in member && member.gzip;
}

function offsetOf({ member }: FileRef): number {
  return member && 'tarOffset' in member ? member.tarOffset : 0;
}

/**
 * Where this thread stopped in the last gzipped tar that it read. It is kept from task to task, so
 * that a tar whose members are read in order is inflated only once on each thread.
 */
let lastGzip: { key: string; cursor: ArchiveCursor } | undefined;

async function readFromGzip(ref: FileRef): Promise<Buffer> {
  const key = `${ref.modified}:${ref.path}`;
  const canContinue = lastGzip?.key === key && lastGzip.cursor.position <= offsetOf(ref);
  const cursor =
    lastGzip && canContinue ? lastGzip.cursor : cursorOf(ref.path, fileSource(ref.path));
  lastGzip = undefined;
  const bytes = await cursor.read(offsetOf(ref), ref.size);
  if (bytes.length < ref.size) throw cutOffError(ref.path);
  lastGzip = { key, cursor };
  return bytes;
}

const EXTRA_BYTE = Buffer.alloc(1);

/** Reads a file that is in no archive, into `memory` if that is given. */
export function readFromDisk({ path, size }: FileRef, memory?: BatchMemory): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = memory?.take(size) ?? Buffer.allocUnsafe(size);
    // Asking for one byte more than is expected shows a file that has grown. One call usually does.
    let done = size < MAX_READ_BYTES ? readvSync(descriptor, [bytes, EXTRA_BYTE], 0) : -1;
    if (done < size) done = readInto(descriptor, bytes, 0) + readInto(descriptor, EXTRA_BYTE, size);
    if (done !== size) throw new InputError('it changed while it was being read');
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

export async function* blocksOfRef(ref: FileRef): AsyncGenerator<Buffer> {
  const { member } = ref;
  if (member && 'zip' in member) yield* readZipMember(fileSource(ref.path), member.zip);
  else if (isInGzip(ref)) yield await readFromGzip(ref);
  else yield* blocksOf(sliceSource(fileSource(ref.path), offsetOf(ref), ref.size));
}

export async function readRef(ref: FileRef, memory?: BatchMemory): Promise<Buffer> {
  if (ref.size > MAX_FILE_BYTES) throw new InputError('it is past the limit of 2 GiB for one file');
  return ref.member ? joinBlocks(blocksOfRef(ref)) : readFromDisk(ref, memory);
}

/** Sorts `refs` into the order in which reading them costs one pass through each archive. */
export function inStoredOrder(refs: FileRef[]): FileRef[] {
  return [...refs].sort((a, b) => {
    if (a.path === b.path) return offsetOf(a) - offsetOf(b);
    return a.path < b.path ? -1 : 1;
  });
}

/**
 * Returns a function that reads any of `refs`, in any order. Those in gzipped tars are read now, in
 * their stored order.
 */
export async function readerFor(
  refs: FileRef[],
  memory: BatchMemory,
): Promise<(ref: FileRef) => Promise<Buffer>> {
  const readAhead = new Map<string, Buffer>();
  const keyOf = (ref: FileRef) => `${offsetOf(ref)}:${ref.path}`;
  for (const ref of inStoredOrder(refs.filter(isInGzip))) {
    if (!readAhead.has(keyOf(ref)) && ref.size <= MAX_FILE_BYTES)
      readAhead.set(keyOf(ref), await readRef(ref));
  }
  return async (ref) => {
    const bytes = isInGzip(ref) ? readAhead.get(keyOf(ref)) : undefined;
    return bytes ?? readRef(ref, memory);
  };
}

/** A file as text to be decoded. One whose name ends in `.gz` is inflated. */
export function textOfRef(ref: FileRef): TextFile {
  // Text is read more than once, and a second reading would inflate a gzipped tar from its start.
  let inflatedOnce: Buffer | undefined;
  async function* blocks() {
    try {
      if (isInGzip(ref)) {
        inflatedOnce ??= await readFromGzip(ref);
        yield inflatedOnce;
      } else {
        yield* blocksOfRef(ref);
      }
    } catch (error) {
      throw error instanceof InputError && ref.member
        ? new InputError(`${ref.name}: ${error.message}`)
        : error;
    }
  }
  return {
    name: ref.name,
    open: /\.gz$/i.test(ref.name) ? () => gunzip(ref.name, blocks(), ref.size) : blocks,
  };
}

/**
 * The zip members inflated lately, since a header and then the whole of one member are often read
 * in turn.
 */
const inflated = new BoundedCache<Buffer>(64 << 20);

function openRef(ref: FileRef, identity: string): ByteSource {
  const { member, path, size } = ref;
  const stats = statOf(path);
  if (stats?.mtimeMs !== ref.modified || (!member && stats.size !== size)) {
    const how = stats ? 'has changed since it was listed' : 'is not there now';
    throw new InputError(`${path} ${how}. Refresh, or open it again.`);
  }
  const file = fileSource(path);
  if (!member || !('zip' in member)) return sliceSource(file, offsetOf(ref), size);
  const known = inflated.get(identity);
  if (known) return memorySource(known);
  const bytes = withErrorPlace(ref.name, () => inflateZipMember(file, member.zip));
  return memorySource(inflated.set(identity, bytes, size));
}

/**
 * A file as a byte source, which touches the disk only when it is read. It cannot reach into a
 * gzipped tar.
 */
export function sourceOfRef(ref: FileRef): ByteSource {
  const identity = [ref.path, ref.name, ref.size, ref.modified].join('\0');
  let file: ByteSource | undefined;
  return {
    size: ref.size,
    identity,
    file: ref.member ? undefined : ref.path,
    read(start, end) {
      const opened = file ?? openRef(ref, identity);
      // An inflated member is not held on to, since a batch of rows would hold a thousand.
      if (!ref.member || !('zip' in ref.member)) file = opened;
      return opened.read(start, end);
    },
  };
}

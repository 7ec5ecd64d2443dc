/** Reads the files of a source, which may lie on disk or inside an archive. */
import { closeSync, openSync, readvSync } from 'node:fs';
import { InputError } from '../../shared/errors.ts';
import { BatchMemory } from '../system/batch-memory.ts';
import { BoundedCache } from '../system/bounded-cache.ts';
import { within } from '../system/failure.ts';
import { statOf } from '../system/paths.ts';
import { cursorOf, cutOff, gunzip, type Cursor } from './archive/cursor.ts';
import { gather } from './archive/streams.ts';
import { inflateZipMember, readZipMember, type ZipMember } from './archive/zip.ts';
import {
  blocksOf,
  fileSource,
  memorySource,
  readInto,
  sliceSource,
  type ByteSource,
} from './bytes.ts';
import type { TextFile } from './text/decode.ts';

/** Plain data, so that a task can carry it. */
export interface FileRef {
  /** Its path within the source, with an archive's name as one of the folders. */
  name: string;
  /** The file on disk that is it, or holds it. */
  path: string;
  size: number;
  modified: number;
  member?: { zip: ZipMember } | { tarOffset: number; gzip: boolean };
}

/** Arrow's limit for one binary value. */
export const MAX_FILE_BYTES = 2 ** 31 - 1;

export function isInGzip({ member }: FileRef): boolean {
  return member !== undefined && 'gzip' in member && member.gzip;
}

function offsetOf({ member }: FileRef): number {
  return member && 'tarOffset' in member ? member.tarOffset : 0;
}

/** Kept from task to task, so that a tar.gz whose order is the rows' is inflated once per thread. */
let resting: { key: string; cursor: Cursor } | undefined;

async function readFromGzip(ref: FileRef): Promise<Buffer> {
  const key = `${ref.modified}:${ref.path}`;
  const canContinue = resting?.key === key && resting.cursor.position <= offsetOf(ref);
  const cursor = resting && canContinue ? resting.cursor : cursorOf(ref.path, fileSource(ref.path));
  resting = undefined;
  const bytes = await cursor.read(offsetOf(ref), ref.size);
  if (bytes.length < ref.size) throw cutOff(ref.path);
  resting = { key, cursor };
  return bytes;
}

/** Systems cut a longer read short. */
const MAX_READ_BYTES = 1 << 30;
const ONE_MORE = Buffer.alloc(1);

export function readFromDisk({ path, size }: FileRef, memory?: BatchMemory): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    // One byte more than is expected shows a file that has grown.
    const bytes = memory?.take(size) ?? Buffer.allocUnsafe(size);
    let done = size < MAX_READ_BYTES ? readvSync(descriptor, [bytes, ONE_MORE], 0) : -1;
    if (done < size) done = readInto(descriptor, bytes, 0) + readInto(descriptor, ONE_MORE, size);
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
  return ref.member ? gather(blocksOfRef(ref)) : readFromDisk(ref, memory);
}

/** The order in which reading `refs` costs one pass through each archive. */
export function inStoredOrder(refs: FileRef[]): FileRef[] {
  return [...refs].sort((a, b) =>
    a.path === b.path ? offsetOf(a) - offsetOf(b) : a.path < b.path ? -1 : 1,
  );
}

/** Reads ahead those of `refs` that cannot be reached at random, and returns a reader for all. */
export async function readerFor(
  refs: FileRef[],
  memory: BatchMemory,
): Promise<(ref: FileRef) => Promise<Buffer>> {
  const held = new Map<string, Buffer>();
  const keyOf = (ref: FileRef) => `${offsetOf(ref)}:${ref.path}`;
  for (const ref of inStoredOrder(refs.filter(isInGzip))) {
    if (!held.has(keyOf(ref)) && ref.size <= MAX_FILE_BYTES)
      held.set(keyOf(ref), await readRef(ref));
  }
  return async (ref) => (isInGzip(ref) && held.get(keyOf(ref))) || readRef(ref, memory);
}

export function textOfRef(ref: FileRef): TextFile {
  // Text is read more than once, and a second reading would inflate a gzipped tar from its start.
  let held: Buffer | undefined;
  async function* blocks() {
    try {
      if (isInGzip(ref)) yield (held ??= await readFromGzip(ref));
      else yield* blocksOfRef(ref);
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

/** A header and then the whole of one member are often read in turn. */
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
  const inflate = () => within(ref.name, () => inflateZipMember(file, member.zip));
  return memorySource(inflated.get(identity) ?? inflated.set(identity, inflate(), size));
}

/** Touches nothing until it is read. It cannot reach into a gzipped tar. */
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

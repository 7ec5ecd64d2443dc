/** Forward-only reading, which a plain file does by seeking and a gzipped one by inflating. */
import { createGunzip } from 'node:zlib';
import { InputError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { blocksOf, type ByteSource } from '../bytes.ts';
import { pipeThrough } from './streams.ts';

/** Reads the unpacked bytes of an archive, forwards only. */
export interface ArchiveCursor {
  position: number;
  /**
   * Reads `length` bytes from `at`, which is never before `position`. It gives fewer if the data
   * ends.
   */
  read(at: number, length: number): Promise<Buffer>;
}

/**
 * Media hardly compresses, and text by about ten times, so only a bomb expands past both of these.
 */
const ALWAYS_ALLOWED_BYTES = 1e9;
const MAX_RATIO = 200;

const GZIP_MAGIC = 0x1f8b;

/** Throws if `packed` bytes have expanded to more than any honest file would. */
export function checkExpansion(name: string, packed: number, expanded: number): void {
  if (expanded <= Math.max(ALWAYS_ALLOWED_BYTES, packed * MAX_RATIO)) return;
  throw new InputError(
    `${name} expands from ${formatBytes(packed)} past the limit of ${MAX_RATIO} times its size. ` +
      'If you trust it, unpack it yourself.',
  );
}

/** The error for an archive that ends early or is damaged. */
export function cutOffError(name: string): InputError {
  return new InputError(`${name} is cut off or damaged. Copy or download it again.`);
}

export function isGzip(source: ByteSource): boolean {
  return source.size > 2 && source.read(0, 2).readUInt16BE() === GZIP_MAGIC;
}

/** Inflates gzipped blocks. `name` names the file in errors. */
export async function* gunzip(
  name: string,
  packed: AsyncIterable<Buffer> | Iterable<Buffer>,
  packedSize: number,
): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const block of pipeThrough(packed, createGunzip({ chunkSize: 1 << 20 }))) {
      size += block.length;
      checkExpansion(name, packedSize, size);
      yield block;
    }
  } catch (error) {
    throw error instanceof InputError ? error : cutOffError(name);
  }
}

function inflatingCursor(blocks: AsyncIterator<Buffer>): ArchiveCursor {
  let block: Buffer = Buffer.alloc(0);
  return {
    position: 0,
    async read(at, length) {
      const pieces: Buffer[] = [];
      while (this.position < at + length) {
        if (block.length === 0) {
          const next = await blocks.next();
          if (next.done) break;
          block = next.value;
        }
        const isSkipping = this.position < at;
        const stop = isSkipping ? at : at + length;
        const piece = block.subarray(0, stop - this.position);
        if (!isSkipping) pieces.push(piece);
        block = block.subarray(piece.length);
        this.position += piece.length;
      }
      return Buffer.concat(pieces);
    },
  };
}

export function cursorOf(name: string, source: ByteSource): ArchiveCursor {
  if (isGzip(source)) return inflatingCursor(gunzip(name, blocksOf(source), source.size));
  const clamp = (at: number) => Math.min(at, source.size);
  return { position: 0, read: async (at, length) => source.read(clamp(at), clamp(at + length)) };
}

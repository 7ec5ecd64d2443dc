/** Forward-only reading, which a plain file does by seeking and a gzipped one by inflating. */
import { createGunzip } from 'node:zlib';
import { InputError } from '../../../shared/errors.ts';
import { formatBytes } from '../../../shared/wording.ts';
import { blocksOf, type ByteSource } from '../bytes.ts';
import { pipeThrough } from './streams.ts';

export interface Cursor {
  position: number;
  /** Fewer than `length` bytes means that the data ended. `at` is never before `position`. */
  read(at: number, length: number): Promise<Buffer>;
}

/** Media hardly compresses and text by about ten, so only a bomb passes both of these. */
const FREE_EXPANSION = 1e9;
const MAX_RATIO = 200;

export function checkExpansion(name: string, packed: number, expanded: number): void {
  if (expanded <= Math.max(FREE_EXPANSION, packed * MAX_RATIO)) return;
  throw new InputError(
    `${name} expands from ${formatBytes(packed)} past the limit of ${MAX_RATIO} times its size. ` +
      'If you trust it, unpack it yourself.',
  );
}

export function cutOff(name: string): InputError {
  return new InputError(`${name} is cut off or damaged. Copy or download it again.`);
}

export function isGzip(source: ByteSource): boolean {
  return source.size > 2 && source.read(0, 2).readUInt16BE() === 0x1f8b;
}

export async function* gunzip(
  name: string,
  packed: AsyncIterable<Buffer> | Iterable<Buffer>,
  packedSize: number,
): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const block of pipeThrough(packed, createGunzip({ chunkSize: 1 << 20 }))) {
      checkExpansion(name, packedSize, (size += block.length));
      yield block;
    }
  } catch (error) {
    throw error instanceof InputError ? error : cutOff(name);
  }
}

function inflatingCursor(blocks: AsyncIterator<Buffer>): Cursor {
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
        const piece = block.subarray(0, (this.position < at ? at : at + length) - this.position);
        if (this.position >= at) pieces.push(piece);
        block = block.subarray(piece.length);
        this.position += piece.length;
      }
      return Buffer.concat(pieces);
    },
  };
}

export function cursorOf(name: string, source: ByteSource): Cursor {
  if (isGzip(source)) return inflatingCursor(gunzip(name, blocksOf(source), source.size));
  const clamp = (at: number) => Math.min(at, source.size);
  return { position: 0, read: async (at, length) => source.read(clamp(at), clamp(at + length)) };
}

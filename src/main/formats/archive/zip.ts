/** Reads zip archives in place: yauzl lists them, and a member is one ranged read. */
import { createInflateRaw, inflateRawSync } from 'node:zlib';
import type { Entry } from 'yauzl';
import { InputError, messageOf } from '../../../shared/errors.ts';
import { blocksOf, sliceSource, type ByteSource } from '../bytes.ts';
import { crc32 } from './crc32.ts';
import { pipeThrough } from './streams.ts';

/** What a zip's directory says of one file, which is all that reading it takes. */
export interface ZipMember {
  name: string;
  size: number;
  headerOffset: number;
  packedSize: number;
  method: number;
  crc: number;
  encrypted: boolean;
  isLink: boolean;
}

/**
 * A member as it is listed. `legacyName` has the bytes of a name that is in a code page which the
 * archive does not state.
 */
export type ListedZipMember = ZipMember & { legacyName?: Buffer };

const STORED = 0;
const DEFLATED = 8;
const UTF8_FLAG = 0x800;
/** The top four bits of a Unix mode, for a symbolic link. */
const UNIX_LINK_TYPE = 0o12;
const LOCAL_HEADER_BYTES = 30;
/** Deflate cannot do better, so a member that claims to is damaged. */
const MAX_DEFLATE_RATIO = 1032;

/** Lists the members of a zip. `name` names it in errors. */
export async function listZip(source: ByteSource, name: string): Promise<ListedZipMember[]> {
  const { default: yauzl } = await import('yauzl');
  class Reader extends yauzl.RandomAccessReader {
    override read(
      into: Buffer,
      at: number,
      length: number,
      position: number,
      done: (error: Error | null) => void,
    ) {
      try {
        source.read(position, position + length).copy(into, at);
        queueMicrotask(() => done(null));
      } catch (error) {
        // Never at once: yauzl would emit it before there is a listener.
        queueMicrotask(() => done(new Error(messageOf(error))));
      }
    }
  }
  const members: ListedZipMember[] = [];
  const options = { decodeStrings: false, lazyEntries: false, validateEntrySizes: false };
  return new Promise((resolve, reject) => {
    const fail = () =>
      reject(
        new InputError(`${name} is cut off or is not a zip archive. Copy or download it again.`),
      );
    yauzl.fromRandomAccessReader(new Reader(), source.size, options, (error, zip) => {
      if (error) return fail();
      zip.on('error', fail).on('end', () => resolve(members));
      zip.on('entry', (entry: Entry) => {
        const { generalPurposeBitFlag: flags, fileNameRaw, extraFields } = entry;
        const [stated, asUtf8] = [flags, flags | UTF8_FLAG].map((each) =>
          yauzl.getFileNameLowLevel(each, fileNameRaw, extraFields, false),
        );
        members.push({
          // macOS and Linux write UTF-8 names without always setting the flag that says so.
          name: asUtf8,
          ...(stated !== asUtf8 && { legacyName: Buffer.from(fileNameRaw) }),
          size: entry.uncompressedSize,
          headerOffset: entry.relativeOffsetOfLocalHeader,
          packedSize: entry.compressedSize,
          method: entry.compressionMethod,
          crc: entry.crc32,
          encrypted: entry.isEncrypted(),
          isLink: entry.externalFileAttributes >>> 28 === UNIX_LINK_TYPE,
        });
      });
    });
  });
}

function damagedError(): InputError {
  return new InputError('it is damaged inside its archive; copy or download the archive again');
}

/** A member's bytes as they lie in the archive, after its local header. */
function packedBytes(source: ByteSource, member: ZipMember): ByteSource {
  if (member.encrypted) throw new InputError('it is encrypted; unpack the archive first');
  if (member.method !== STORED && member.method !== DEFLATED) {
    throw new InputError(`it is packed with zip method ${member.method}; unpack the archive first`);
  }
  if (member.size > (member.packedSize + 16) * MAX_DEFLATE_RATIO) throw new RangeError();
  const headerEnd = member.headerOffset + LOCAL_HEADER_BYTES;
  const header = source.read(member.headerOffset, headerEnd);
  const nameBytes = header.readUInt16LE(26);
  const extraBytes = header.readUInt16LE(28);
  return sliceSource(source, headerEnd + nameBytes + extraBytes, member.packedSize);
}

/**
 * Yields a member's bytes. It never yields more than the stated size, and checks the CRC at the
 * end.
 */
export async function* readZipMember(
  source: ByteSource,
  member: ZipMember,
): AsyncGenerator<Buffer> {
  let size = 0;
  let crc = 0;
  try {
    const packed = blocksOf(packedBytes(source, member));
    const chunkSize = Math.max(64, Math.min(member.size + 1, 1 << 20));
    const blocks: AsyncIterable<Buffer> | Iterable<Buffer> =
      member.method === STORED ? packed : pipeThrough(packed, createInflateRaw({ chunkSize }));
    for await (const block of blocks) {
      size += block.length;
      if (size > member.size) break;
      crc = crc32(block, crc);
      yield block;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw damagedError();
  }
  if (size !== member.size || crc !== member.crc) throw damagedError();
}

/**
 * Reads a whole member synchronously, with the same checks, for a cell whose bytes are asked for.
 */
export function inflateZipMember(source: ByteSource, member: ZipMember): Buffer {
  try {
    const packed = packedBytes(source, member).read();
    const maxOutputLength = Math.max(1, member.size);
    const bytes = member.method === STORED ? packed : inflateRawSync(packed, { maxOutputLength });
    if (bytes.length === member.size && crc32(bytes, 0) === member.crc) return bytes;
  } catch (error) {
    if (error instanceof InputError) throw error;
  }
  throw damagedError();
}

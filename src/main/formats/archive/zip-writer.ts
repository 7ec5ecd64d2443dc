/** Writes an uncompressed zip synchronously, with Zip64 fields only where a size needs them. */
import type { OutputFile } from '../../system/output.ts';
import { crc32 } from './crc32.ts';

export interface ZipEntry {
  name: string;
  size: number;
  /** A block may be overwritten once the next is asked for. */
  blocks: Iterable<Uint8Array>;
}

const OVERFLOW = 0xffffffff;
const VERSION = 45;
/** 1 January 1980, so that the same entries give the same bytes. */
const DOS_DATE = 0x21;

/** Little-endian integers, each given with its width in bytes. */
function record(...fields: [width: 2 | 4 | 8, value: number][]): Buffer {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(width === 4 ? Math.min(value, OVERFLOW) : value));
      return bytes.subarray(0, width);
    }),
  );
}

function zip64Field(values: number[]): Buffer {
  const large = values.filter((value) => value >= OVERFLOW);
  if (large.length === 0) return Buffer.alloc(0);
  return Buffer.concat([
    record([2, 1], [2, large.length * 8]),
    ...large.map((v) => record([8, v])),
  ]);
}

/** The fields that a local header and a directory entry share. */
function description(name: Buffer, size: number, crc: number, extra: Buffer): Buffer {
  const timeAndCrc = record([2, VERSION], [2, 0x800], [2, 0], [2, 0], [2, DOS_DATE], [4, crc]);
  return Buffer.concat([
    timeAndCrc,
    record([4, size], [4, size], [2, name.length], [2, extra.length]),
  ]);
}

export function writeZip(output: OutputFile, entries: Iterable<ZipEntry>): void {
  const directory: Buffer[] = [];
  for (const { name: text, size, blocks } of entries) {
    const name = Buffer.from(text);
    const offset = output.size;
    const extra = zip64Field([size, size]);
    output.write(
      Buffer.concat([record([4, 0x04034b50]), description(name, size, 0, extra), name, extra]),
    );
    let crc = 0;
    for (const block of blocks) {
      crc = crc32(block, crc);
      output.write(block);
    }
    output.patch(offset + 14, record([4, crc]));
    const fullExtra = zip64Field([size, size, offset]);
    const start = record([4, 0x02014b50], [2, VERSION]);
    const end = record([2, 0], [2, 0], [2, 0], [4, 0], [4, offset]);
    directory.push(
      Buffer.concat([start, description(name, size, crc, fullExtra), end, name, fullExtra]),
    );
  }
  const count = directory.length;
  const start = output.size;
  directory.forEach((entry) => output.write(entry));
  const size = output.size - start;
  const end = output.size;
  if (end >= OVERFLOW) {
    output.write(record([4, 0x06064b50], [8, 44], [2, VERSION], [2, VERSION], [4, 0], [4, 0]));
    output.write(record([8, count], [8, count], [8, size], [8, start]));
    output.write(record([4, 0x07064b50], [4, 0], [8, end], [4, 1]));
  }
  output.write(
    record([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, size], [4, start], [2, 0]),
  );
}

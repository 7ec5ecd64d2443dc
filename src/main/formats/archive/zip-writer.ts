/** Writes an uncompressed zip synchronously, with Zip64 fields only where a size needs them. */
import type { OutputFile } from '../../system/output.ts';
import { crc32 } from './crc32.ts';

/** A file to put in a zip. */
export interface ZipEntry {
  name: string;
  size: number;
  /** Its bytes. A block may be overwritten once the next is asked for. */
  blocks: Iterable<Uint8Array>;
}

/** What a 32-bit field holds when its value is in a Zip64 field instead. */
const OVERFLOW = 0xffffffff;
/** Version 4.5 of the format, which brought Zip64. */
const VERSION = 45;
const UTF8_FLAG = 0x800;
const STORED = 0;
/** 1 January 1980, so that the same entries give the same bytes. */
const DOS_DATE = 0x21;
const ZIP64_FIELD_ID = 1;
/** Where the CRC lies in a local header. */
const CRC_OFFSET = 14;

const SIGNATURES = {
  localHeader: 0x04034b50,
  directoryEntry: 0x02014b50,
  zip64End: 0x06064b50,
  zip64Locator: 0x07064b50,
  end: 0x06054b50,
};

function uint64(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes;
}

function uint32(value: number): Buffer {
  return uint64(Math.min(value, OVERFLOW)).subarray(0, 4);
}

function uint16(value: number): Buffer {
  return uint64(value).subarray(0, 2);
}

/** The extra field for those of `values` that do not fit in 32 bits. It is empty if all do. */
function zip64Field(values: number[]): Buffer {
  const large = values.filter((value) => value >= OVERFLOW);
  if (large.length === 0) return Buffer.alloc(0);
  return Buffer.concat([uint16(ZIP64_FIELD_ID), uint16(large.length * 8), ...large.map(uint64)]);
}

/** The fields that a local header and a directory entry share. */
function commonFields(name: Buffer, size: number, crc: number, extra: Buffer): Buffer {
  return Buffer.concat([
    uint16(VERSION),
    uint16(UTF8_FLAG),
    uint16(STORED),
    uint16(0), // The time of day
    uint16(DOS_DATE),
    uint32(crc),
    uint32(size), // Packed
    uint32(size), // Unpacked
    uint16(name.length),
    uint16(extra.length),
  ]);
}

/** Its CRC is left as 0, to be patched once the bytes have been written. */
function localHeader(name: Buffer, size: number): Buffer {
  const extra = zip64Field([size, size]);
  const fields = commonFields(name, size, 0, extra);
  return Buffer.concat([uint32(SIGNATURES.localHeader), fields, name, extra]);
}

function directoryEntry(name: Buffer, size: number, crc: number, offset: number): Buffer {
  const extra = zip64Field([size, size, offset]);
  return Buffer.concat([
    uint32(SIGNATURES.directoryEntry),
    uint16(VERSION),
    commonFields(name, size, crc, extra),
    uint16(0), // The length of its comment
    uint16(0), // Its disk
    uint16(0), // Internal attributes
    uint32(0), // External attributes
    uint32(offset),
    name,
    extra,
  ]);
}

/** How many entries the central directory has, and where it lies. */
interface Directory {
  count: number;
  start: number;
  size: number;
}

/** Zip64's end record, which comes right after the directory, and the locator that points to it. */
function zip64End({ count, start, size }: Directory): Buffer {
  return Buffer.concat([
    uint32(SIGNATURES.zip64End),
    uint64(44), // The length of the rest of this record
    uint16(VERSION), // Made by
    uint16(VERSION), // Needed to read it
    uint32(0), // This disk
    uint32(0), // The directory's disk
    uint64(count), // On this disk
    uint64(count), // In all
    uint64(size),
    uint64(start),
    uint32(SIGNATURES.zip64Locator),
    uint32(0), // The end record's disk
    uint64(start + size),
    uint32(1), // The number of disks
  ]);
}

function endRecord({ count, start, size }: Directory): Buffer {
  return Buffer.concat([
    uint32(SIGNATURES.end),
    uint16(0), // This disk
    uint16(0), // The directory's disk
    uint16(count), // On this disk
    uint16(count), // In all
    uint32(size),
    uint32(start),
    uint16(0), // The length of the archive's comment
  ]);
}

/** Writes one member, and returns its entry for the directory. */
function writeMember(output: OutputFile, entry: ZipEntry): Buffer {
  const name = Buffer.from(entry.name);
  const offset = output.size;
  output.write(localHeader(name, entry.size));
  let crc = 0;
  for (const block of entry.blocks) {
    crc = crc32(block, crc);
    output.write(block);
  }
  output.patch(offset + CRC_OFFSET, uint32(crc));
  return directoryEntry(name, entry.size, crc, offset);
}

export function writeZip(output: OutputFile, entries: Iterable<ZipEntry>): void {
  const directoryEntries = Array.from(entries, (entry) => writeMember(output, entry));
  const start = output.size;
  directoryEntries.forEach((entry) => output.write(entry));
  const directory = { count: directoryEntries.length, start, size: output.size - start };
  if (output.size >= OVERFLOW) output.write(zip64End(directory));
  output.write(endRecord(directory));
}

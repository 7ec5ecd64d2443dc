/** What a picture's header and last bytes say of it besides its size, without decoding it. */
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { heifSampleFormat } from './heif-header.ts';
import { jpegFrameAt, tiffTags, type ImageHeader } from './image-header.ts';
import { isLosslessJxl, jxlHeader } from './jxl-header.ts';
import { peek, Peeker } from './peeker.ts';
import type { SampleFormat } from './raw-tiff.ts';

const WEBP_FIRST_CHUNK_AT = 12;
const TIFF_COMPRESSION_TAG = 259;
/** Phones put notes of their own after a JPEG's end. */
const JPEG_TRAILER_BYTES = 4096;

function webpChunks(bytes: Peeker): string[] {
  const names: string[] = [];
  const end = 8 + bytes.uintLE(4, 4);
  for (let at = WEBP_FIRST_CHUNK_AT; at + 8 <= end;) {
    names.push(bytes.text(at, 4));
    at += 8 + 2 * Math.ceil(bytes.uintLE(at + 4, 4) / 2);
  }
  return names;
}

export function isLossless(file: Buffer | ByteSource, { format }: ImageHeader): boolean {
  const source = Buffer.isBuffer(file) ? memorySource(file) : file;
  if (format === 'webp') return peek(source, webpChunks)?.includes('VP8L') ?? false;
  if (format === 'jxl') return peek(source, isLosslessJxl) ?? false;
  return format !== 'jpeg' && format !== 'avif' && format !== 'heic';
}

/** What a HEIC or JPEG XL stores, which sharp cannot tell. Undefined for the other formats. */
export function storedSampleFormat(
  bytes: Buffer,
  { format }: ImageHeader,
): SampleFormat | undefined {
  if (format === 'heic') return peek(memorySource(bytes), heifSampleFormat);
  return format === 'jxl' ? peek(memorySource(bytes), jxlHeader) : undefined;
}

function isOpaqueEightBitPng(bytes: Peeker): boolean {
  const bitDepth = bytes.uintBE(24, 1);
  const hasAlphaChannel = (bytes.uintBE(25, 1) & 4) > 0;
  if (bitDepth > 8 || hasAlphaChannel) return false;
  for (let at = 8; bytes.text(at + 4, 4) !== 'IDAT'; at += 12 + bytes.uintBE(at, 4))
    if (bytes.text(at + 4, 4) === 'tRNS') return false;
  return true;
}

/** True if it has 8 bits and no transparency. False only says that a decoder has to look. */
export function isPlain(source: ByteSource, { format }: ImageHeader): boolean {
  const tests = {
    jpeg: (bytes: Peeker) => bytes.uintBE((jpegFrameAt(bytes)?.at ?? bytes.size) + 4, 1) === 8,
    png: isOpaqueEightBitPng,
    webp: (bytes: Peeker) => webpChunks(bytes).every((name) => !/ALPH|VP8L|ANIM/.test(name)),
  };
  const isTested = format === 'jpeg' || format === 'png' || format === 'webp';
  return isTested && peek(source, tests[format]) === true;
}

/** True if it is there to its last marker. False only says that a decoder has to look. */
export function looksWhole(source: ByteSource, { format }: ImageHeader): boolean {
  const isWhole = peek(source, (bytes) => {
    if (format === 'png') return bytes.text(bytes.size - 8, 4) === 'IEND';
    if (format === 'webp') return 8 + bytes.uintLE(4, 4) <= bytes.size;
    if (format !== 'jpeg') return false;
    // A thumbnail has an end marker too, but lies before the frame.
    const from = Math.max(jpegFrameAt(bytes)?.at ?? 0, bytes.size - JPEG_TRAILER_BYTES);
    return bytes.text(from, bytes.size - from).includes('\xff\xd9');
  });
  return isWhole === true;
}

/** By its number in the TIFF standard, where 1 is none. */
export function tiffCompression(source: ByteSource): number {
  return peek(source, (bytes) => tiffTags(bytes, 0).get(TIFF_COMPRESSION_TAG)) ?? 1;
}

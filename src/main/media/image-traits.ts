/** What a picture's header and last bytes say of it besides its size, without decoding it. */
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { heifSampleFormat } from './heif-header.ts';
import { jpegFrameAt, nextWebpChunk, PNG_HEADER, type ImageHeader } from './image-header.ts';
import { isLosslessJxl, jxlHeader } from './jxl-header.ts';
import { peek, type Peeker } from './peeker.ts';
import type { SampleFormat } from './stored-picture.ts';
import { TIFF_TAGS, tiffTags } from './tiff-tags.ts';

const WEBP_FIRST_CHUNK_AT = 12;
const PNG_ALPHA_FLAG = 4;
/** Phones put notes of their own after a JPEG's end. */
const JPEG_TRAILER_BYTES = 4096;

function webpChunkNames(bytes: Peeker): string[] {
  const names: string[] = [];
  const end = 8 + bytes.uintLE(4, 4);
  for (let at = WEBP_FIRST_CHUNK_AT; at + 8 <= end; at = nextWebpChunk(bytes, at))
    names.push(bytes.text(at, 4));
  return names;
}

export function isLossless(file: Buffer | ByteSource, { format }: ImageHeader): boolean {
  const source = Buffer.isBuffer(file) ? memorySource(file) : file;
  if (format === 'webp') return peek(source, webpChunkNames)?.includes('VP8L') ?? false;
  if (format === 'jxl') return peek(source, isLosslessJxl) ?? false;
  return format !== 'jpeg' && format !== 'avif' && format !== 'heic';
}

/**
 * Returns what a HEIC or JPEG XL stores of each pixel, which sharp cannot tell. The other formats
 * give undefined.
 */
export function storedSampleFormat(
  bytes: Buffer,
  { format }: ImageHeader,
): SampleFormat | undefined {
  if (format === 'heic') return peek(memorySource(bytes), heifSampleFormat);
  return format === 'jxl' ? peek(memorySource(bytes), jxlHeader) : undefined;
}

function isOpaqueEightBitPng(bytes: Peeker): boolean {
  const bitDepth = bytes.uintBE(PNG_HEADER.bitDepthAt, 1);
  const hasAlphaChannel = (bytes.uintBE(PNG_HEADER.colourTypeAt, 1) & PNG_ALPHA_FLAG) > 0;
  if (bitDepth > 8 || hasAlphaChannel) return false;
  for (let at = 8; bytes.text(at + 4, 4) !== 'IDAT'; at += 12 + bytes.uintBE(at, 4))
    if (bytes.text(at + 4, 4) === 'tRNS') return false;
  return true;
}

function isEightBitJpeg(bytes: Peeker): boolean {
  const frame = jpegFrameAt(bytes);
  return frame !== undefined && bytes.uintBE(frame.at + 4, 1) === 8;
}

function isOpaqueWebp(bytes: Peeker): boolean {
  return webpChunkNames(bytes).every((name) => !/ALPH|VP8L|ANIM/.test(name));
}

/**
 * True if the header shows that the picture has 8 bits and no transparency. False only says that a
 * decoder has to look.
 */
export function isOpaqueEightBit(source: ByteSource, { format }: ImageHeader): boolean {
  if (format === 'jpeg') return peek(source, isEightBitJpeg) ?? false;
  if (format === 'png') return peek(source, isOpaqueEightBitPng) ?? false;
  if (format === 'webp') return peek(source, isOpaqueWebp) ?? false;
  return false;
}

/** True if the file reaches to its last marker. False only says that a decoder has to look. */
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

/** Returns a TIFF's compression by its number in the standard, where 1 is none. */
export function tiffCompression(source: ByteSource): number {
  return peek(source, (bytes) => tiffTags(bytes, 0).get(TIFF_TAGS.compression)) ?? 1;
}

/** What a picture's header and last bytes say of it besides its size, without decoding it. */
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import type { ImageHeader } from './image-header.ts';
import { Peeker } from './peeker.ts';

const WEBP_FIRST_CHUNK_AT = 12;

/** The names of a WebP's chunks. Throws a RangeError for one that is cut off. */
function webpChunks(bytes: Peeker): string[] {
  const names: string[] = [];
  const end = 8 + bytes.little(4, 4);
  for (let at = WEBP_FIRST_CHUNK_AT; at + 8 <= end;) {
    names.push(bytes.text(at, 4));
    at += 8 + 2 * Math.ceil(bytes.little(at + 4, 4) / 2);
  }
  return names;
}

export function isLossless(bytes: Buffer, { format }: ImageHeader): boolean {
  if (format !== 'webp') return format !== 'jpeg' && format !== 'avif';
  try {
    return webpChunks(new Peeker(memorySource(bytes))).includes('VP8L');
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

function isPlainPng(bytes: Peeker): boolean {
  const bitDepth = bytes.big(24, 1);
  const hasAlphaChannel = (bytes.big(25, 1) & 4) > 0;
  if (bitDepth > 8 || hasAlphaChannel) return false;
  for (let at = 8; bytes.text(at + 4, 4) !== 'IDAT'; at += 12 + bytes.big(at, 4))
    if (bytes.text(at + 4, 4) === 'tRNS') return false;
  return bytes.text(bytes.size - 8, 4) === 'IEND';
}

function isPlainWebp(bytes: Peeker): boolean {
  if (8 + bytes.little(4, 4) > bytes.size) return false;
  const chunks = webpChunks(bytes);
  return chunks.includes('VP8 ') && !chunks.includes('ALPH');
}

/**
 * True for a picture of 8 bits and without transparency that is there to its end. That is nearly
 * every photo, and takes two small reads. False only says that a decoder has to look.
 */
export function isPlain(source: ByteSource, { format }: ImageHeader): boolean {
  const bytes = new Peeker(source);
  try {
    if (format === 'jpeg') return bytes.big(bytes.size - 2, 2) === 0xffd9;
    return format === 'png' ? isPlainPng(bytes) : format === 'webp' && isPlainWebp(bytes);
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

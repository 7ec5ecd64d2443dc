/**
 * Reads an image's stored size and EXIF orientation from its header. sharp would cost a thread
 * hop and a full read per file, and knows no BMP.
 */
import type { ByteSource } from '../formats/bytes.ts';
import { heifFormatOf, heifHeader } from './heif-header.ts';
import { jxlHeader } from './jxl-header.ts';
import { peek, type Peeker } from './peeker.ts';
import type { StoredSize } from './stored-picture.ts';
import { isCameraRaw, TIFF_TAGS, tiffTags } from './tiff-tags.ts';

export type ImageFormat =
  'jpeg' | 'png' | 'webp' | 'gif' | 'bmp' | 'tiff' | 'avif' | 'heic' | 'jxl';

/** An image's format, its size as it is stored, and its orientation. */
export interface ImageHeader extends Required<StoredSize> {
  format: ImageFormat;
}

/** The second bytes of the JPEG markers that matter here. */
const JPEG_MARKERS = { startOfScan: 0xda, exif: 0xe1 };
/** These markers lie in the range of those that start a frame, but do not. */
const JPEG_TABLE_MARKERS = [0xc4, 0xc8, 0xcc];
const WEBP_EXIF_FLAG = 0x08;
/** Where a PNG's first chunk has the bits in a sample, and the kind of colour. */
export const PNG_HEADER = { bitDepthAt: 24, colourTypeAt: 25 };
/** The size of the oldest BMP header, whose fields are narrower and lie elsewhere. */
export const BMP_CORE_HEADER_BYTES = 12;
const BMP_LATER_HEADER_BYTES = [40, 52, 56, 64, 108, 124];

/**
 * Returns the orientation in the EXIF block at `at`. Broken EXIF is common and no reason to refuse
 * the picture, so it only gives undefined.
 */
function exifOrientation(bytes: Peeker, at: number): number | undefined {
  try {
    const tiffStart = bytes.text(at, 4) === 'Exif' ? at + 6 : at;
    return tiffTags(bytes, tiffStart).get(TIFF_TAGS.orientation);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Finds where a JPEG's frame header starts, and the orientation that was given before it. */
export function jpegFrameAt(bytes: Peeker): { at: number; orientation?: number } | undefined {
  let orientation: number | undefined;
  for (let at = 2; ;) {
    const marker = bytes.uintBE(at, 1) === 0xff ? bytes.uintBE(at + 1, 1) : 0;
    if (marker === JPEG_MARKERS.startOfScan) return undefined;
    const startsFrame = marker >= 0xc0 && marker <= 0xcf && !JPEG_TABLE_MARKERS.includes(marker);
    if (startsFrame) return { at, orientation };
    if (marker === JPEG_MARKERS.exif && bytes.text(at + 4, 4) === 'Exif')
      orientation ??= exifOrientation(bytes, at + 4);
    // Padding and stray bytes between segments are skipped, as decoders skip them.
    const hasLength = marker >= 0xc0 && marker !== 0xff && !(marker >= 0xd0 && marker <= 0xd9);
    at += hasLength ? 2 + bytes.uintBE(at + 2, 2) : 1;
  }
}

function jpeg(bytes: Peeker): StoredSize | undefined {
  const { at, orientation } = jpegFrameAt(bytes) ?? {};
  if (at === undefined) return undefined;
  return { height: bytes.uintBE(at + 5, 2), width: bytes.uintBE(at + 7, 2), orientation };
}

function png(bytes: Peeker): StoredSize | undefined {
  if (bytes.text(12, 4) !== 'IHDR') return undefined;
  const size = { width: bytes.uintBE(16, 4), height: bytes.uintBE(20, 4) };
  for (let at = 8; at + 8 <= bytes.size; at += 12 + bytes.uintBE(at, 4)) {
    const type = bytes.text(at + 4, 4);
    if (type === 'eXIf') return { ...size, orientation: exifOrientation(bytes, at + 8) };
    if (type === 'IDAT') break;
  }
  return size;
}

/** Returns where the chunk after the one at `at` starts. Chunks are padded to an even length. */
export function nextWebpChunk(bytes: Peeker, at: number): number {
  return at + 8 + 2 * Math.ceil(bytes.uintLE(at + 4, 4) / 2);
}

function webp(bytes: Peeker): StoredSize | undefined {
  const kind = bytes.text(12, 4);
  if (kind === 'VP8 ')
    return { width: bytes.uintLE(26, 2) & 0x3fff, height: bytes.uintLE(28, 2) & 0x3fff };
  if (kind === 'VP8L') {
    const bits = bytes.uintLE(21, 4);
    return { width: (bits & 0x3fff) + 1, height: ((bits >>> 14) & 0x3fff) + 1 };
  }
  if (kind !== 'VP8X') return undefined;
  const size = { width: bytes.uintLE(24, 3) + 1, height: bytes.uintLE(27, 3) + 1 };
  const hasExif = bytes.uintLE(20, 1) & WEBP_EXIF_FLAG;
  if (!hasExif) return size;
  for (let at = 12; at + 8 <= bytes.size; at = nextWebpChunk(bytes, at)) {
    if (bytes.text(at, 4) === 'EXIF')
      return { ...size, orientation: exifOrientation(bytes, at + 8) };
  }
  return size;
}

function gif(bytes: Peeker): StoredSize {
  return { width: bytes.uintLE(6, 2), height: bytes.uintLE(8, 2) };
}

function bmp(bytes: Peeker): StoredSize | undefined {
  const headerSize = bytes.uintLE(14, 4);
  if (headerSize === BMP_CORE_HEADER_BYTES)
    return { width: bytes.uintLE(18, 2), height: bytes.uintLE(20, 2) };
  if (!BMP_LATER_HEADER_BYTES.includes(headerSize)) return undefined;
  // Both are signed, and a negative height says that the top row comes first.
  return { width: bytes.uintLE(18, 4) | 0, height: Math.abs(bytes.uintLE(22, 4) | 0) };
}

function tiff(bytes: Peeker): StoredSize | undefined {
  if (isCameraRaw(bytes)) return undefined;
  const tags = tiffTags(bytes, 0);
  return {
    width: tags.get(TIFF_TAGS.width) ?? 0,
    height: tags.get(TIFF_TAGS.height) ?? 0,
    orientation: tags.get(TIFF_TAGS.orientation),
  };
}

interface HeaderReader {
  format: ImageFormat;
  read(bytes: Peeker): StoredSize | undefined;
}

/** A signature is matched against a file's first twelve bytes, in hexadecimal. */
const READERS: (HeaderReader & { signature: RegExp })[] = [
  { format: 'jpeg', signature: /^ffd8ff/, read: jpeg },
  { format: 'png', signature: /^89504e470d0a1a0a/, read: png },
  { format: 'webp', signature: /^52494646.{8}57454250/, read: webp },
  { format: 'gif', signature: /^474946383[79]61/, read: gif },
  { format: 'bmp', signature: /^424d/, read: bmp },
  { format: 'tiff', signature: /^(49492[ab]00|4d4d002[ab])/, read: tiff },
  { format: 'jxl', signature: /^(ff0a|0000000c4a584c200d0a870a)/, read: jxlHeader },
];

function readerFor(bytes: Peeker): HeaderReader | undefined {
  const start = bytes.text(0, 12, 'hex');
  const reader = READERS.find(({ signature }) => signature.test(start));
  if (reader) return reader;
  const format = heifFormatOf(bytes);
  return format && { format, read: heifHeader };
}

function headerOf(bytes: Peeker): ImageHeader | undefined {
  const reader = readerFor(bytes);
  const size = reader?.read(bytes);
  if (!reader || !size || size.width <= 0 || size.height <= 0) return undefined;
  const { width, height, orientation = 1 } = size;
  const isValid = orientation >= 1 && orientation <= 8;
  return { format: reader.format, width, height, orientation: isValid ? orientation : 1 };
}

/** Returns an image's header, or undefined if the bytes are no image or the header is cut off. */
export function readImageHeader(source: ByteSource): ImageHeader | undefined {
  return peek(source, headerOf);
}

/**
 * Reads an image's stored size and EXIF orientation from its header. sharp would cost a thread
 * hop and a full read per file, and knows no BMP.
 */
import type { ByteSource } from '../formats/bytes.ts';
import { heifFormatOf, heifHeader } from './heif-header.ts';
import { jxlHeader } from './jxl-header.ts';
import { Peeker, type StoredSize } from './peeker.ts';

export type ImageFormat =
  'jpeg' | 'png' | 'webp' | 'gif' | 'bmp' | 'tiff' | 'avif' | 'heic' | 'jxl';

export interface ImageHeader extends Required<StoredSize> {
  format: ImageFormat;
}

const WIDTH_TAG = 256;
const HEIGHT_TAG = 257;
const ORIENTATION_TAG = 274;
const RAW_TAGS = { subfileType: 254, photometric: 262, subdirectories: 330, dngVersion: 50706 };
/** A colour filter array, and linear raw. */
const SENSOR_PHOTOMETRICS = [32803, 34892];
/** Of a byte, a short, a long, an offset and a long of BigTIFF. */
const TIFF_TYPE_WIDTHS: Partial<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 13: 4, 16: 8 };

/** The single-number tags of the first directory of the TIFF structure at `base`. */
export function tiffTags(bytes: Peeker, base: number): Map<number, number> {
  const little = bytes.text(base, 2) === 'II';
  const read = (at: number, width: number) => {
    if (width === 8) return little ? bytes.uintLE(base + at, 6) : bytes.uintBE(base + at + 2, 6);
    return little ? bytes.uintLE(base + at, width) : bytes.uintBE(base + at, width);
  };
  const [pointer, counter] = read(2, 2) === 43 ? [8, 8] : [4, 2];
  const directory = read(pointer, pointer);
  const tags = new Map<number, number>();
  for (let i = 0, count = read(directory, counter); i < count; i++) {
    const entry = directory + counter + i * (4 + 2 * pointer);
    const width = TIFF_TYPE_WIDTHS[read(entry + 2, 2)];
    if (width) tags.set(read(entry, 2), read(entry + 4 + pointer, width));
  }
  return tags;
}

/** Broken EXIF is common, and no reason to refuse the picture. */
function exifOrientation(bytes: Peeker, at: number): number | undefined {
  try {
    return tiffTags(bytes, bytes.text(at, 4) === 'Exif' ? at + 6 : at).get(ORIENTATION_TAG);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Where a JPEG's frame header starts, and the orientation that was given before it. */
export function jpegFrameAt(bytes: Peeker): { at: number; orientation?: number } | undefined {
  let orientation: number | undefined;
  for (let at = 2; ;) {
    const marker = bytes.uintBE(at, 1) === 0xff ? bytes.uintBE(at + 1, 1) : 0;
    if (marker === 0xda) return undefined;
    if (marker >= 0xc0 && marker <= 0xcf && ![0xc4, 0xc8, 0xcc].includes(marker))
      return { at, orientation };
    if (marker === 0xe1 && bytes.text(at + 4, 4) === 'Exif')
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
  const hasExif = bytes.uintLE(20, 1) & 0x08;
  for (
    let at = 12;
    hasExif && at + 8 <= bytes.size;
    at += 8 + 2 * Math.ceil(bytes.uintLE(at + 4, 4) / 2)
  ) {
    if (bytes.text(at, 4) === 'EXIF')
      return { ...size, orientation: exifOrientation(bytes, at + 8) };
  }
  return size;
}

function bmp(bytes: Peeker): StoredSize | undefined {
  const headerSize = bytes.uintLE(14, 4);
  if (headerSize === 12) return { width: bytes.uintLE(18, 2), height: bytes.uintLE(20, 2) };
  if (![40, 52, 56, 64, 108, 124].includes(headerSize)) return undefined;
  return { width: bytes.uintLE(18, 4) | 0, height: Math.abs(bytes.uintLE(22, 4) | 0) };
}

/** True for a TIFF whose first picture is a sensor's readings, or only a preview of them. */
export function isCameraRaw(bytes: Peeker): boolean {
  const tags = tiffTags(bytes, 0);
  const isPreview = (tags.get(RAW_TAGS.subfileType) ?? 0) % 2 === 1;
  return (
    bytes.text(8, 3) === 'CR\x02' ||
    tags.has(RAW_TAGS.dngVersion) ||
    SENSOR_PHOTOMETRICS.includes(tags.get(RAW_TAGS.photometric) ?? 0) ||
    (isPreview && tags.has(RAW_TAGS.subdirectories))
  );
}

function tiff(bytes: Peeker): StoredSize | undefined {
  if (isCameraRaw(bytes)) return undefined;
  const tags = tiffTags(bytes, 0);
  const [width = 0, height = 0, orientation] = [WIDTH_TAG, HEIGHT_TAG, ORIENTATION_TAG].map((tag) =>
    tags.get(tag),
  );
  return { width, height, orientation };
}

type HeaderReader = (bytes: Peeker) => StoredSize | undefined;

const FORMATS: [ImageFormat, hexStart: RegExp, HeaderReader][] = [
  ['jpeg', /^ffd8ff/, jpeg],
  ['png', /^89504e470d0a1a0a/, png],
  ['webp', /^52494646.{8}57454250/, webp],
  [
    'gif',
    /^474946383[79]61/,
    (bytes) => ({ width: bytes.uintLE(6, 2), height: bytes.uintLE(8, 2) }),
  ],
  ['bmp', /^424d/, bmp],
  ['tiff', /^(49492[ab]00|4d4d002[ab])/, tiff],
  ['jxl', /^(ff0a|0000000c4a584c200d0a870a)/, jxlHeader],
];

function recognise(bytes: Peeker): [ImageFormat, HeaderReader] | undefined {
  const start = bytes.text(0, 12, 'hex');
  for (const [format, pattern, read] of FORMATS) if (pattern.test(start)) return [format, read];
  const heif = heifFormatOf(bytes);
  return heif && [heif, heifHeader];
}

/** Undefined for bytes that are no image, or whose header is cut off. */
export function readImageHeader(source: ByteSource): ImageHeader | undefined {
  try {
    const bytes = new Peeker(source);
    const [format, read] = recognise(bytes) ?? [];
    const { width = 0, height = 0, orientation = 1 } = read?.(bytes) ?? {};
    if (!format || width <= 0 || height <= 0) return undefined;
    return {
      format,
      width,
      height,
      orientation: orientation >= 1 && orientation <= 8 ? orientation : 1,
    };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

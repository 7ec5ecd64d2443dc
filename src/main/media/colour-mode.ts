/**
 * Tells a file's format and a picture's colour mode from the header alone. Modes have Pillow's
 * names, such as `RGB`, `L` for grey and `P` for a palette.
 */
import type { ByteSource } from '../formats/bytes.ts';
import { audioFormatOf } from './audio-header.ts';
import { heifSampleFormat } from './heif-header.ts';
import {
  BMP_CORE_HEADER_BYTES,
  jpegFrameAt,
  PNG_HEADER,
  readImageHeader,
  type ImageFormat,
} from './image-header.ts';
import { jxlHeader } from './jxl-header.ts';
import { peek, Peeker } from './peeker.ts';
import type { SampleFormat } from './stored-picture.ts';
import { TIFF_TAGS, tiffTags } from './tiff-tags.ts';

/**
 * A file's format and colour mode. Each is null where it is unknown, and audio has no colour mode.
 */
export interface MediaTraits {
  format: string | null;
  colourMode: string | null;
}

/** The same bit says so in an extended WebP's flags and in a lossless one's header. */
const WEBP_ALPHA_FLAG = 0x10;
const TIFF_RGB = 2;
const TIFF_FLOAT = 3;

function jpeg(bytes: Peeker): string | undefined {
  const components = bytes.uintBE((jpegFrameAt(bytes)?.at ?? bytes.size) + 9, 1);
  return { 1: 'L', 3: 'RGB', 4: 'CMYK' }[components];
}

function png(bytes: Peeker): string | undefined {
  const grey = { 1: '1', 16: 'I;16' }[bytes.uintBE(PNG_HEADER.bitDepthAt, 1)] ?? 'L';
  return { 0: grey, 2: 'RGB', 3: 'P', 4: 'LA', 6: 'RGBA' }[
    bytes.uintBE(PNG_HEADER.colourTypeAt, 1)
  ];
}

function webp(bytes: Peeker): string {
  const kind = bytes.text(12, 4);
  if (kind === 'VP8 ') return 'RGB';
  const flagsAt = kind === 'VP8X' ? 20 : 24;
  return bytes.uintLE(flagsAt, 1) & WEBP_ALPHA_FLAG ? 'RGBA' : 'RGB';
}

function bmp(bytes: Peeker): string {
  const isCore = bytes.uintLE(14, 4) === BMP_CORE_HEADER_BYTES;
  const bits = bytes.uintLE(isCore ? 24 : 28, 2);
  return bits <= 8 ? 'P' : 'RGB';
}

function tiff(bytes: Peeker): string | undefined {
  const tags = tiffTags(bytes, 0);
  const samples = tags.get(TIFF_TAGS.samplesPerPixel) ?? 1;
  const photometric = tags.get(TIFF_TAGS.photometric) ?? 1;
  if (photometric > TIFF_RGB) return { 3: 'P', 5: 'CMYK', 6: 'RGB', 8: 'LAB' }[photometric];
  if (samples > 1) return { 2: 'LA', 3: 'RGB' }[samples] ?? 'RGBA';
  if (tags.get(TIFF_TAGS.sampleFormat) === TIFF_FLOAT) return 'F';
  return { 1: '1', 16: 'I;16', 32: 'I' }[tags.get(TIFF_TAGS.bitsPerSample) ?? 1] ?? 'L';
}

function modeOf({ isGrey, hasAlpha, bits }: SampleFormat): string {
  if (!isGrey) return hasAlpha ? 'RGBA' : 'RGB';
  if (hasAlpha) return 'LA';
  if (bits > 16) return 'F';
  return bits > 8 ? 'I;16' : 'L';
}

function heif(bytes: Peeker): string {
  return modeOf(heifSampleFormat(bytes));
}

function jxl(bytes: Peeker): string | undefined {
  const header = jxlHeader(bytes);
  return header && modeOf(header);
}

const MODES: Record<ImageFormat, (bytes: Peeker) => string | undefined> = {
  jpeg,
  png,
  webp,
  bmp,
  tiff,
  avif: heif,
  heic: heif,
  jxl,
  gif: () => 'P',
};

export function traitsOf(source: ByteSource): MediaTraits {
  const format = readImageHeader(source)?.format;
  if (!format) return { format: audioFormatOf(source) ?? null, colourMode: null };
  return { format, colourMode: peek(source, MODES[format]) ?? null };
}

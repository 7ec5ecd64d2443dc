/** A file's format, and a picture's colour mode by Pillow's name for it, from the header alone. */
import type { ByteSource } from '../formats/bytes.ts';
import { audioFormatOf } from './audio-header.ts';
import { heifSampleFormat } from './heif-header.ts';
import { jpegFrameAt, readImageHeader, tiffTags, type ImageFormat } from './image-header.ts';
import { jxlHeader } from './jxl-header.ts';
import { peek, Peeker } from './peeker.ts';
import type { SampleFormat } from './raw-tiff.ts';

export interface MediaTraits {
  format: string | null;
  colourMode: string | null;
}

const TIFF_BITS = 258;
const TIFF_PHOTOMETRIC = 262;
const TIFF_SAMPLES = 277;
const TIFF_SAMPLE_FORMAT = 339;

function jpeg(bytes: Peeker): string | undefined {
  const components = bytes.uintBE((jpegFrameAt(bytes)?.at ?? bytes.size) + 9, 1);
  return { 1: 'L', 3: 'RGB', 4: 'CMYK' }[components];
}

function png(bytes: Peeker): string | undefined {
  const grey = { 1: '1', 16: 'I;16' }[bytes.uintBE(24, 1)] ?? 'L';
  return { 0: grey, 2: 'RGB', 3: 'P', 4: 'LA', 6: 'RGBA' }[bytes.uintBE(25, 1)];
}

function webp(bytes: Peeker): string {
  const kind = bytes.text(12, 4);
  const flagsAt = kind === 'VP8X' ? 20 : 24;
  return kind !== 'VP8 ' && bytes.uintLE(flagsAt, 1) & 0x10 ? 'RGBA' : 'RGB';
}

function bmp(bytes: Peeker): string {
  const bits = bytes.uintLE(bytes.uintLE(14, 4) === 12 ? 24 : 28, 2);
  return bits <= 8 ? 'P' : 'RGB';
}

function tiff(bytes: Peeker): string | undefined {
  const tags = tiffTags(bytes, 0);
  const samples = tags.get(TIFF_SAMPLES) ?? 1;
  const photometric = tags.get(TIFF_PHOTOMETRIC) ?? 1;
  if (photometric > 2) return { 3: 'P', 5: 'CMYK', 6: 'RGB', 8: 'LAB' }[photometric];
  if (samples > 1) return { 2: 'LA', 3: 'RGB' }[samples] ?? 'RGBA';
  if (tags.get(TIFF_SAMPLE_FORMAT) === 3) return 'F';
  return { 1: '1', 16: 'I;16', 32: 'I' }[tags.get(TIFF_BITS) ?? 1] ?? 'L';
}

function modeOf({ isGrey, hasAlpha, bits }: SampleFormat): string {
  if (!isGrey) return hasAlpha ? 'RGBA' : 'RGB';
  if (hasAlpha) return 'LA';
  return bits > 16 ? 'F' : bits > 8 ? 'I;16' : 'L';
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

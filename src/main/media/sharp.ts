/** Loads sharp, and is the one way for pictures into it and out of it. */
import { createRequire } from 'node:module';
import type { default as sharpModule, Metadata, OutputInfo, Sharp, SharpOptions } from 'sharp';
import { InputError } from '../../shared/errors.ts';
import { turnSize } from '../../shared/orientation.ts';
import { formatCount } from '../../shared/wording.ts';
import { isInElectron } from '../system/installation.ts';
import { memorySource } from '../formats/bytes.ts';
import { readImageHeader, type ImageFormat, type ImageHeader } from './image-header.ts';
import { storedSampleFormat } from './image-traits.ts';
import { MAX_BMP_PIXELS, MAX_JXL_PIXELS, MAX_PREVIEW_PIXELS, UnsupportedMedia } from './limits.ts';

/** A pipeline that has not run yet, with the header of the picture that it reads. */
export interface OpenedImage {
  image: Sharp;
  header: ImageHeader;
}

export function isSharpWasm(): boolean {
  return process.env.QUIVER_SHARP === 'wasm' || (process.platform === 'linux' && isInElectron());
}

/**
 * Native sharp clashes with the GLib that Electron loads on Linux (electron/electron#46323). sharp
 * picks its binary by `process.arch` and falls back to WebAssembly, so there it is shown an
 * architecture that has no other. This runs on a worker thread, whose `process` is its own.
 * QUIVER_SHARP=wasm takes that build anywhere.
 */
function requireSharp(): typeof sharpModule {
  const { arch } = process;
  if (isSharpWasm()) Object.defineProperty(process, 'arch', { value: 'wasm32' });
  try {
    const sharp: typeof sharpModule = createRequire(import.meta.url)('sharp');
    // Pictures are decoded once each, and the workers are the parallelism.
    sharp.cache(false);
    sharp.concurrency(1);
    return sharp;
  } finally {
    Object.defineProperty(process, 'arch', { value: arch });
  }
}

let loaded: typeof sharpModule | undefined;

export function loadSharp(): typeof sharpModule {
  loaded ??= requireSharp();
  return loaded;
}

const PIXEL_LIMITS: Partial<Record<ImageFormat, number>> = {
  bmp: MAX_BMP_PIXELS,
  jxl: MAX_JXL_PIXELS,
};

/** Returns the file itself, or for a format that sharp has no decoder for, its pixels as a TIFF. */
async function inputFor(bytes: Buffer, header: ImageHeader): Promise<Buffer> {
  if (header.format !== 'heic' && header.format !== 'jxl') return bytes;
  const samples = storedSampleFormat(bytes, header) ?? throwUndecodable();
  const decode =
    header.format === 'heic'
      ? (await import('./decode-heic.ts')).decodeHeic
      : (await import('./decode-jxl.ts')).decodeJxl;
  const tiff = await decode(bytes, samples);
  // Buckets and boxes go by the header, so a picture of another size is a damaged one.
  const { width, height } = turnSize(header, header.orientation);
  const decoded = readImageHeader(memorySource(tiff));
  return decoded?.width === width && decoded.height === height ? tiff : throwUndecodable();
}

/**
 * Starts a pipeline over a picture. Its pixels are as they are stored, and not yet turned, unless
 * its format `decodesUpright`. `failOn` is the level of damage at which sharp gives up.
 */
export async function openImage(
  bytes: Buffer,
  failOn: SharpOptions['failOn'],
): Promise<OpenedImage> {
  // The header is ours to read, which also keeps formats such as SVG away from the decoders.
  const header = readImageHeader(memorySource(bytes));
  if (!header) throw new InputError('Not an image');
  const { width, height, format } = header;
  if (width * height > (PIXEL_LIMITS[format] ?? MAX_PREVIEW_PIXELS)) {
    throw new UnsupportedMedia(
      `Too large to preview: ${formatCount(width)} × ${formatCount(height)}`,
    );
  }
  const sharp = loadSharp();
  if (format !== 'bmp') {
    const input = await inputFor(bytes, header);
    return { image: sharp(input, { failOn, limitInputPixels: MAX_PREVIEW_PIXELS }), header };
  }
  const { decodeBmp } = await import('./bmp.ts');
  return {
    image: sharp(decodeBmp(bytes, width, height), { raw: { width, height, channels: 4 } }),
    header,
  };
}

function throwUndecodable(): never {
  throw new InputError('Does not decode');
}

export function metadataOf(image: Sharp): Promise<Metadata> {
  return image.metadata().catch(throwUndecodable);
}

/**
 * Runs a pipeline, and returns its output. The WebAssembly build gives a view of its shared heap,
 * which it reuses once this thread has let go of it, even while another thread still holds it. So
 * such a view is copied.
 */
export async function render(image: Sharp): Promise<{ data: Buffer; info: OutputInfo }> {
  const { data, info } = await image.toBuffer({ resolveWithObject: true }).catch(throwUndecodable);
  return { data: data.buffer instanceof ArrayBuffer ? data : Buffer.from(data), info };
}

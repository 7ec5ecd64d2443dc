/**
 * Finds and makes the changes that a picture needs before Pillow's `Image.open(…).convert("RGB")`
 * gives what the window shows.
 */
import type { Metadata, Sharp } from 'sharp';
import { InputError } from '../../shared/errors.ts';
import { bitsOf } from '../../shared/trainers/changes.ts';
import type { TrainerSupport } from '../../shared/trainers/trainer.ts';
import { memorySource, type ByteSource } from '../formats/bytes.ts';
import { readImageHeader, type ImageFormat, type ImageHeader } from '../media/image-header.ts';
import {
  isLossless,
  isOpaqueEightBit,
  looksWhole,
  tiffCompression,
} from '../media/image-traits.ts';
import { scaleToEightBits } from '../media/levels.ts';
import { MAX_PREVIEW_PIXELS, UnsupportedMedia } from '../media/limits.ts';
import { JPEG_OPTIONS } from '../media/reshape.ts';
import { metadataOf, openImage, render } from '../media/sharp.ts';
import { decodedOrientation, turn } from '../media/turn.ts';

/**
 * The first bytes, in hex, of formats that Pillow opens and Quiver does not: PPM, JPEG 2000, PSD,
 * ICO and QOI.
 */
const OTHER_PILLOW_FORMAT =
  /^(503[1-6](0a|0d|20)|0000000c6a502020|ff4fff51|38425053|00000100|716f6966)/;
const NEWER_THAN_PILLOW: ImageFormat[] = ['avif', 'heic', 'jxl'];
/** None, fax, LZW, JPEG, Deflate and PackBits, which every build of Pillow reads. */
const PILLOW_TIFF_COMPRESSIONS = [1, 2, 3, 4, 5, 7, 8, 32773, 32946];
/** Most transparent pictures show it at their top, which spares decoding the rest. */
const TOP_ROWS = 8;

function opensInPillow(source: ByteSource, { format }: ImageHeader, metadata: Metadata): boolean {
  if (format !== 'tiff') return !NEWER_THAN_PILLOW.includes(format);
  const hasUsualChannels = metadata.channels <= 4 && !/^(lab|labs|multiband)$/.test(metadata.space);
  return hasUsualChannels && PILLOW_TIFF_COMPRESSIONS.includes(tiffCompression(source));
}

async function hasTransparentPixel(image: Sharp): Promise<boolean> {
  const { data } = await render(image.extractChannel('alpha').toColourspace('b-w').raw());
  return data.some((alpha) => alpha < 255);
}

async function isTransparent(image: Sharp, { width, height }: Metadata): Promise<boolean> {
  const top = { left: 0, top: 0, width, height: Math.min(height, TOP_ROWS) };
  return (
    (await hasTransparentPixel(image.clone().extract(top))) || hasTransparentPixel(image.clone())
  );
}

async function changesByDecoding(bytes: Buffer, support?: TrainerSupport): Promise<number> {
  const { image, header } = await openImage(bytes, 'error');
  const source = memorySource(bytes);
  const metadata = await metadataOf(image);
  // Rendering throws for a broken picture. An AVIF is spared, since it is slow to decode and will
  // be decoded when it is converted.
  const isWholeWithAlpha = metadata.hasAlpha && looksWhole(source, header);
  if (header.format !== 'avif' && !isWholeWithAlpha)
    await render(image.clone().resize(8, 8, { fit: 'fill' }).raw());
  const isAnimated = support && header.format === 'webp' && (metadata.pages ?? 1) > 1;
  const needsBackground =
    metadata.hasAlpha && !support?.usesAlpha && (await isTransparent(image, metadata));
  return (
    (needsBackground ? bitsOf('transparent') : 0) |
    (metadata.depth === 'uchar' ? 0 : bitsOf('deep')) |
    (opensInPillow(source, header, metadata) && !isAnimated ? 0 : bitsOf('format'))
  );
}

/**
 * True if a picture's changes can be told without decoding it, from two small reads. That holds for
 * nearly every photo.
 */
export function needsNoDecoding(source: ByteSource, header: ImageHeader): boolean {
  return isOpaqueEightBit(source, header) && looksWhole(source, header);
}

function changesByHeader({ format, orientation }: ImageHeader, support?: TrainerSupport): number {
  const isTurned = orientation > 1 && !(support?.turnsJpegs && format === 'jpeg');
  const isRead = !support || support.formats.some((each) => each === format);
  return (isTurned ? bitsOf('turned') : 0) | (isRead ? 0 : bitsOf('format'));
}

/**
 * Returns the bits of the changes that a picture needs. Without `support` they are for HunyuanDiT,
 * which takes whatever Pillow opens.
 */
export async function pictureChanges(
  source: ByteSource | undefined,
  support?: TrainerSupport,
): Promise<number> {
  const header = source && readImageHeader(source);
  if (!source || !header) {
    const start = source?.read(0, Math.min(source.size, 8)).toString('hex') ?? '';
    return !support && OTHER_PILLOW_FORMAT.test(start) ? 0 : bitsOf('undecodable');
  }
  if (header.width * header.height > MAX_PREVIEW_PIXELS) return bitsOf('too-large');
  const known = changesByHeader(header, support);
  if (needsNoDecoding(source, header)) return known;
  const bytes = source.read();
  try {
    return known | (await changesByDecoding(bytes, support));
  } catch (error) {
    // A BMP past Quiver's own limit is within Pillow's.
    if (error instanceof UnsupportedMedia && header.format === 'bmp' && known === 0) return 0;
    if (error instanceof InputError) return bitsOf('undecodable');
    throw error;
  }
}

/**
 * Returns the format to convert a picture to: JPEG if it was lossy and needs no alpha, else PNG.
 */
export function convertedFormat(source: ByteSource, header: ImageHeader, keepsAlpha: boolean) {
  return isLossless(source, header) || (keepsAlpha && header.format !== 'jpeg') ? 'png' : 'jpeg';
}

/** How a picture is encoded again. */
export interface PictureConversion {
  /** The colour that replaces transparency. Without it, transparency stays. */
  background?: string;
  format?: 'png' | 'jpeg';
}

/** Encodes a picture again, upright and with 8 bits a channel. */
export async function convertPicture(
  bytes: Buffer,
  conversion: PictureConversion,
): Promise<Buffer> {
  const { image, header } = await openImage(bytes, 'error');
  const { background } = conversion;
  const format = conversion.format ?? convertedFormat(memorySource(bytes), header, !background);
  const { channels, space } = await metadataOf(image);
  await scaleToEightBits(image, bytes, header);
  // Over grey with alpha, sharp would make the background grey too.
  if (channels === 2) image.pipelineColourspace(space === 'grey16' ? 'rgb16' : 'srgb');
  if (background) image.flatten({ background });
  turn(image, decodedOrientation(header)).toColourspace(channels === 1 ? 'b-w' : 'srgb');
  return (await render(format === 'png' ? image.png() : image.jpeg(JPEG_OPTIONS))).data;
}

/** Makes a mask or a control picture fit its picture, as trainers expect. One that does already is kept. */
import type { Size } from '../../shared/buckets.ts';
import type { Region } from '../../shared/crops.ts';
import { turnSize } from '../../shared/orientation.ts';
import { memorySource, viewAs } from '../formats/bytes.ts';
import type { ImageHeader } from '../media/image-header.ts';
import { isLossless } from '../media/image-traits.ts';
import { reshape } from '../media/reshape.ts';
import { loadSharp, metadataOf, openImage, render } from '../media/sharp.ts';
import { decodedOrientation } from '../media/turn.ts';
import { requireImageHeader } from '../shards/cut-pictures.ts';
import { convertPicture, pictureChanges } from './pictures.ts';

/**
 * How a mask or a control picture is turned, cut and scaled to fit its picture. The result is a
 * PNG.
 */
export interface PartnerFitting {
  /** The EXIF orientation to undo: its own, or that of the picture that it was drawn on. */
  orientation: number;
  /** The part of it to keep, once it is upright. */
  region?: Region;
  size: Size;
  background?: string;
}

/** What came of making one file of an export. */
export interface FileOperationResult {
  /** The new contents. Absent where the file is copied as it is. */
  bytes?: Uint8Array;
  /** True for a mask whose values were classes. */
  hadClasses?: boolean;
}

/** Masks are examined at 16 bits a channel. */
const WHITE = 0xffff;
/**
 * A mask that is nowhere brighter than this holds the numbers of classes. It is also as much as a
 * JPEG's noise can add.
 */
const FAINT = WHITE / 8;
/** The least alpha that is still opaque at 8 bits. */
const MIN_OPAQUE = WHITE - 0xff;

/** True if the picture needs no turning, cutting or scaling. */
function isInPlace(header: ImageHeader, { orientation, region, size }: PartnerFitting): boolean {
  return (
    orientation === 1 && !region && header.width === size.width && header.height === size.height
  );
}

/** Describes a mask's pixels, each of which is red, green, blue and alpha. */
function examineMask(pixels: Uint16Array, noise: number) {
  const found = { brightest: 0, hasColours: false, hasAlpha: false, isOneColour: true };
  for (let at = 0; at < pixels.length; at += 4) {
    const level = Math.max(pixels[at], pixels[at + 1], pixels[at + 2]);
    found.brightest = Math.max(found.brightest, level);
    found.hasColours ||= level - Math.min(pixels[at], pixels[at + 1], pixels[at + 2]) > noise;
    found.hasAlpha ||= pixels[at + 3] < MIN_OPAQUE;
    found.isOneColour &&=
      pixels[at] === pixels[0] && pixels[at + 1] === pixels[1] && pixels[at + 2] === pixels[2];
  }
  return found;
}

/**
 * Makes a mask a grey PNG that fits its picture. Trainers weigh each pixel by how bright its mask
 * is, some by the red channel alone. So a mask of classes becomes white wherever it is not 0, and
 * one that is drawn in alpha becomes grey.
 */
export async function fitMask(
  bytes: Buffer,
  fitting: PartnerFitting,
): Promise<FileOperationResult> {
  const { image, header } = await openImage(bytes, 'error');
  const { depth, isPalette } = await metadataOf(image);
  const raw = image.keepIccProfile().toColourspace('rgb16').ensureAlpha().raw({ depth: 'ushort' });
  const { data, info } = await render(raw);
  const pixels = viewAs(Uint16Array, data);
  const isExact = isLossless(bytes, header);
  const noise = isExact ? 0 : FAINT;
  const { brightest, hasColours, hasAlpha, isOneColour } = examineMask(pixels, noise);
  const isInAlpha = hasAlpha && isOneColour;
  const hadClasses = !isInAlpha && (hasColours || (brightest > noise && brightest <= FAINT));
  const isPlain = header.format === 'png' && depth === 'uchar' && !isPalette && !hasAlpha;
  if (isPlain && !hadClasses && isInPlace(header, fitting)) return {};

  const grey = new Uint8Array(info.width * info.height);
  for (let i = 0, at = 0; i < grey.length; i++, at += 4) {
    const level = Math.max(pixels[at], pixels[at + 1], pixels[at + 2]);
    let weight = level >> 8;
    if (isInAlpha) weight = 255;
    else if (hadClasses) weight = level > noise ? 255 : 0;
    grey[i] = Math.round((weight * (pixels[at + 3] >> 8)) / 255);
  }
  const plain = loadSharp()(grey, { raw: { width: info.width, height: info.height, channels: 1 } });
  const png = (await render(plain.toColourspace('b-w').png())).data;
  const orientation = header.orientation > 1 ? decodedOrientation(header) : fitting.orientation;
  return { bytes: await reshape(png, { ...fitting, orientation, isMask: true }), hadClasses };
}

/** Makes a control picture a PNG of 8 bits that fits its picture. */
export async function fitControl(
  bytes: Buffer,
  fitting: PartnerFitting,
): Promise<FileOperationResult> {
  const header = requireImageHeader(memorySource(bytes));
  const { background } = fitting;
  const support = { formats: ['png' as const], usesAlpha: !background };
  const isFit = (await pictureChanges(memorySource(bytes), support)) === 0;
  if (isFit && isInPlace(header, fitting)) return {};
  const png = isFit ? bytes : await convertPicture(bytes, { background, format: 'png' });
  // Converting has already undone the control picture's own orientation.
  const remaining = { ...fitting, orientation: header.orientation > 1 ? 1 : fitting.orientation };
  const converted = { ...header, ...turnSize(header, header.orientation) };
  return {
    bytes: isInPlace(converted, remaining)
      ? png
      : await reshape(png, { ...remaining, isMask: false }),
  };
}

/** Makes the mask for a picture that has none, which then trains whole. */
export async function whiteMask({ width, height }: Size): Promise<Buffer> {
  const white = loadSharp()({ create: { width, height, channels: 3, background: 'white' } });
  return (await render(white.toColourspace('b-w').png())).data;
}

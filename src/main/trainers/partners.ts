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
import { headerOf } from '../shards/cut-pictures.ts';
import { convertPicture, pictureChanges } from './pictures.ts';

/** The result is always a PNG. */
export interface Fitting {
  /** Its own, or that of the picture that it was drawn on. */
  orientation: number;
  /** The part of it to keep, once it is upright. */
  region?: Region;
  size: Size;
  background?: string;
}

export interface Made {
  /** Absent where the file stays as it is. */
  bytes?: Uint8Array;
  /** True for a mask whose values were classes. */
  hadClasses?: boolean;
}

const WHITE = 0xffff;
/** A mask that is nowhere brighter than this holds the numbers of classes. It is also a JPEG's noise. */
const FAINT = WHITE / 8;

function isInPlace(header: ImageHeader, { orientation, region, size }: Fitting): boolean {
  return (
    orientation === 1 && !region && header.width === size.width && header.height === size.height
  );
}

/** What the pixels of a mask are like, each being red, green, blue and alpha. */
function lookAt(pixels: Uint16Array, noise: number) {
  const found = { brightest: 0, hasColours: false, hasAlpha: false, isOneColour: true };
  for (let at = 0; at < pixels.length; at += 4) {
    const most = Math.max(pixels[at], pixels[at + 1], pixels[at + 2]);
    found.brightest = Math.max(found.brightest, most);
    found.hasColours ||= most - Math.min(pixels[at], pixels[at + 1], pixels[at + 2]) > noise;
    found.hasAlpha ||= pixels[at + 3] < WHITE - 0xff;
    found.isOneColour &&=
      pixels[at] === pixels[0] && pixels[at + 1] === pixels[1] && pixels[at + 2] === pixels[2];
  }
  return found;
}

/**
 * Trainers weigh each pixel by how bright its mask is, some by the red channel alone. So a mask of
 * classes becomes white wherever it is not 0, and one that is drawn in alpha becomes grey.
 */
export async function fitMask(bytes: Buffer, fitting: Fitting): Promise<Made> {
  const { image, header } = await openImage(bytes, 'error');
  const { depth, isPalette } = await metadataOf(image);
  const raw = image.keepIccProfile().toColourspace('rgb16').ensureAlpha().raw({ depth: 'ushort' });
  const { data, info } = await render(raw);
  const pixels = viewAs(Uint16Array, data);
  const isExact = isLossless(bytes, header);
  const noise = isExact ? 0 : FAINT;
  const { brightest, hasColours, hasAlpha, isOneColour } = lookAt(pixels, noise);
  const isInAlpha = hasAlpha && isOneColour;
  const hadClasses = !isInAlpha && (hasColours || (brightest > noise && brightest <= FAINT));
  const isPlain = header.format === 'png' && depth === 'uchar' && !isPalette && !hasAlpha;
  if (isPlain && !hadClasses && isInPlace(header, fitting)) return {};

  const grey = new Uint8Array(info.width * info.height);
  for (let i = 0, at = 0; i < grey.length; i++, at += 4) {
    const level = Math.max(pixels[at], pixels[at + 1], pixels[at + 2]);
    const weight = isInAlpha || (hadClasses && level > noise) ? 255 : hadClasses ? 0 : level >> 8;
    grey[i] = Math.round((weight * (pixels[at + 3] >> 8)) / 255);
  }
  const plain = loadSharp()(grey, { raw: { width: info.width, height: info.height, channels: 1 } });
  const png = (await render(plain.toColourspace('b-w').png())).data;
  const orientation = header.orientation > 1 ? decodedOrientation(header) : fitting.orientation;
  return { bytes: await reshape(png, { ...fitting, orientation, isMask: true }), hadClasses };
}

export async function fitControl(bytes: Buffer, fitting: Fitting): Promise<Made> {
  const header = headerOf(memorySource(bytes));
  const { background } = fitting;
  const reading = { formats: ['png' as const], usesAlpha: !background };
  const isFit = (await pictureChanges(memorySource(bytes), reading)) === 0;
  if (isFit && isInPlace(header, fitting)) return {};
  const png = isFit ? bytes : await convertPicture(bytes, { background, format: 'png' });
  // Converting has undone an orientation of its own.
  const left = { ...fitting, orientation: header.orientation > 1 ? 1 : fitting.orientation };
  const converted = { ...header, ...turnSize(header, header.orientation) };
  return {
    bytes: isInPlace(converted, left) ? png : await reshape(png, { ...left, isMask: false }),
  };
}

/** For a picture without a mask, which then trains whole. */
export async function whiteMask({ width, height }: Size): Promise<Buffer> {
  const white = loadSharp()({ create: { width, height, channels: 3, background: 'white' } });
  return (await render(white.toColourspace('b-w').png())).data;
}

/** Brings pictures of more than 8 bits a sample into the range that a screen or a trainer takes. */
import type { Metadata, Sharp, SharpOptions } from 'sharp';
import { viewAs } from '../formats/bytes.ts';
import { PNG_HEADER, type ImageHeader } from './image-header.ts';
import { metadataOf, openImage, render, type OpenedImage } from './sharp.ts';

/** The range of a picture's values is judged from this many of its pixels along each side. */
const SAMPLE_SIDE = 512;

interface LevelRange {
  min: number;
  max: number;
}

/**
 * Returns the metadata of a picture that is one channel of more than 8 bits, such as a depth map.
 * Any other gives undefined, since sharp scales those itself.
 */
async function metadataIfDeepGrey(image: Sharp, bytes: Buffer, { format }: ImageHeader) {
  const mayBeDeep = format === 'tiff' || (format === 'png' && bytes[PNG_HEADER.bitDepthAt] === 16);
  const metadata = mayBeDeep ? await metadataOf(image) : undefined;
  return metadata?.channels === 1 && metadata.depth !== 'uchar' ? metadata : undefined;
}

async function rangeOf(image: Sharp, { space }: Metadata): Promise<LevelRange> {
  const { data } = await render(
    image
      .clone()
      .resize(SAMPLE_SIDE, SAMPLE_SIDE, { fit: 'fill', kernel: 'nearest' })
      .toColourspace(space)
      .raw({ depth: 'float' }),
  );
  // Depth maps mark what was not measured with NaN or infinity.
  const values = viewAs(Float32Array, data).filter(Number.isFinite);
  const min = values.reduce((a, b) => Math.min(a, b), Infinity);
  const max = values.reduce((a, b) => Math.max(a, b), -Infinity);
  return values.length > 0 ? { min, max } : { min: 0, max: 0 };
}

/** Adds an operation to `image` that makes the bottom of the range black, and its top white. */
function mapRange(image: Sharp, { space }: Metadata, { min: black, max: white }: LevelRange): void {
  // sharp takes 16-bit grey down to 8 bits as its last step.
  const scale = (space === 'grey16' ? 65_535 : 255) / (white - black);
  if (Number.isFinite(scale)) image.linear(scale, 0.5 - black * scale);
}

/**
 * Makes `image` scale a grey picture of floats or 32-bit integers to 8 bits. Unlike 16 bits, these
 * have no white of their own: it is taken to be 1, 255 or for integers 65,535, whichever first
 * holds the picture, and else the picture's brightest value.
 */
export async function scaleToEightBits(image: Sharp, bytes: Buffer, header: ImageHeader) {
  const metadata = await metadataIfDeepGrey(image, bytes, header);
  if (!metadata || metadata.space === 'grey16') return;
  const { min, max } = await rangeOf(image, metadata);
  const whites = metadata.depth === 'float' ? [1, 255] : [255, 65_535];
  const white = whites.find((each) => max <= each) ?? max;
  mapRange(image, metadata, { min: Math.min(0, min), max: white });
}

/** Opens a picture as `openImage` does, with its levels scaled to 8 bits. */
export async function openAsEightBits(
  bytes: Buffer,
  failOn: SharpOptions['failOn'],
): Promise<OpenedImage> {
  const opened = await openImage(bytes, failOn);
  await scaleToEightBits(opened.image, bytes, opened.header);
  return opened;
}

/**
 * Makes `image` stretch a deep grey picture from its darkest value to its brightest, so that its
 * detail can be judged. Measurements such as depths fill a small part of their type's range.
 */
export async function stretchLevels(image: Sharp, bytes: Buffer, header: ImageHeader) {
  const metadata = await metadataIfDeepGrey(image, bytes, header);
  if (metadata) mapRange(image, metadata, await rangeOf(image, metadata));
}

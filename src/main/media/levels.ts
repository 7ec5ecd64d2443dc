/** Brings pictures of more than 8 bits a sample into the range that a screen or a trainer takes. */
import type { Metadata, Sharp } from 'sharp';
import { viewAs } from '../formats/bytes.ts';
import type { ImageHeader } from './image-header.ts';
import { metadataOf, render } from './sharp.ts';

/** The range of a picture's values is judged from this many of its pixels along each side. */
const SAMPLE_SIDE = 512;
const PNG_BIT_DEPTH_AT = 24;

/** Undefined unless it is one channel of deep samples, such as a depth map. sharp scales the rest. */
async function deepGrey(image: Sharp, bytes: Buffer, { format }: ImageHeader) {
  const mayBeDeep = format === 'tiff' || (format === 'png' && bytes[PNG_BIT_DEPTH_AT] === 16);
  const metadata = mayBeDeep ? await metadataOf(image) : undefined;
  return metadata?.channels === 1 && metadata.depth !== 'uchar' ? metadata : undefined;
}

async function rangeOf(image: Sharp, { space }: Metadata): Promise<[number, number]> {
  const { data } = await render(
    image
      .clone()
      .resize(SAMPLE_SIDE, SAMPLE_SIDE, { fit: 'fill', kernel: 'nearest' })
      .toColourspace(space)
      .raw({ depth: 'float' }),
  );
  // Depth maps mark what was not measured with NaN or infinity.
  const values = viewAs(Float32Array, data).filter(Number.isFinite);
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const most = values.reduce((a, b) => Math.max(a, b), -Infinity);
  return values.length > 0 ? [least, most] : [0, 0];
}

function mapRange(image: Sharp, { space }: Metadata, [black, white]: number[]): void {
  // sharp takes 16-bit grey down to 8 bits as its last step.
  const scale = (space === 'grey16' ? 65_535 : 255) / (white - black);
  if (Number.isFinite(scale)) image.linear(scale, 0.5 - black * scale);
}

/**
 * 16 bits have a white of their own. Floats and 32-bit integers do not: it is taken to be 1, 255 or
 * for integers 65,535, whichever first holds the picture, and else its brightest value.
 */
export async function scaleToEightBits(image: Sharp, bytes: Buffer, header: ImageHeader) {
  const metadata = await deepGrey(image, bytes, header);
  if (!metadata || metadata.space === 'grey16') return;
  const [least, most] = await rangeOf(image, metadata);
  const whites = metadata.depth === 'float' ? [1, 255] : [255, 65_535];
  const white = whites.find((each) => most <= each) ?? most;
  mapRange(image, metadata, [Math.min(0, least), white]);
}

/** For judging detail: measurements such as depths fill a small part of their type's range. */
export async function stretchLevels(image: Sharp, bytes: Buffer, header: ImageHeader) {
  const metadata = await deepGrey(image, bytes, header);
  if (metadata) mapRange(image, metadata, await rangeOf(image, metadata));
}

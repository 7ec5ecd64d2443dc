/** Turns, cuts and shrinks a picture, keeping what its samples mean: their depth, channels and palette. */
import type { KernelEnum, Metadata, Sharp } from 'sharp';
import { turnCorners, type Corners } from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import type { Region } from '../../shared/crops.ts';
import { turnSize } from '../../shared/orientation.ts';
import type { ImageHeader } from './image-header.ts';
import { isLossless, storedSampleFormat } from './image-traits.ts';
import { UnsupportedMedia } from './limits.ts';
import { greyAsIndices, indicesAsGrey } from './png-palette.ts';
import { metadataOf, openImage, render } from './sharp.ts';
import { decodedOrientation, turn } from './turn.ts';

/** What a picture is to become. */
interface ReshapeTarget {
  /** The orientation to undo: the picture's own, or that of the picture that it belongs to. */
  orientation: number;
  /** The part to keep, of the upright picture. */
  region?: Region;
  /** The size of the result. */
  size: Size;
  /** True for a mask picture. Every pixel of the result then has a value that the original had. */
  isMask: boolean;
}

export const JPEG_OPTIONS = { quality: 95, chromaSubsampling: '4:4:4' };

/** Every orientation undoes itself, but for the two quarter turns, which undo each other. */
const OPPOSITE_TURNS: Partial<Record<number, number>> = { 6: 8, 8: 6 };

/**
 * Returns where a part of the upright picture lies among pixels that still have this orientation.
 */
function regionBeforeTurning(region: Region, stored: Size, orientation: number): Region {
  const { left, top, width, height } = region;
  const back = OPPOSITE_TURNS[orientation] ?? orientation;
  const corners: Corners = [left, top, left + width, top + height];
  const [x1, y1, x2, y2] = turnCorners(corners, turnSize(stored, orientation), back);
  return { left: x1, top: y1, width: x2 - x1, height: y2 - y1 };
}

function kernelFor({ isMask }: ReshapeTarget, { channels, depth }: Metadata): keyof KernelEnum {
  if (isMask) return 'nearest';
  // Lanczos overshoots at edges, which in a map of measurements would make up new extremes.
  const isDeepGrey = channels === 1 && depth !== 'uchar';
  return isDeepGrey ? 'linear' : 'lanczos3';
}

function cutResizeAndTurn(
  image: Sharp,
  header: ImageHeader,
  to: ReshapeTarget,
  kernel: keyof KernelEnum,
): Sharp {
  const remainingTurn = header.orientation > 1 ? decodedOrientation(header) : to.orientation;
  const { width, height } = turnSize(to.size, remainingTurn);
  if (to.region) image.extract(regionBeforeTurning(to.region, header, remainingTurn));
  // A decoder that shrinks as it reads blends pixels. Naming a pipeline's colours turns that off.
  if (to.isMask && (header.format === 'jpeg' || header.format === 'webp'))
    image.pipelineColourspace('srgb');
  return turn(image.resize(width, height, { fit: 'fill', kernel }), remainingTurn);
}

/** Reshapes a mask picture that is a palette PNG, keeping its indices and its palette. */
async function reshapeIndices(
  png: Buffer,
  header: ImageHeader,
  to: ReshapeTarget,
): Promise<Buffer> {
  const { image } = await openImage(indicesAsGrey(png), 'error');
  const grey = cutResizeAndTurn(image, header, to, 'nearest')
    .extractChannel(0)
    .toColourspace('b-w')
    .png();
  return greyAsIndices((await render(grey)).data, png);
}

function fitsPng({ depth }: Metadata): boolean {
  return depth === 'uchar' || depth === 'ushort';
}

/**
 * Returns the reshaped picture as a file. JPEG and WebP stay what they are, and an opaque photo in
 * HEIC or JPEG XL becomes a JPEG. The rest becomes PNG, or TIFF where PNG has no such samples.
 */
export async function reshape(bytes: Buffer, to: ReshapeTarget): Promise<Buffer> {
  const { image, header } = await openImage(bytes, 'error');
  const metadata = await metadataOf(image);
  const { space, depth, channels, isPalette, bitsPerSample } = metadata;
  if (to.isMask && isPalette && header.format === 'png') return reshapeIndices(bytes, header, to);
  if (space === 'grey16' && depth !== 'ushort')
    throw new UnsupportedMedia('Its signed or half-float samples cannot be kept');
  // HEIC and JPEG XL decode to 8 bits, which will do for a photo but not for ids or measurements.
  const stored = storedSampleFormat(bytes, header);
  if (stored && stored.bits > 8 && (stored.isGrey || to.isMask))
    throw new UnsupportedMedia(`Its ${stored.bits}-bit samples cannot be kept`);
  const isPhoto = stored
    ? !stored.hasAlpha && !isLossless(bytes, header)
    : header.format === 'jpeg';

  cutResizeAndTurn(image, header, to, kernelFor(to, metadata));
  if (['b-w', 'grey16', 'rgb16', 'scrgb'].includes(space)) image.toColourspace(space);
  // Applying a colour profile would change the values.
  if (to.isMask || depth !== 'uchar') image.keepIccProfile();

  if (!fitsPng(metadata)) image.tiff({ compression: 'deflate', predictor: 'none' });
  else if (isPhoto && !to.isMask) image.jpeg(JPEG_OPTIONS);
  else if (header.format === 'webp' && !to.isMask)
    image.webp({ quality: JPEG_OPTIONS.quality, lossless: isLossless(bytes, header) });
  else if (to.isMask && channels === 1 && bitsPerSample === 1)
    image.png({ colours: 2, palette: false });
  else image.png();
  return (await render(image)).data;
}

/** Turns and shrinks the pictures of one row together, so that its masks still fit its picture. */
import type { Size } from '../../../shared/buckets.ts';
import { haveSameShape } from '../../../shared/crops.ts';
import { InputError } from '../../../shared/errors.ts';
import { turnSize } from '../../../shared/orientation.ts';
import { memorySource } from '../../formats/bytes.ts';
import { readImageHeader, type ImageHeader } from '../../media/image-header.ts';
import { looksLikeMaskPicture } from '../../media/mask-pictures.ts';
import { reshape } from '../../media/reshape.ts';

/**
 * What a column holds. `main` has the row's picture, which its boxes refer to, and `control` pictures
 * that lie over it exactly. `mask` does both that and keeps its values.
 */
export type PictureRole = 'main' | 'mask' | 'control' | 'other';

/** One of the pictures of a row. */
export interface RowPicture {
  bytes: Buffer;
  role: PictureRole;
  /** Its place in its column's list. The n-th mask belongs to the n-th picture, or else to the first. */
  item: number;
}

/**
 * How a row's main picture changed: from its `stored` size and `orientation`, to upright and of
 * `size`.
 */
export interface PictureChange {
  stored: Size;
  orientation: number;
  size: Size;
}

/** What became of one file. */
export interface ConvertedFile {
  /** Absent for a file that needs no change, so that it is not encoded a second time. */
  bytes?: Uint8Array;
  /** True if only its looks said that it is a mask. */
  isGuessedMask?: boolean;
}

interface ConvertOptions {
  /** With Infinity, every row is turned. Otherwise only a row with a picture to shrink is. */
  maxSide: number;
  /** False where the user has named the masks. */
  guessesMasks: boolean;
}

function headerOf({ bytes }: RowPicture): ImageHeader {
  const header = readImageHeader(memorySource(bytes));
  if (!header) throw new InputError('Not an image');
  return header;
}

function sizeWithin({ width, height }: Size, maxSide: number): Size {
  const scale = Math.min(1, maxSide / Math.max(width, height));
  const shrink = (side: number) => Math.max(1, Math.round(side * scale));
  return { width: shrink(width), height: shrink(height) };
}

/** Returns what becomes of each picture, in order, and how the main one changed if it did. */
export async function convertPictures(
  pictures: RowPicture[],
  { maxSide, guessesMasks }: ConvertOptions,
): Promise<{ files: ConvertedFile[]; change?: PictureChange }> {
  const headers = pictures.map(headerOf);
  const mains = headers.filter((_, i) => pictures[i].role === 'main');
  const main = mains[0] ?? headers[0];
  const isTooLarge = ({ width, height }: Size) => Math.max(width, height) > maxSide;
  const turnsRow = maxSide === Infinity || headers.some(isTooLarge);
  if (!main || !turnsRow) return { files: pictures.map(() => ({})) };

  async function convert(
    { bytes, role, item }: RowPicture,
    header: ImageHeader,
  ): Promise<ConvertedFile> {
    const partner = mains[item] ?? main;
    // A mask that has the upright picture's shape was drawn on that, and is upright already.
    const mayFollow =
      header.orientation === 1 && partner.orientation > 1 && haveSameShape(header, partner);
    if (!isTooLarge(header) && header.orientation === 1 && !mayFollow) return {};
    const isGuessedMask =
      role !== 'mask' && guessesMasks && (await looksLikeMaskPicture(bytes, role !== 'main'));
    const isMask = role === 'mask' || isGuessedMask;
    const follows = mayFollow && (isMask || role === 'control');
    const orientation = follows ? partner.orientation : header.orientation;
    if (!isTooLarge(header) && orientation === 1) return {};
    const size = sizeWithin(turnSize(header, orientation), maxSide);
    return { bytes: await reshape(bytes, { orientation, size, isMask }), isGuessedMask };
  }

  const files: ConvertedFile[] = [];
  for (const [i, picture] of pictures.entries()) files.push(await convert(picture, headers[i]));
  if (!files[headers.indexOf(main)].bytes) return { files };
  const { width, height, orientation } = main;
  const size = sizeWithin(turnSize(main, orientation), maxSide);
  return { files, change: { stored: { width, height }, orientation, size } };
}

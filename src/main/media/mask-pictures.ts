/**
 * Tells a mask picture, whose values are ids that must not be blended, from an ordinary picture.
 */
import { memorySource, viewAs } from '../formats/bytes.ts';
import { readImageHeader } from './image-header.ts';
import { isLossless } from './image-traits.ts';
import { metadataOf, openImage, render } from './sharp.ts';

/** A larger picture is judged at this size. */
const SAMPLE_SIDE = 768;
const MAX_IDS = 256;
/** The least share of a mask's pixels that equal their neighbours to the right and below. */
const FLAT_SHARE = 0.6;
/** The least share of a mask's values that occur in such flat places. */
const FLAT_VALUES_SHARE = 0.75;

/**
 * A mask is a few flat regions with hard edges. A drawing has flat regions too, but most of its
 * values lie only along its smoothed edges.
 */
function hasHardRegions(samples: Uint16Array, width: number, channels: number): boolean {
  // The channels of each pixel are mixed into one number, so that pixels can be compared.
  const values = new Float64Array(samples.length / channels);
  samples.forEach((sample, at) => {
    const pixel = Math.floor(at / channels);
    values[pixel] = values[pixel] * 8191 + sample;
  });
  const seen = new Set<number>();
  const inRegions = new Set<number>();
  let flat = 0;
  for (let at = 0; at < values.length - width; at++) {
    seen.add(values[at]);
    if (seen.size > MAX_IDS) return false;
    if (values[at] !== values[at + 1] || values[at] !== values[at + width]) continue;
    inRegions.add(values[at]);
    flat++;
  }
  return (
    flat >= (values.length - width) * FLAT_SHARE && inRegions.size >= seen.size * FLAT_VALUES_SHARE
  );
}

/**
 * True if the picture seems to be a mask. One that stands beside the row's main picture, in a
 * column of its own, is more readily taken for one.
 */
export async function looksLikeMaskPicture(
  bytes: Buffer,
  isBesidePicture: boolean,
): Promise<boolean> {
  const header = readImageHeader(memorySource(bytes));
  if (!header || !isLossless(bytes, header)) return false;
  const { image } = await openImage(bytes, 'error');
  const { channels, depth, isPalette, space } = await metadataOf(image);
  if (channels === 1 && depth !== 'uchar' && isBesidePicture) return true;
  if (channels > 1 && !isPalette && !isBesidePicture) return false;
  const { data, info } = await render(
    image
      .resize(SAMPLE_SIDE, SAMPLE_SIDE, {
        fit: 'inside',
        withoutEnlargement: true,
        kernel: 'nearest',
      })
      .keepIccProfile()
      .toColourspace(space)
      .raw({ depth: 'ushort' }),
  );
  return hasHardRegions(viewAs(Uint16Array, data), info.width, info.channels);
}

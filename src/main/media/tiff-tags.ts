/** Reads the tags of a TIFF structure, which is what TIFF files, EXIF and most camera raws are. */
import type { Peeker } from './peeker.ts';

export const TIFF_TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  stripByteCounts: 279,
  subdirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  iccProfile: 34675,
  dngVersion: 50706,
};

const BIG_TIFF_VERSION = 43;
/** The bytes in each type of number: a byte, a short, a long, an offset and BigTIFF's long. */
const TYPE_WIDTHS: Partial<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 13: 4, 16: 8 };
/** The photometric interpretations of a sensor's data: a colour filter array, and linear raw. */
const SENSOR_PHOTOMETRICS = [32803, 34892];

/** Returns the single-number tags in the first directory of the TIFF structure at `base`. */
export function tiffTags(bytes: Peeker, base: number): Map<number, number> {
  const isLittleEndian = bytes.text(base, 2) === 'II';
  function read(at: number, width: number): number {
    // Of eight bytes only the lower six are read, which is as much as a number holds.
    if (width === 8)
      return isLittleEndian ? bytes.uintLE(base + at, 6) : bytes.uintBE(base + at + 2, 6);
    return isLittleEndian ? bytes.uintLE(base + at, width) : bytes.uintBE(base + at, width);
  }
  const isBigTiff = read(2, 2) === BIG_TIFF_VERSION;
  const offsetWidth = isBigTiff ? 8 : 4;
  const countWidth = isBigTiff ? 8 : 2;
  const directory = read(isBigTiff ? 8 : 4, offsetWidth);
  const count = read(directory, countWidth);
  const tags = new Map<number, number>();
  for (let i = 0; i < count; i++) {
    // An entry is a tag and a type of two bytes each, and then a count and a value.
    const entry = directory + countWidth + i * (4 + 2 * offsetWidth);
    const valueWidth = TYPE_WIDTHS[read(entry + 2, 2)];
    if (valueWidth) tags.set(read(entry, 2), read(entry + 4 + offsetWidth, valueWidth));
  }
  return tags;
}

/** True for a TIFF whose first picture is a sensor's readings, or only a preview of them. */
export function isCameraRaw(bytes: Peeker): boolean {
  const tags = tiffTags(bytes, 0);
  const isPreview = (tags.get(TIFF_TAGS.subfileType) ?? 0) % 2 === 1;
  return (
    bytes.text(8, 3) === 'CR\x02' ||
    tags.has(TIFF_TAGS.dngVersion) ||
    SENSOR_PHOTOMETRICS.includes(tags.get(TIFF_TAGS.photometric) ?? 0) ||
    (isPreview && tags.has(TIFF_TAGS.subdirectories))
  );
}

/** Wraps the pixels that the HEIC and JPEG XL decoders give in a TIFF, which sharp can open. */
import type { Size } from '../../shared/buckets.ts';
import type { SampleFormat } from './stored-picture.ts';
import { TIFF_TAGS } from './tiff-tags.ts';

/** An upright picture of 8 bits a sample, as RGB or RGBA even if it is grey. */
export interface DecodedPixels extends Size {
  data: Uint8Array;
  bytesPerPixel: 3 | 4;
  bytesPerRow: number;
  /** The colour profile, which is absent for sRGB. */
  icc?: Buffer;
  isPremultiplied?: boolean;
}

/** TIFF's numbers for the types of a tag's value. */
const SHORT = 3;
const LONG = 4;
const BYTES = 7;
const PHOTOMETRICS = { grey: 1, rgb: 2 };
const ALPHA_KINDS = { premultiplied: 1, straight: 2 };
/** Room for the signature, and for a directory of the nine tags that may be written. */
const DIRECTORY_BYTES = 128;

/** Copies the channels whose numbers are in `kept`, and leaves out the padding of each row. */
function copySamples(pixels: DecodedPixels, kept: number[], into: Buffer): void {
  const { data, width, height, bytesPerPixel, bytesPerRow } = pixels;
  const channels = kept.length;
  for (let y = 0; y < height; y++) {
    const row = data.subarray(y * bytesPerRow, y * bytesPerRow + width * bytesPerPixel);
    const start = y * width * channels;
    if (channels === bytesPerPixel) into.set(row, start);
    else {
      kept.forEach((from, to) => {
        for (let x = 0; x < width; x++)
          into[start + x * channels + to] = row[x * bytesPerPixel + from];
      });
    }
  }
}

/**
 * Returns an uncompressed TIFF with only the channels that the file has. sharp takes raw pixels
 * too, but no colour profile with them.
 */
export function asTiff(pixels: DecodedPixels, { isGrey, hasAlpha }: SampleFormat): Buffer {
  const { width, height } = pixels;
  const kept = [...(isGrey ? [0] : [0, 1, 2]), ...(hasAlpha ? [3] : [])];
  const icc = isGrey ? undefined : pixels.icc;
  const dataAt = DIRECTORY_BYTES + (icc?.length ?? 0);
  const dataBytes = width * height * kept.length;
  const photometric = isGrey ? PHOTOMETRICS.grey : PHOTOMETRICS.rgb;
  const alphaKind = pixels.isPremultiplied ? ALPHA_KINDS.premultiplied : ALPHA_KINDS.straight;
  const entries: [tag: number, type: number, count: number, value: number][] = [
    [TIFF_TAGS.width, LONG, 1, width],
    [TIFF_TAGS.height, LONG, 1, height],
    [TIFF_TAGS.bitsPerSample, SHORT, 1, 8],
    [TIFF_TAGS.photometric, SHORT, 1, photometric],
    [TIFF_TAGS.stripOffsets, LONG, 1, dataAt],
    [TIFF_TAGS.samplesPerPixel, SHORT, 1, kept.length],
    [TIFF_TAGS.stripByteCounts, LONG, 1, dataBytes],
  ];
  if (hasAlpha) entries.push([TIFF_TAGS.extraSamples, SHORT, 1, alphaKind]);
  if (icc) entries.push([TIFF_TAGS.iccProfile, BYTES, icc.length, DIRECTORY_BYTES]);

  const tiff = Buffer.alloc(dataAt + dataBytes);
  // The signature says little-endian, and that the directory comes next.
  let at = tiff.write('49492a0008000000', 'hex');
  at = tiff.writeUInt16LE(entries.length, at);
  for (const [tag, type, count, value] of entries) {
    at = tiff.writeUInt16LE(tag, at);
    at = tiff.writeUInt16LE(type, at);
    at = tiff.writeUInt32LE(count, at);
    at = tiff.writeUInt32LE(value, at);
  }
  icc?.copy(tiff, DIRECTORY_BYTES);
  copySamples(pixels, kept, tiff.subarray(dataAt));
  return tiff;
}

/** What the decoders of HEIC and JPEG XL give, and the way from there into sharp. */
import type { Size } from '../../shared/buckets.ts';

/** What a file stores of each pixel. */
export interface SampleFormat {
  isGrey: boolean;
  hasAlpha: boolean;
  bits: number;
}

/** An upright picture of 8 bits a sample, as RGB or RGBA even if it is grey. */
export interface DecodedPixels extends Size {
  data: Uint8Array;
  bytesPerPixel: 3 | 4;
  bytesPerRow: number;
  /** Absent for sRGB. */
  icc?: Buffer;
  isPremultiplied?: boolean;
}

const SHORT = 3;
const LONG = 4;
const BYTES = 7;
const TAGS = {
  width: 256,
  height: 257,
  bits: 258,
  photometric: 262,
  dataAt: 273,
  channels: 277,
  dataBytes: 279,
  alphaKind: 338,
  icc: 34675,
};
/** Room for the signature and a directory of every tag above. */
const DIRECTORY_BYTES = 128;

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
 * An uncompressed TIFF with only the channels that the file has. sharp takes raw pixels too, but no
 * colour profile with them.
 */
export function asTiff(pixels: DecodedPixels, { isGrey, hasAlpha }: SampleFormat): Buffer {
  const { width, height } = pixels;
  const kept = [...(isGrey ? [0] : [0, 1, 2]), ...(hasAlpha ? [3] : [])];
  const icc = isGrey ? undefined : pixels.icc;
  const dataAt = DIRECTORY_BYTES + (icc?.length ?? 0);
  const dataBytes = width * height * kept.length;
  const entries = [
    [TAGS.width, LONG, 1, width],
    [TAGS.height, LONG, 1, height],
    [TAGS.bits, SHORT, 1, 8],
    [TAGS.photometric, SHORT, 1, isGrey ? 1 : 2],
    [TAGS.dataAt, LONG, 1, dataAt],
    [TAGS.channels, SHORT, 1, kept.length],
    [TAGS.dataBytes, LONG, 1, dataBytes],
  ];
  if (hasAlpha) entries.push([TAGS.alphaKind, SHORT, 1, pixels.isPremultiplied ? 1 : 2]);
  if (icc) entries.push([TAGS.icc, BYTES, icc.length, DIRECTORY_BYTES]);

  const tiff = Buffer.alloc(dataAt + dataBytes);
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

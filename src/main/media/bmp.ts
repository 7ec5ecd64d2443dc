/** Decodes BMP, which sharp cannot: palettes, bit fields, run lengths and either row order. */
import { InputError } from '../../shared/errors.ts';
import { BMP_CORE_HEADER_BYTES } from './image-header.ts';

const FILE_HEADER_BYTES = 14;
const BIT_DEPTHS = [1, 2, 4, 8, 16, 24, 32];
const COMPRESSION = { none: 0, runsOf8: 1, runsOf4: 2, bitFields: 3, alphaBitFields: 6 };
/** What a run of no pixels stands for. Any higher code is a count of pixels that follow as they are. */
const ESCAPES = { endOfRow: 0, endOfPicture: 1, jump: 2 };
/** A run takes two bytes, and has up to 255 pixels. */
const MAX_RUN_PIXELS_PER_BYTE = 128;
/** Which bits of a pixel are red, green, blue and alpha, where the file does not say. */
const USUAL_FIELDS_OF_16 = [0x7c00, 0x3e0, 0x1f, 0];
const USUAL_FIELDS_OF_24 = [0xff0000, 0xff00, 0xff, 0];
const FIELDS_AT = 54;
/** A header of this size or more has a bit field for alpha too. */
const ALPHA_HEADER_BYTES = 56;

/** Takes a pixel's stored value, which is a palette index or packed colours. `y` is in the file's order. */
type PutPixel = (x: number, y: number, value: number) => void;

function readRuns(data: Buffer, bits: number, put: PutPixel): void {
  /** With four bits, a byte holds two pixels, which take turns. */
  function pixelIn(byte: number, i: number): number {
    if (bits === 8) return byte;
    return i % 2 === 0 ? byte >> 4 : byte & 15;
  }
  let at = 0;
  let x = 0;
  let y = 0;
  while (at < data.length) {
    const count = data.readUInt8(at);
    const code = data.readUInt8(at + 1);
    at += 2;
    if (count > 0) {
      for (let i = 0; i < count; i++) put(x + i, y, pixelIn(code, i));
      x += count;
    } else if (code === ESCAPES.endOfRow) {
      x = 0;
      y++;
    } else if (code === ESCAPES.endOfPicture) {
      return;
    } else if (code === ESCAPES.jump) {
      x += data.readUInt8(at);
      y += data.readUInt8(at + 1);
      at += 2;
    } else {
      for (let i = 0; i < code; i++)
        put(x + i, y, pixelIn(data.readUInt8(at + ((i * bits) >> 3)), i));
      x += code;
      // These pixels are padded to an even number of bytes.
      at += 2 * Math.ceil((code * bits) / 16);
    }
  }
}

function readRows(data: Buffer, bits: number, width: number, height: number, put: PutPixel): void {
  const stride = 4 * Math.ceil((width * bits) / 32);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = y * stride + Math.floor((x * bits) / 8);
      const packed = data.readUIntLE(at, Math.ceil(bits / 8));
      put(x, y, bits >= 8 ? packed : (packed >> (8 - bits - ((x * bits) % 8))) & ((1 << bits) - 1));
    }
  }
}

/** Returns how many of red, green, blue and alpha have a bit field in the header. */
function countStatedFields(compression: number, headerSize: number): number {
  if (compression === COMPRESSION.alphaBitFields) return 4;
  if (compression !== COMPRESSION.bitFields) return 0;
  return headerSize >= ALPHA_HEADER_BYTES ? 4 : 3;
}

/** Throws a RangeError for a file that is cut off or of an unknown kind. */
function decode(bytes: Buffer, width: number, height: number): Buffer {
  const headerSize = bytes.readUInt32LE(FILE_HEADER_BYTES);
  const isCore = headerSize === BMP_CORE_HEADER_BYTES;
  const bits = bytes.readUInt16LE(isCore ? 24 : 28);
  const compression = isCore ? COMPRESSION.none : bytes.readUInt32LE(30);
  const isTopDown = !isCore && bytes.readInt32LE(22) < 0;
  const data = bytes.subarray(bytes.readUInt32LE(10));

  const hasRuns = compression === COMPRESSION.runsOf8 || compression === COMPRESSION.runsOf4;
  const isKnown = BIT_DEPTHS.includes(bits) && Object.values(COMPRESSION).includes(compression);
  const maxPixels = data.length * (hasRuns ? MAX_RUN_PIXELS_PER_BYTE : 8 / bits);
  if (!isKnown || width * height > maxPixels) throw new RangeError();

  const statedFields = countStatedFields(compression, headerSize);
  const bitFields = (bits === 16 ? USUAL_FIELDS_OF_16 : USUAL_FIELDS_OF_24).map((usual, i) =>
    i < statedFields ? bytes.readUInt32LE(FIELDS_AT + i * 4) : usual,
  );
  const paletteAt = FILE_HEADER_BYTES + headerSize;
  const paletteEntryBytes = isCore ? 3 : 4;
  const pixels = Buffer.alloc(width * height * 4, 255);
  const put: PutPixel = (x, y, value) => {
    if (x >= width || y >= height) return;
    const at = ((isTopDown ? y : height - 1 - y) * width + x) * 4;
    const entryAt = paletteAt + value * paletteEntryBytes;
    for (let channel = 0; channel < 4; channel++) {
      const field = bitFields[channel];
      // A palette's entries are blue, green and red.
      if (bits <= 8 && channel < 3) pixels[at + channel] = bytes[entryAt + 2 - channel];
      else if (field) pixels[at + channel] = Math.round((((value & field) >>> 0) / field) * 255);
    }
  };
  if (hasRuns) readRuns(data, bits, put);
  else readRows(data, bits, width, height, put);
  return pixels;
}

/** Returns a BMP's pixels as RGBA, with the top row first. */
export function decodeBmp(bytes: Buffer, width: number, height: number): Buffer {
  try {
    return decode(bytes, width, height);
  } catch (error) {
    throw error instanceof RangeError
      ? new InputError('The BMP is cut off or of an unknown kind')
      : error;
  }
}

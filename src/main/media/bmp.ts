/** Decodes BMP, which sharp cannot: palettes, bit fields, run lengths and either row order. */
import { InputError } from '../../shared/errors.ts';

const RUNS_OF_8 = 1;
const RUNS_OF_4 = 2;
const BIT_FIELDS = 3;
const ALPHA_BIT_FIELDS = 6;

type Put = (x: number, y: number, value: number) => void;

function readRuns(data: Buffer, bits: number, put: Put): void {
  const part = (byte: number, i: number) =>
    bits === 8 ? byte : i % 2 === 0 ? byte >> 4 : byte & 15;
  for (let at = 0, x = 0, y = 0; at < data.length;) {
    const count = data.readUInt8(at++);
    const code = data.readUInt8(at++);
    if (count > 0) for (let i = 0; i < count; i++) put(x++, y, part(code, i));
    else if (code === 0) {
      x = 0;
      y = y + 1;
    } else if (code === 1) return;
    else if (code === 2) [x, y] = [x + data.readUInt8(at++), y + data.readUInt8(at++)];
    else {
      for (let i = 0; i < code; i++) put(x++, y, part(data.readUInt8(at + ((i * bits) >> 3)), i));
      at += 2 * Math.ceil((code * bits) / 16);
    }
  }
}

function readRows(data: Buffer, bits: number, width: number, height: number, put: Put): void {
  const stride = 4 * Math.ceil((width * bits) / 32);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = y * stride + Math.floor((x * bits) / 8);
      const packed = data.readUIntLE(at, Math.ceil(bits / 8));
      put(x, y, bits >= 8 ? packed : (packed >> (8 - bits - ((x * bits) % 8))) & ((1 << bits) - 1));
    }
  }
}

function decode(bytes: Buffer, width: number, height: number): Buffer {
  const headerSize = bytes.readUInt32LE(14);
  const isCore = headerSize === 12;
  const bits = bytes.readUInt16LE(isCore ? 24 : 28);
  const compression = isCore ? 0 : bytes.readUInt32LE(30);
  const isTopDown = !isCore && bytes.readInt32LE(22) < 0;
  const data = bytes.subarray(bytes.readUInt32LE(10));
  const hasRuns = compression === RUNS_OF_8 || compression === RUNS_OF_4;
  const hasFields = compression === BIT_FIELDS || compression === ALPHA_BIT_FIELDS;
  const isKnown =
    [1, 2, 4, 8, 16, 24, 32].includes(bits) && (compression === 0 || hasRuns || hasFields);
  if (!isKnown || width * height > data.length * (hasRuns ? 128 : 8 / bits)) throw new RangeError();
  const usual = bits === 16 ? [0x7c00, 0x3e0, 0x1f, 0] : [0xff0000, 0xff00, 0xff, 0];
  const stated = headerSize >= 56 || compression === ALPHA_BIT_FIELDS ? 4 : 3;
  const masks = usual.map((mask, i) =>
    hasFields && i < stated ? bytes.readUInt32LE(54 + i * 4) : mask,
  );
  const pixels = Buffer.alloc(width * height * 4, 255);
  const put: Put = (x, y, value) => {
    if (x >= width || y >= height) return;
    const at = ((isTopDown ? y : height - 1 - y) * width + x) * 4;
    const colour = 14 + headerSize + value * (isCore ? 3 : 4);
    for (let channel = 0; channel < 4; channel++) {
      if (bits <= 8 && channel < 3) pixels[at + channel] = bytes[colour + 2 - channel];
      else if (masks[channel])
        pixels[at + channel] = Math.round(
          (((value & masks[channel]) >>> 0) / masks[channel]) * 255,
        );
    }
  };
  if (hasRuns) readRuns(data, bits, put);
  else readRows(data, bits, width, height, put);
  return pixels;
}

/** RGBA, top row first. */
export function decodeBmp(bytes: Buffer, width: number, height: number): Buffer {
  try {
    return decode(bytes, width, height);
  } catch (error) {
    throw error instanceof RangeError
      ? new InputError('The BMP is cut off or of an unknown kind')
      : error;
  }
}

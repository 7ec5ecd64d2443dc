/**
 * Lets sharp work on the indices of a palette PNG, which are a mask's class ids. sharp itself knows
 * only colours, and would choose a new palette.
 */
import { InputError } from '../../shared/errors.ts';
import { crc32 } from '../formats/archive/crc32.ts';

interface Chunk {
  type: string;
  data: Buffer;
}

const SIGNATURE_BYTES = 8;
/** Within the IHDR chunk's data. */
const COLOUR_TYPE_AT = 9;
const PALETTE_COLOUR_TYPE = 3;

function chunksOf(png: Buffer, ...types: string[]): Chunk[] {
  const chunks: Chunk[] = [];
  for (let at = SIGNATURE_BYTES; at + 12 <= png.length; at += 12 + png.readUInt32BE(at)) {
    const type = png.toString('latin1', at + 4, at + 8);
    const data = png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
    if (types.includes(type)) chunks.push({ type, data });
  }
  return chunks;
}

function encodeChunk({ type, data }: Chunk): Buffer {
  const bytes = Buffer.alloc(12 + data.length);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, 'latin1');
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4), 0), bytes.length - 4);
  return bytes;
}

/** Returns a PNG with the pixels of `png`, read as indices into another palette. */
function withPalette(png: Buffer, palette: Chunk[]): Buffer {
  const [header, ...pixels] = chunksOf(png, 'IHDR', 'IDAT', 'IEND');
  const data = Buffer.from(header.data);
  data[COLOUR_TYPE_AT] = PALETTE_COLOUR_TYPE;
  const chunks = [{ type: 'IHDR', data }, ...palette, ...pixels];
  return Buffer.concat([png.subarray(0, SIGNATURE_BYTES), ...chunks.map(encodeChunk)]);
}

/** Returns the same picture with each index as its own level of grey. */
export function indicesAsGrey(png: Buffer): Buffer {
  const [palette] = chunksOf(png, 'PLTE');
  if (!palette) throw new InputError('Does not decode');
  const greys = Buffer.from(palette.data.map((_, at) => Math.floor(at / 3)));
  return withPalette(png, [{ type: 'PLTE', data: greys }]);
}

/**
 * Undoes `indicesAsGrey`, with the palette of `original`. `grey` is a PNG of one 8-bit channel,
 * whose pixels are stored exactly as indices are.
 */
export function greyAsIndices(grey: Buffer, original: Buffer): Buffer {
  return withPalette(grey, chunksOf(original, 'PLTE', 'tRNS'));
}

/** NumPy's `.npy` format: a short Python dict, then the numbers. */
import { parseDtype } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import type { Cell } from './cell.ts';
import { decodeNumbers } from './numbers.ts';

export interface NpyHeader {
  /** A `datasets` dtype name. */
  dtype: string;
  itemBytes: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  /** Where the numbers start. */
  offset: number;
}

const MAGIC = '\x93NUMPY';
const KINDS: Record<string, string> = { i: 'int', u: 'uint', f: 'float' };

/** NumPy itself reads headers of up to 10,000 bytes. */
export const MAX_HEADER_BYTES = 16_384;
/** The magic, the version and the header's length take this much in version 1, and 12 bytes later. */
const V1_PREFIX_BYTES = 10;
const HEADER_ALIGNMENT = 64;

/** Parses the header in `head`, which is the start of a file of `size` bytes. */
export function readNpyHeader(head: Buffer, size: number): NpyHeader {
  if (head.length < 12 || head.toString('latin1', 0, 6) !== MAGIC) {
    throw new InputError('it is not a .npy file');
  }
  const majorVersion = head[MAGIC.length];
  const start = majorVersion === 1 ? V1_PREFIX_BYTES : 12;
  const offset = start + head.readUIntLE(8, start - 8);
  const text = head.toString('latin1', start, Math.min(offset, MAX_HEADER_BYTES));
  const [, order, kind, width] = /'descr': *'([<>|=]?)([iufb])([1248])'/.exec(text) ?? [];
  const sides = /'shape': *\(([\d, L]*)\)/.exec(text)?.[1].match(/\d+/g) ?? [];
  if (!kind || (kind === 'f' && width === '1') || (kind === 'b' && width !== '1')) {
    throw new InputError('it does not hold plain numbers');
  }
  const shape = sides.map(Number);
  const itemBytes = Number(width);
  // An empty axis makes any size fit, so the others are held to what a real array could be.
  const items = shape.reduce((product, side) => product * side, 1);
  const lists = shape.reduce((product, side) => product * (side || 1), 1);
  if (offset + items * itemBytes !== size || lists > items + 2 ** 20) {
    throw new InputError('its size does not match its shape, so it may be cut off');
  }
  return {
    dtype: kind === 'b' ? 'bool' : `${KINDS[kind]}${itemBytes * 8}`,
    itemBytes,
    bigEndian: order === '>',
    fortranOrder: /'fortran_order': *True/.test(text),
    shape,
    offset,
  };
}

/** The header of a version 1 file. `descr` is NumPy's name for the type, such as `<i8`. */
export function npyHeader(descr: string, shape: number[]): Buffer {
  const sides = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${sides}), }`;
  const size = V1_PREFIX_BYTES + text.length + '\n'.length;
  const header = Buffer.alloc(Math.ceil(size / HEADER_ALIGNMENT) * HEADER_ALIGNMENT, ' ');
  header.write(`${MAGIC}\x01\x00`, 'latin1');
  header.writeUInt16LE(header.length - V1_PREFIX_BYTES, 8);
  header.write(text, V1_PREFIX_BYTES, 'latin1');
  header.write('\n', header.length - 1);
  return header;
}

/** Reads a whole file as nested lists. */
export function readNpy(bytes: Buffer): Cell {
  const {
    dtype: name,
    itemBytes,
    bigEndian,
    fortranOrder,
    shape,
    offset,
  } = readNpyHeader(bytes, bytes.length);
  const data = Buffer.from(bytes.subarray(offset));
  if (bigEndian) {
    for (let at = 0; at < data.length; at += itemBytes) data.subarray(at, at + itemBytes).reverse();
  }
  const dtype = parseDtype(name);
  const values = 'bits' in dtype ? decodeNumbers(data, dtype) : Array.from(data, Boolean);
  const strides = shape.map((_, axis) => {
    const fasterAxes = fortranOrder ? shape.slice(0, axis) : shape.slice(axis + 1);
    return fasterAxes.reduce((product, side) => product * side, 1);
  });
  const nest = (axis: number, start: number): Cell =>
    axis === shape.length
      ? values[start]
      : Array.from({ length: shape[axis] }, (_, i) => nest(axis + 1, start + i * strides[axis]));
  return nest(0, 0);
}

/**
 * A run of one column's rows. Texts and numbers stay in the buffers that Arrow would hold them in,
 * so moving them from file to file makes no JavaScript value. Every other type is a list of cells.
 */
import { parseDtype } from '../../shared/dtypes.ts';
import { InputError } from '../../shared/errors.ts';
import { isText, storageFeature, type Feature, type Field } from '../../shared/features.ts';
import { cellBytes, type Cell } from './cell.ts';
import { decodeNumbers, encodeNumbers, type FixedWidth } from './numbers.ts';

/**
 * A run of numbers, times or decimals, little-endian. `nulls` has a 1 for each null row, if there
 * are any.
 */
export interface FixedChunk {
  dtype: FixedWidth;
  bytes: Buffer;
  nulls?: Uint8Array;
}

/**
 * A run of texts in UTF-8. Row i is `bytes` from `offsets[i]` to `offsets[i + 1]`, and the offsets
 * start at 0.
 */
export interface TextChunk {
  offsets: Int32Array;
  bytes: Buffer;
  nulls?: Uint8Array;
}

/** A run of one column's rows, in buffers or as cells. */
export type ValuesChunk = FixedChunk | TextChunk | Cell[];

/** Some rows, as the values of each column. */
export interface ColumnBatch {
  rows: number;
  columns: ValuesChunk[];
}

const MAX_TEXT_BYTES = 2 ** 31 - 1;
const OFFSET_BYTES = 4;

export function isTextChunk(values: ValuesChunk): values is TextChunk {
  return 'offsets' in values;
}

export function isFixedChunk(values: ValuesChunk): values is FixedChunk {
  return 'dtype' in values;
}

/** The type in which a feature's values are stored, if they all have one width. */
export function fixedWidthOf(feature: Feature): FixedWidth | undefined {
  const type = storageFeature(feature);
  const dtype = type.kind === 'value' ? parseDtype(type.dtype) : undefined;
  return dtype && 'bits' in dtype ? dtype : undefined;
}

export function lengthOf(values: ValuesChunk): number {
  if (Array.isArray(values)) return values.length;
  if (isTextChunk(values)) return values.offsets.length - 1;
  return (values.bytes.length * 8) / values.dtype.bits;
}

/** About how many bytes the values take in a shard. */
export function bytesOfValues(values: ValuesChunk): number {
  if (Array.isArray(values)) return values.reduce<number>((sum, cell) => sum + cellBytes(cell), 0);
  return values.bytes.length + (isTextChunk(values) ? lengthOf(values) * OFFSET_BYTES : 0);
}

export function bytesOfBatch({ columns }: ColumnBatch): number {
  return columns.reduce((sum, values) => sum + bytesOfValues(values), 0);
}

/** About how many bytes each row takes in a shard. */
export function bytesOfRows({ rows, columns }: ColumnBatch): Float64Array {
  const sizes = new Float64Array(rows);
  for (const values of columns) {
    if (Array.isArray(values)) {
      for (let i = 0; i < rows; i++) sizes[i] += cellBytes(values[i]);
    } else if (isTextChunk(values)) {
      const { offsets } = values;
      for (let i = 0; i < rows; i++) sizes[i] += OFFSET_BYTES + offsets[i + 1] - offsets[i];
    } else {
      const width = values.dtype.bits / 8;
      for (let i = 0; i < rows; i++) sizes[i] += width;
    }
  }
  return sizes;
}

/**
 * An uncleared buffer for texts of this many bytes in all. Throws past the limit of 32-bit offsets.
 */
export function allocateTextBytes(bytes: number): Buffer {
  if (bytes > MAX_TEXT_BYTES)
    throw new InputError(
      'The texts of one batch of rows are past the limit of 2 GiB. Leave the longest out.',
    );
  return Buffer.allocUnsafe(bytes);
}

/** A 1 for each cell that `isValue` refuses, or undefined if it refuses none. */
export function nullsOf(cells: Cell[], isValue: (cell: Cell) => boolean): Uint8Array | undefined {
  return cells.every(isValue)
    ? undefined
    : Uint8Array.from(cells, (cell) => Number(!isValue(cell)));
}

/** Packs cells into a chunk. Any cell that is not text becomes null. */
export function textChunk(cells: Cell[]): TextChunk {
  const texts = cells.map((cell) => (typeof cell === 'string' ? cell : ''));
  const offsets = new Int32Array(texts.length + 1);
  const joined = texts.join('');
  // Halves of a surrogate pair in two cells must not become one character.
  const startsWithLowSurrogate = texts.some((text) => (text.charCodeAt(0) & 0xfc00) === 0xdc00);
  const bytes = startsWithLowSurrogate
    ? Buffer.concat(texts.map((text) => Buffer.from(text)))
    : Buffer.from(joined);
  const isAscii = bytes.length === joined.length;
  texts.forEach((text, i) => {
    offsets[i + 1] = offsets[i] + (isAscii ? text.length : Buffer.byteLength(text));
  });
  const nulls = nullsOf(cells, (cell) => typeof cell === 'string');
  return { offsets, bytes, nulls };
}

export function textAt({ bytes, offsets }: TextChunk, row: number): string {
  return bytes.toString('utf8', offsets[row], offsets[row + 1]);
}

function isNumber(cell: Cell): cell is number | bigint {
  return typeof cell === 'number' || typeof cell === 'bigint';
}

/** Packs texts and numbers into buffers. Cells of any other feature are returned as they are. */
export function valuesOfCells(cells: Cell[], feature: Feature): ValuesChunk {
  if (isText(feature)) return textChunk(cells);
  const dtype = fixedWidthOf(feature);
  if (!dtype) return cells;
  const numbers = cells.map((cell) => (isNumber(cell) ? cell : 0));
  return { dtype, bytes: encodeNumbers(numbers, dtype), nulls: nullsOf(cells, isNumber) };
}

export function cellsOfValues(values: ValuesChunk): Cell[] {
  if (Array.isArray(values)) return values;
  const numbers = isFixedChunk(values) ? decodeNumbers(values.bytes, values.dtype) : [];
  const cells: Cell[] = [];
  for (let row = 0, rows = lengthOf(values); row < rows; row++) {
    if (values.nulls?.[row]) cells.push(null);
    else cells.push(isTextChunk(values) ? textAt(values, row) : numbers[row]);
  }
  return cells;
}

export function batchOfRows(rows: Cell[][], fields: Field[]): ColumnBatch {
  const columns = fields.map(({ feature }, column) => {
    const cells = rows.map((row) => row[column]);
    return valuesOfCells(cells, feature);
  });
  return { rows: rows.length, columns };
}

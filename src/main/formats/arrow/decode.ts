/** Reads a range of rows of one column, touching only the bytes of those rows. */
import { memorySource, sliceSource, viewAs, type ByteSource } from '../bytes.ts';
import type { Cell } from '../cell.ts';
import { decodeDoubles, decodeNumbers, type FixedWidth } from '../numbers.ts';
import type { FixedChunk, TextChunk } from '../values.ts';
import { locateColumns, type BatchColumn } from './buffers.ts';
import { present } from './flatbuffer.ts';
import type { ArrowBatch } from './framing.ts';
import type { ColumnLayout } from './layout.ts';

const INT64: FixedWidth = { type: 'int', bits: 64, signed: true };
const VIEW_BYTES = 16;
const INLINE_VIEW_BYTES = 12;

/** Unpacks a range of bits into a byte each. */
function readBits(
  source: ByteSource,
  from: number,
  to: number,
  { isInverted = false } = {},
): Uint8Array {
  const flip = Number(isInverted);
  const bytes = source.read(Math.floor(from / 8), Math.ceil(to / 8));
  const bits = new Uint8Array(to - from);
  for (let i = 0, bit = from % 8; i < bits.length; i++, bit++) {
    bits[i] = ((bytes[bit >>> 3] >> (bit & 7)) & 1) ^ flip;
  }
  return bits;
}

function readNulls(data: BatchColumn, from: number, to: number): Uint8Array | undefined {
  return data.nulls === 0 ? undefined : readBits(data.buffer(0), from, to, { isInverted: true });
}

function readFixed(data: BatchColumn, width: number, from: number, to: number): Buffer {
  return data.buffer(1).read(from * width, to * width);
}

function countFromFirst(absolute: Int32Array | Float64Array, offsets: Int32Array | Float64Array) {
  const start = absolute[0];
  for (let i = 1; i < absolute.length; i++) {
    if (absolute[i] < absolute[i - 1]) throw new RangeError('a column’s offsets run backwards');
    offsets[i] = absolute[i] - start;
  }
}

/**
 * Reads the offsets of a range of texts or lists. `start` and `end` bound the range's bytes or
 * items, and `offsets` count from `start`.
 */
function readOffsets(data: BatchColumn, large: boolean, from: number, to: number) {
  const bytes = readFixed(data, large ? 8 : 4, from, to + 1);
  const absolute = large ? decodeDoubles(bytes, INT64) : viewAs(Int32Array, bytes);
  const offsets = large ? new Float64Array(absolute.length) : new Int32Array(absolute.length);
  countFromFirst(absolute, offsets);
  return { start: absolute[0], offsets, end: absolute[to - from] };
}

/** A range of numbers in their buffer, or undefined if the column is stored in another way. */
export function decodeFixedChunk(
  data: BatchColumn,
  from: number,
  to: number,
): FixedChunk | undefined {
  const { encoding } = data.layout;
  if (encoding.kind !== 'number') return undefined;
  const { dtype } = encoding;
  const bytes = readFixed(data, dtype.bits / 8, from, to);
  return { dtype, bytes, nulls: readNulls(data, from, to) };
}

/** A range of texts in their buffers, or undefined if the column is stored in another way. */
export function decodeTextChunk(
  data: BatchColumn,
  from: number,
  to: number,
): TextChunk | undefined {
  const { encoding } = data.layout;
  if (encoding.kind !== 'bytes') return undefined;
  const { start, offsets, end } = readOffsets(data, encoding.large, from, to);
  return {
    offsets: offsets instanceof Int32Array ? offsets : new Int32Array(offsets),
    bytes: data.buffer(2).read(start, end),
    nulls: readNulls(data, from, to),
  };
}

/**
 * A range of lists as float32 vectors. It is undefined unless the items are floats, none of them
 * null.
 */
export function decodeVectors(
  data: BatchColumn,
  from: number,
  to: number,
): (Float32Array | null)[] | undefined {
  const { encoding } = data.layout;
  if (encoding.kind !== 'list' && encoding.kind !== 'fixed-list') return undefined;
  const lists = encoding.kind === 'list' ? readOffsets(data, encoding.large, from, to) : undefined;
  const width = encoding.kind === 'fixed-list' ? encoding.width : 0;
  const startOf = (row: number) => (lists ? lists.offsets[row] : row * width);
  const first = lists ? lists.start : from * width;
  const items = decodeFixedChunk(data.children[0], first, first + startOf(to - from));
  if (items?.dtype.type !== 'float' || items.nulls?.includes(1)) return undefined;
  const values =
    items.dtype.bits === 32
      ? viewAs(Float32Array, items.bytes)
      : new Float32Array(decodeDoubles(items.bytes, items.dtype));
  const nulls = readNulls(data, from, to);
  return Array.from({ length: to - from }, (_, row) =>
    nulls?.[row] ? null : values.subarray(startOf(row), startOf(row + 1)),
  );
}

const dictionaryValues = new WeakMap<ArrowBatch[], Cell[]>();

function dictionaryOf(batches: ArrowBatch[], layout: ColumnLayout): Cell[] {
  const values =
    dictionaryValues.get(batches) ??
    batches.flatMap((batch) => decodeCells(locateColumns([layout], batch)[0], 0, batch.rows));
  dictionaryValues.set(batches, values);
  return values;
}

/**
 * Reads Arrow's string and binary views. Each is 16 bytes: a size, and then either the value
 * itself, or its first 4 bytes, the number of its buffer and its offset there.
 */
function binaryViewReader(data: BatchColumn, text: boolean, from: number, to: number) {
  const views = readFixed(data, VIEW_BYTES, from, to);
  return (i: number): Cell => {
    const at = i * VIEW_BYTES;
    const size = views.readUInt32LE(at);
    let source: ByteSource;
    if (size <= INLINE_VIEW_BYTES) {
      source = memorySource(views.subarray(at + 4, at + 4 + size));
    } else {
      const buffer = data.buffer(2 + views.readUInt32LE(at + 8));
      source = sliceSource(buffer, views.readUInt32LE(at + 12), size);
    }
    return text ? source.read().toString() : source;
  };
}

/** Reads what the range needs, and returns a function from a row within it to its value. */
function cellReader(data: BatchColumn, from: number, to: number): (i: number) => Cell {
  const { encoding } = data.layout;
  switch (encoding.kind) {
    case 'none':
      return () => null;
    case 'bool': {
      const bits = readBits(data.buffer(1), from, to);
      return (i) => bits[i] === 1;
    }
    case 'number': {
      const bytes = readFixed(data, encoding.dtype.bits / 8, from, to);
      const values = decodeNumbers(bytes, encoding.dtype);
      return (i) => values[i];
    }
    case 'dictionary': {
      const bytes = readFixed(data, encoding.dtype.bits / 8, from, to);
      const keys = decodeDoubles(bytes, encoding.dtype);
      const values = dictionaryOf(data.batch.dictionaries.get(encoding.id) ?? [], encoding.values);
      return (i) => (values[keys[i]] === null ? null : present(values[keys[i]]));
    }
    case 'bytes': {
      const { start, offsets, end } = readOffsets(data, encoding.large, from, to);
      const all = sliceSource(data.buffer(2), start, end - start);
      if (!encoding.text) return (i) => sliceSource(all, offsets[i], offsets[i + 1] - offsets[i]);
      const bytes = all.read();
      return (i) => bytes.toString('utf8', offsets[i], offsets[i + 1]);
    }
    case 'view':
      return binaryViewReader(data, encoding.text, from, to);
    case 'fixed-bytes':
      return (i) => sliceSource(data.buffer(1), (from + i) * encoding.width, encoding.width);
    case 'list': {
      const { start, offsets, end } = readOffsets(data, encoding.large, from, to);
      const items = decodeCells(data.children[0], start, end);
      return (i) => items.slice(offsets[i], offsets[i + 1]);
    }
    case 'fixed-list': {
      const { width } = encoding;
      const items = decodeCells(data.children[0], from * width, to * width);
      return (i) => items.slice(i * width, (i + 1) * width);
    }
    case 'struct': {
      const fields = data.children.map((child) => decodeCells(child, from, to));
      return (i) => fields.map((cells) => cells[i]);
    }
  }
}

export function decodeCells(data: BatchColumn, from: number, to: number): Cell[] {
  if (from < 0 || to < from || to > data.length) throw new RangeError('a column is too short');
  if (from === to) return [];
  const read = cellReader(data, from, to);
  const nulls = data.layout.encoding.kind === 'none' ? undefined : readNulls(data, from, to);
  const cells: Cell[] = [];
  for (let i = 0; i < to - from; i++) cells.push(nulls?.[i] ? null : read(i));
  return cells;
}

/** Lays values out as a batch's buffers. Media is handed on as it is, never gathered or copied. */
import { InputError } from '../../../shared/errors.ts';
import { storageFeature, type Feature } from '../../../shared/features.ts';
import { asBuffer, memorySource, type ByteSource } from '../bytes.ts';
import { isBytes, type Cell } from '../cell.ts';
import {
  isTextChunk,
  lengthOf,
  valuesOfCells,
  type FixedChunk,
  type TextChunk,
  type ValuesChunk,
} from '../values.ts';

/** The body of a batch that is being encoded. */
export interface BatchBody {
  /**
   * The length and the number of nulls of each column, and of each column nested in one, depth
   * first.
   */
  nodes: { length: number; nulls: number }[];
  /** Each buffer, as the pieces that make it up. */
  buffers: ByteSource[][];
}

function packBits<Item>(items: ArrayLike<Item>, isSet: (item: Item) => boolean): ByteSource[] {
  const bytes = new Uint8Array(Math.ceil(items.length / 8));
  for (let i = 0; i < items.length; i++) bytes[i >>> 3] |= Number(isSet(items[i])) << (i & 7);
  return [memorySource(bytes)];
}

/** 32-bit offsets as 64-bit ones. They are never negative, so the upper half of each is 0. */
function widen(offsets: Int32Array): Int32Array {
  const words = new Int32Array(offsets.length * 2);
  for (let i = 0; i < offsets.length; i++) words[2 * i] = offsets[i];
  return words;
}

function packOffsets(lengths: number[], large: boolean): ByteSource[] {
  const ends = [0];
  lengths.forEach((length, i) => ends.push(ends[i] + length));
  if (!large && ends[lengths.length] >= 2 ** 31) {
    throw new InputError('A value is past the limit of 2 GiB that Arrow sets. Leave it out.');
  }
  return [memorySource(asBuffer(large ? BigInt64Array.from(ends, BigInt) : new Int32Array(ends)))];
}

function encodeChunk(
  chunk: TextChunk | FixedChunk,
  large: boolean,
  { nodes, buffers }: BatchBody,
): void {
  const { nulls = new Uint8Array(), bytes } = chunk;
  const count = nulls.reduce((sum, isNull) => sum + isNull, 0);
  nodes.push({ length: lengthOf(chunk), nulls: count });
  buffers.push(count > 0 ? packBits(nulls, (isNull) => !isNull) : []);
  if (isTextChunk(chunk))
    buffers.push([memorySource(asBuffer(large ? widen(chunk.offsets) : chunk.offsets))]);
  buffers.push([memorySource(bytes)]);
}

/** Adds a column's nodes and buffers to `body`. */
export function encodeColumn(feature: Feature, values: ValuesChunk, body: BatchBody): void {
  const type = storageFeature(feature);
  const large = type.kind === 'value' && type.dtype.startsWith('large_');
  const cells = Array.isArray(values) ? valuesOfCells(values, feature) : values;
  if (!Array.isArray(cells)) return encodeChunk(cells, large, body);
  if (type.kind === 'unsupported' || (type.kind === 'value' && type.dtype === 'null')) {
    body.nodes.push({ length: cells.length, nulls: cells.length });
    return;
  }
  const nulls = cells.reduce<number>((count, cell) => count + Number(cell === null), 0);
  body.nodes.push({ length: cells.length, nulls });
  body.buffers.push(nulls > 0 ? packBits(cells, (cell) => cell !== null) : []);
  if (type.kind === 'struct') {
    type.fields.forEach((field, i) => {
      const members = cells.map((cell) => (Array.isArray(cell) ? cell[i] : null));
      encodeColumn(field.feature, members, body);
    });
  } else if (type.kind === 'list') {
    const absent = new Array<Cell>(type.length ?? 0).fill(null);
    const lists = cells.map((cell) => (Array.isArray(cell) ? cell : absent));
    const lengths = lists.map((list) => list.length);
    if (type.length === undefined) body.buffers.push(packOffsets(lengths, type.large ?? false));
    const items: Cell[] = [];
    for (const list of lists) for (const item of list) items.push(item);
    encodeColumn(type.item, items, body);
  } else if (type.kind === 'value' && type.dtype === 'bool') {
    body.buffers.push(packBits(cells, (cell) => cell === true));
  } else {
    const sizes = cells.map((cell) => (isBytes(cell) ? cell.size : 0));
    body.buffers.push(packOffsets(sizes, large), cells.filter(isBytes));
  }
}

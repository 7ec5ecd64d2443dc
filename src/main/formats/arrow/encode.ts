/** Lays cells out as a batch's buffers. Media is handed on as it is, never gathered or copied. */
import { parseDtype } from '../../../shared/dtypes.ts';
import { InputError } from '../../../shared/errors.ts';
import { stored, type Feature } from '../../../shared/features.ts';
import { asBuffer, memorySource, type ByteSource } from '../bytes.ts';
import { isBytes, type Cell } from '../cell.ts';
import { textChunk } from '../columns.ts';
import { encodeNumbers } from '../numbers.ts';

export interface Body {
  nodes: { length: number; nulls: number }[];
  /** Each buffer, as the pieces that make it up. */
  buffers: ByteSource[][];
}

function packBits(cells: Cell[], isSet: (cell: Cell) => boolean): ByteSource[] {
  const bytes = new Uint8Array(Math.ceil(cells.length / 8));
  cells.forEach((cell, i) => (bytes[i >>> 3] |= Number(isSet(cell)) << (i & 7)));
  return [memorySource(bytes)];
}

function packOffsets(lengths: number[], large: boolean): ByteSource[] {
  const ends = [0];
  lengths.forEach((length, i) => ends.push(ends[i] + length));
  if (!large && ends[lengths.length] >= 2 ** 31) {
    throw new InputError('A value is past the limit of 2 GiB that Arrow sets. Leave it out.');
  }
  return [memorySource(asBuffer(large ? BigInt64Array.from(ends, BigInt) : new Int32Array(ends)))];
}

function encodeValues(dtypeName: string, cells: Cell[], { buffers }: Body): void {
  const dtype = parseDtype(dtypeName);
  if ('bits' in dtype) {
    const numbers = cells.map((cell) =>
      typeof cell === 'number' || typeof cell === 'bigint' ? cell : 0,
    );
    buffers.push([memorySource(encodeNumbers(numbers, dtype))]);
  } else if (dtype.type === 'string') {
    const { offsets, bytes } = textChunk(cells);
    const ends = dtype.large ? BigInt64Array.from(offsets, BigInt) : offsets;
    buffers.push([memorySource(asBuffer(ends))], [memorySource(bytes)]);
  } else if (dtype.type === 'binary') {
    const sizes = cells.map((cell) => (isBytes(cell) ? cell.size : 0));
    buffers.push(packOffsets(sizes, dtype.large), cells.filter(isBytes));
  } else {
    buffers.push(packBits(cells, (cell) => cell === true));
  }
}

export function encodeColumn(feature: Feature, cells: Cell[], body: Body): void {
  const type = stored(feature);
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
  } else {
    encodeValues(type.kind === 'value' ? type.dtype : 'binary', cells, body);
  }
}

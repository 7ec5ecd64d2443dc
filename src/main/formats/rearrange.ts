/**
 * Slices, joins and picks the values of columns by copying their bytes, without making cells of
 * them.
 */
import {
  isFixedChunk,
  isTextChunk,
  lengthOf,
  allocateTextBytes,
  type ColumnBatch,
  type FixedChunk,
  type TextChunk,
  type ValuesChunk,
} from './values.ts';

/** Up to this length a loop is quicker than a call to `copy`. */
const SHORT_COPY_BYTES = 256;

function sliceText({ bytes, offsets }: TextChunk, from: number, to: number): TextChunk {
  const start = offsets[from];
  const shifted = new Int32Array(to - from + 1);
  for (let i = 1; i < shifted.length; i++) shifted[i] = offsets[from + i] - start;
  return { offsets: shifted, bytes: bytes.subarray(start, offsets[to]) };
}

export function sliceValues(values: ValuesChunk, from: number, to: number): ValuesChunk {
  if (from === 0 && to === lengthOf(values)) return values;
  if (Array.isArray(values)) return values.slice(from, to);
  const nulls = values.nulls?.subarray(from, to);
  if (isTextChunk(values)) return { ...sliceText(values, from, to), nulls };
  const width = values.dtype.bits / 8;
  return { ...values, bytes: values.bytes.subarray(from * width, to * width), nulls };
}

export function sliceBatch({ columns }: ColumnBatch, from: number, to: number): ColumnBatch {
  return { rows: to - from, columns: columns.map((values) => sliceValues(values, from, to)) };
}

function joinNulls(chunks: (TextChunk | FixedChunk)[]): Uint8Array | undefined {
  if (chunks.every(({ nulls }) => !nulls)) return undefined;
  return new Uint8Array(
    Buffer.concat(chunks.map((chunk) => chunk.nulls ?? new Uint8Array(lengthOf(chunk)))),
  );
}

export function joinTexts(chunks: TextChunk[]): TextChunk {
  if (chunks.length === 1) return chunks[0];
  const offsets = new Int32Array(chunks.reduce((sum, chunk) => sum + lengthOf(chunk), 1));
  const bytes = allocateTextBytes(chunks.reduce((sum, chunk) => sum + chunk.bytes.length, 0));
  let row = 0;
  for (const { offsets: chunkOffsets, bytes: texts } of chunks) {
    const start = offsets[row];
    bytes.set(texts, start);
    for (let i = 1; i < chunkOffsets.length; i++) offsets[row + i] = start + chunkOffsets[i];
    row += chunkOffsets.length - 1;
  }
  return { offsets, bytes, nulls: joinNulls(chunks) };
}

export function joinFixed(chunks: FixedChunk[]): FixedChunk {
  if (chunks.length === 1) return chunks[0];
  const bytes = Buffer.concat(chunks.map((chunk) => chunk.bytes));
  return { dtype: chunks[0].dtype, bytes, nulls: joinNulls(chunks) };
}

/** Joins one or more runs of the same column. */
export function joinValues(parts: ValuesChunk[]): ValuesChunk {
  if (parts.every(isTextChunk)) return joinTexts(parts);
  if (parts.every(isFixedChunk)) return joinFixed(parts);
  if (parts.every((part) => Array.isArray(part))) return parts.flat();
  throw new Error('Runs of one column are of different kinds');
}

export function joinBatches(batches: ColumnBatch[]): ColumnBatch {
  return {
    rows: batches.reduce((sum, { rows }) => sum + rows, 0),
    columns: batches[0].columns.map((_, i) => joinValues(batches.map(({ columns }) => columns[i]))),
  };
}

function dataViewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function copyShort(source: DataView, from: number, target: DataView, to: number, size: number) {
  let done = 0;
  for (; done + 4 <= size; done += 4)
    target.setInt32(to + done, source.getInt32(from + done, true), true);
  for (; done < size; done++) target.setUint8(to + done, source.getUint8(from + done));
}

function takeText({ bytes, offsets, nulls }: TextChunk, rows: Uint32Array): TextChunk {
  const ends = new Int32Array(rows.length + 1);
  const starts = new Int32Array(rows.length);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    starts[i] = offsets[rows[i]];
    if (!nulls?.[rows[i]]) total += offsets[rows[i] + 1] - starts[i];
    ends[i + 1] = total;
  }
  const taken = allocateTextBytes(total);
  const source = dataViewOf(bytes);
  const target = dataViewOf(taken);
  for (let i = 0; i < rows.length; i++) {
    const size = ends[i + 1] - ends[i];
    if (size <= SHORT_COPY_BYTES) copyShort(source, starts[i], target, ends[i], size);
    else bytes.copy(taken, ends[i], starts[i], starts[i] + size);
  }
  return { offsets: ends, bytes: taken };
}

function takeFixed({ bytes, dtype, nulls }: FixedChunk, rows: Uint32Array): FixedChunk {
  const width = dtype.bits / 8;
  const taken = Buffer.alloc(rows.length * width);
  const source = dataViewOf(bytes);
  const target = dataViewOf(taken);
  for (let i = 0; i < rows.length; i++)
    if (!nulls?.[rows[i]]) copyShort(source, rows[i] * width, target, i * width, width);
  return { dtype, bytes: taken };
}

/**
 * Picks these rows, in any order and with repeats. Any bytes that lay behind a null are not copied.
 */
export function takeValues(values: ValuesChunk, rows: Uint32Array): ValuesChunk {
  if (Array.isArray(values)) return Array.from(rows, (row) => values[row]);
  const taken = isTextChunk(values) ? takeText(values, rows) : takeFixed(values, rows);
  if (!values.nulls) return taken;
  const nulls = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) nulls[i] = values.nulls[rows[i]];
  return { ...taken, nulls };
}

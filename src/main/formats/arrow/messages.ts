/** The messages of Arrow's IPC format, as bytes. */
import { BufferRegion, FieldNode, Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import type { Schema } from 'apache-arrow/schema';
import type { Field } from '../../../shared/features.ts';
import { asBuffer } from '../bytes.ts';
import type { ColumnBatch } from '../values.ts';
import { encodeColumn, type BatchBody } from './encode.ts';
import { CONTINUATION_MARKER } from './framing.ts';

export const END_OF_STREAM = asBuffer(Int32Array.of(CONTINUATION_MARKER, 0));
const PADDING = new Uint8Array(8);

function padded(size: number): number {
  return Math.ceil(size / 8) * 8;
}

/** A message with its marker, length and padding. */
function frame(message: Message): Buffer {
  const metadata = Message.encode(message);
  const framed = Buffer.alloc(8 + padded(metadata.length));
  framed.writeInt32LE(CONTINUATION_MARKER);
  framed.writeInt32LE(framed.length - 8, 4);
  framed.set(metadata, 8);
  return framed;
}

export function schemaMessage(schema: Schema): Buffer {
  return frame(Message.from(schema));
}

/**
 * Encodes a batch as a `header`, to be followed by the pieces of its `body`, which take `bodySize`
 * bytes.
 */
export function batchMessage(fields: Field[], { rows, columns }: ColumnBatch) {
  const encoded: BatchBody = { nodes: [], buffers: [] };
  fields.forEach(({ feature }, i) => encodeColumn(feature, columns[i], encoded));
  let bodySize = 0;
  const regions = encoded.buffers.map((pieces) => {
    const length = pieces.reduce((sum, { size }) => sum + size, 0);
    const region = new BufferRegion(bodySize, length);
    bodySize += padded(region.length);
    return region;
  });
  const nodes = encoded.nodes.map(({ length, nulls }) => new FieldNode(length, nulls));
  const header = frame(Message.from(new RecordBatch(rows, nodes, regions, null), bodySize));
  const body = encoded.buffers.flatMap((pieces, i) => [
    ...pieces.map((piece) => piece.read()),
    PADDING.subarray(0, padded(regions[i].length) - regions[i].length),
  ]);
  return { header, body, bodySize };
}

/** Finds the schema and batches of an Arrow IPC file or stream, without reading their bodies. */
import { DictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { Footer } from 'apache-arrow/fb/footer';
import { Message } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import { Schema } from 'apache-arrow/fb/schema';
import { sliceSource, type ByteSource } from '../bytes.ts';
import { flatbuffer, present, vector } from './flatbuffer.ts';

export const MAGIC = 'ARROW1';
export const CONTINUATION_MARKER = -1;

/** A record batch: what its header says, and its `body`, which has not been read. */
export interface ArrowBatch {
  rows: number;
  body: ByteSource;
  nodes: { length: number; nulls: number }[];
  buffers: { offset: number; length: number }[];
  /** How many data buffers each column of string or binary views has. */
  variadic: number[];
  /** Arrow's `CompressionType`, if its buffers are compressed. */
  codec?: number;
  /** The batches that make up each dictionary, as of this batch. */
  dictionaries: Dictionaries;
}

type Dictionaries = Map<number, ArrowBatch[]>;

interface Framing {
  format: 'arrow' | 'arrow-stream';
  schema: Schema;
  batches: ArrowBatch[];
}

/** A column of nulls has no bytes, so a few rows are believed without any. */
const ROWS_WITHOUT_BYTES = 1 << 22;
/** Zstandard's best ratio, on one repeated byte. */
export const MAX_EXPANSION = 33_000;

function readBatch(header: RecordBatch, body: ByteSource, dictionaries: Dictionaries): ArrowBatch {
  const codec = header.compression()?.codec();
  const maxCount = Math.max(
    ROWS_WITHOUT_BYTES,
    body.size * 8 * (codec === undefined ? 1 : MAX_EXPANSION),
  );
  const believableCount = (claimed: bigint) => {
    if (claimed < 0 || claimed > maxCount)
      throw new RangeError('a batch claims more than it holds');
    return Number(claimed);
  };
  return {
    rows: believableCount(header.length()),
    body,
    nodes: vector(header.nodesLength(), (i) => {
      const node = present(header.nodes(i));
      return { length: believableCount(node.length()), nulls: Number(node.nullCount()) };
    }),
    buffers: vector(header.buffersLength(), (i) => {
      const buffer = present(header.buffers(i));
      return { offset: Number(buffer.offset()), length: Number(buffer.length()) };
    }),
    variadic: vector(header.variadicBufferCountsLength(), (i) =>
      believableCount(present(header.variadicBufferCounts(i))),
    ),
    codec,
    dictionaries,
  };
}

class MessageReader {
  readonly batches: ArrowBatch[] = [];
  schema: Schema | undefined;
  private dictionaries: Dictionaries = new Map();

  constructor(private readonly source: ByteSource) {}

  /** Takes in the message at `offset`. Returns where the next starts, or undefined at the end. */
  read(offset: number): number | undefined {
    const { source } = this;
    let start = offset + 4;
    let length = source.read(offset, start).readInt32LE();
    // Since Arrow 0.15 a marker comes before the length.
    if (length === CONTINUATION_MARKER) {
      length = source.read(start, start + 4).readInt32LE();
      start += 4;
    }
    if (length === 0) return undefined;
    const message = Message.getRootAsMessage(flatbuffer(source.read(start, start + length)));
    const body = sliceSource(source, start + length, Number(message.bodyLength()));
    const header = <T>(table: T): T => present(message.header(table));
    if (message.headerType() === MessageHeader.Schema) {
      this.schema = header(new Schema());
    } else if (message.headerType() === MessageHeader.DictionaryBatch) {
      const update = header(new DictionaryBatch());
      const id = Number(update.id());
      const earlier = update.isDelta() ? (this.dictionaries.get(id) ?? []) : [];
      const batch = readBatch(present(update.data()), body, this.dictionaries);
      this.dictionaries = new Map(this.dictionaries).set(id, [...earlier, batch]);
    } else if (message.headerType() === MessageHeader.RecordBatch) {
      this.batches.push(readBatch(header(new RecordBatch()), body, this.dictionaries));
    } else {
      throw new RangeError('it holds a message that is no batch');
    }
    return start + length + body.size;
  }
}

function readFile(source: ByteSource): Framing {
  const footerEnd = source.size - 4 - MAGIC.length;
  if (footerEnd < 8 || source.read(footerEnd + 4).toString('latin1') !== MAGIC) {
    throw new RangeError('it is cut off before its footer');
  }
  const length = source.read(footerEnd, footerEnd + 4).readInt32LE();
  const footer = Footer.getRootAsFooter(flatbuffer(source.read(footerEnd - length, footerEnd)));
  const reader = new MessageReader(source);
  for (let i = 0; i < footer.dictionariesLength(); i++) {
    reader.read(Number(present(footer.dictionaries(i)).offset()));
  }
  for (let i = 0; i < footer.recordBatchesLength(); i++) {
    reader.read(Number(present(footer.recordBatches(i)).offset()));
  }
  return { format: 'arrow', schema: present(footer.schema()), batches: reader.batches };
}

function readStream(source: ByteSource): Framing {
  const reader = new MessageReader(source);
  let offset: number | undefined;
  try {
    offset = reader.read(0);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  const { schema } = reader;
  if (!schema) throw new RangeError(source.size ? 'it does not start like one' : 'it is empty');
  while (offset !== undefined && offset < source.size) offset = reader.read(offset);
  return { format: 'arrow-stream', schema, batches: reader.batches };
}

/**
 * Reads the schema and the headers of the batches. Throws a RangeError that says what is wrong with
 * a damaged file.
 */
export function readFraming(source: ByteSource): Framing {
  const head = source.read(0, Math.min(source.size, MAGIC.length)).toString('latin1');
  return head === MAGIC ? readFile(source) : readStream(source);
}

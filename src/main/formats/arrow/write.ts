import { readFileSync } from 'node:fs';
import { MetadataVersion } from 'apache-arrow/enum';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import { BufferRegion, FieldNode, Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import type { Schema } from 'apache-arrow/schema';
import type { Field } from '../../../shared/features.ts';
import { md5 } from '../../system/fingerprint.ts';
import { OutputFile } from '../../system/output.ts';
import { isFile } from '../../system/paths.ts';
import { rename } from '../../system/rename.ts';
import { asBuffer } from '../bytes.ts';
import { cellBytes, type Cell } from '../cell.ts';
import { encodeColumn, type Body } from './encode.ts';
import { MAGIC } from './framing.ts';
import { arrowSchema } from './schema.ts';

/** A batch is held in memory until it is written, and each costs a reader one header. */
const BATCH_BYTES = 8 << 20;
const BATCH_ROWS = 16_384;

const PADDING = new Uint8Array(8);

function padded(size: number): number {
  return Math.ceil(size / 8) * 8;
}

/** A message with its marker, length and padding. */
export function frameMessage(message: Message): Buffer {
  const metadata = Message.encode(message);
  const framed = Buffer.alloc(8 + padded(metadata.length));
  framed.writeInt32LE(-1);
  framed.writeInt32LE(framed.length - 8, 4);
  framed.set(metadata, 8);
  return framed;
}

interface WriterOptions {
  stream?: boolean;
  physical?: Field[];
  origin?: string;
}

/** Writes rows as an uncompressed Arrow IPC file, or stream. The same rows give the same bytes. */
export class ArrowWriter {
  rows = 0;
  readonly output: OutputFile;
  private readonly schema: Schema;
  private readonly blocks: FileBlock[] = [];
  private pending: Cell[][] = [];
  private pendingBytes = 0;

  constructor(
    path: string,
    private readonly fields: Field[],
    private readonly options: WriterOptions = {},
  ) {
    this.schema = arrowSchema(fields, options.physical, options.origin);
    this.output = new OutputFile(path);
    if (!options.stream) this.output.write(`${MAGIC}\0\0`);
    this.output.write(frameMessage(Message.from(this.schema)));
  }

  /** True when no row is waiting to be written, so that the memory behind earlier ones may be reused. */
  get isFlushed(): boolean {
    return this.pending.length === 0;
  }

  add(row: Cell[]): void {
    this.pending.push(row);
    this.pendingBytes += cellBytes(row);
    this.rows++;
    if (this.pendingBytes >= BATCH_BYTES || this.pending.length >= BATCH_ROWS) this.flush();
  }

  /** The same as adding each row, but quicker, and in batches of equal length. */
  addColumns(columns: Cell[][]): void {
    this.flush();
    const { length } = columns[0];
    const step = Math.min(BATCH_ROWS, Math.ceil((length * BATCH_BYTES) / cellBytes(columns)));
    for (let from = 0; from < length; from += step) {
      const to = Math.min(length, from + step);
      this.writeBatch(to - from, (column) => columns[column].slice(from, to));
    }
    this.rows += length;
  }

  private flush(): void {
    const { pending } = this;
    if (pending.length === 0) return;
    this.writeBatch(pending.length, (column) => pending.map((row) => row[column]));
    this.pending = [];
    this.pendingBytes = 0;
  }

  private writeBatch(rows: number, cellsOf: (column: number) => Cell[]): void {
    const { output } = this;
    const body: Body = { nodes: [], buffers: [] };
    (this.options.physical ?? this.fields).forEach(({ feature }, column) =>
      encodeColumn(feature, cellsOf(column), body),
    );
    let bodySize = 0;
    const regions = body.buffers.map((pieces) => {
      const region = new BufferRegion(
        bodySize,
        pieces.reduce((sum, { size }) => sum + size, 0),
      );
      bodySize += padded(region.length);
      return region;
    });
    const nodes = body.nodes.map(({ length, nulls }) => new FieldNode(length, nulls));
    const batch = new RecordBatch(rows, nodes, regions, null);
    const header = frameMessage(Message.from(batch, bodySize));
    this.blocks.push(new FileBlock(header.length, bodySize, output.size));
    output.writeAll([
      header,
      ...body.buffers.flatMap((pieces, i) => [
        ...pieces.map((piece) => piece.read()),
        PADDING.subarray(0, padded(regions[i].length) - regions[i].length),
      ]),
    ]);
  }

  private end(): void {
    this.flush();
    this.output.write(asBuffer(Int32Array.of(-1, 0)));
    if (!this.options.stream) {
      const footer = Footer.encode(new Footer(this.schema, MetadataVersion.V5, this.blocks, []));
      this.output.write(footer);
      this.output.write(asBuffer(Int32Array.of(footer.length)));
      this.output.write(MAGIC);
    }
  }

  finish(): { rows: number; bytes: number } {
    this.end();
    this.output.commit();
    return { rows: this.rows, bytes: this.output.size };
  }

  /** For a small file that is named by its contents. One that is there already is left as it is. */
  finishAs(pathOf: (digest: string) => string): string {
    this.end();
    this.output.close();
    const path = pathOf(md5(readFileSync(this.output.temporary)));
    if (!isFile(path)) rename(this.output.temporary, path);
    this.output.discard();
    return path;
  }
}

import { readFileSync } from 'node:fs';
import { MetadataVersion } from 'apache-arrow/enum';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import type { Schema } from 'apache-arrow/schema';
import type { Field } from '../../../shared/features.ts';
import { md5 } from '../../system/fingerprint.ts';
import { OutputFile } from '../../system/output.ts';
import { isFile } from '../../system/paths.ts';
import { rename } from '../../system/rename.ts';
import { asBuffer } from '../bytes.ts';
import { cellBytes, type Cell } from '../cell.ts';
import { sliceBatch } from '../rearrange.ts';
import { bytesOfBatch, type ColumnBatch } from '../values.ts';
import { MAGIC } from './framing.ts';
import { batchMessage, END_OF_STREAM, schemaMessage } from './messages.ts';
import { arrowSchema } from './schema.ts';

/**
 * The limits of a written batch. It is held in memory until it is written, and each costs a reader
 * one header.
 */
export const WRITTEN_BATCH_LIMITS = { bytes: 8 << 20, rows: 16_384 };

/** Cuts a batch into batches of equal length that are within the limits of `WRITTEN_BATCH_LIMITS`. */
export function* inWrittenBatches(batch: ColumnBatch): Generator<ColumnBatch> {
  const { rows } = batch;
  const rowsEach = Math.min(
    WRITTEN_BATCH_LIMITS.rows,
    Math.ceil((rows * WRITTEN_BATCH_LIMITS.bytes) / bytesOfBatch(batch)),
  );
  for (let from = 0; from < rows; from += rowsEach)
    yield sliceBatch(batch, from, Math.min(rows, from + rowsEach));
}

interface WriterOptions {
  /** Writes Arrow's stream format, which has no footer. */
  stream?: boolean;
  /** The types to store, where they differ from the fields that are declared. */
  physical?: Field[];
  /** What readers are given as `Shard.origin`. */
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
    this.output.write(schemaMessage(this.schema));
  }

  /** True when no row is waiting to be written, so that the memory behind earlier ones may be reused. */
  get isFlushed(): boolean {
    return this.pending.length === 0;
  }

  add(row: Cell[]): void {
    this.pending.push(row);
    this.pendingBytes += cellBytes(row);
    this.rows++;
    if (
      this.pendingBytes >= WRITTEN_BATCH_LIMITS.bytes ||
      this.pending.length >= WRITTEN_BATCH_LIMITS.rows
    )
      this.flush();
  }

  /** The same as adding each row, but quicker. */
  addColumns(batch: ColumnBatch): void {
    this.flush();
    for (const part of inWrittenBatches(batch)) this.writeBatch(part);
    this.rows += batch.rows;
  }

  private flush(): void {
    const { pending } = this;
    if (pending.length === 0) return;
    const columns = this.fields.map((_, column) => pending.map((row) => row[column]));
    this.writeBatch({ rows: pending.length, columns });
    this.pending = [];
    this.pendingBytes = 0;
  }

  private writeBatch(batch: ColumnBatch): void {
    const { header, body, bodySize } = batchMessage(this.options.physical ?? this.fields, batch);
    this.blocks.push(new FileBlock(header.length, bodySize, this.output.size));
    this.output.writeAll([header, ...body]);
  }

  private end(): void {
    this.flush();
    this.output.write(END_OF_STREAM);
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

  /**
   * Finishes a small file under the path that `pathOf` makes of its MD5, and returns that path. A
   * file that is there already is left as it is.
   */
  finishAs(pathOf: (digest: string) => string): string {
    this.end();
    this.output.close();
    const path = pathOf(md5(readFileSync(this.output.temporary)));
    if (!isFile(path)) rename(this.output.temporary, path);
    this.output.discard();
    return path;
  }
}

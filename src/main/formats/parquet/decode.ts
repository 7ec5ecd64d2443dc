/** Has the engine decode a run of pages, by framing them as a small Parquet file of their own. */
import type { ColumnChunk, SchemaElement } from 'hyparquet';
import { locateColumns, type BatchColumn } from '../arrow/buffers.ts';
import { readFraming } from '../arrow/framing.ts';
import { readLayouts } from '../arrow/layout.ts';
import { memorySource, sliceSource, type ByteSource } from '../bytes.ts';
import { runningTotals } from '../shard.ts';
import { inputOf, isTrap, withEngine } from './engine.ts';
import { encodeFooter, MAGIC } from './footer.ts';
import type { PageRun } from './pages.ts';

/** A run of pages as Arrow batches of one column. */
export interface DecodedRun {
  batches: BatchColumn[];
  /** The row at which each batch ends. */
  ends: number[];
  bytes: number;
}

const BATCH_BYTES = 16 << 20;

/** A Parquet file that holds only this run. */
function fileOfRun(source: ByteSource, { rows, leaves }: PageRun, column: SchemaElement[]): Buffer {
  const types = column.flatMap(({ type }) => type ?? []);
  const pieces = [memorySource(MAGIC)];
  let size = MAGIC.length;
  const columns = leaves.map(({ chunk, pages, values }, i): ColumnChunk => {
    const start = size;
    for (const { from, to } of pages) {
      pieces.push(sliceSource(source, from, to - from));
      size += to - from;
    }
    return {
      file_offset: 0n,
      meta_data: {
        type: types[i],
        codec: chunk.codec,
        encodings: ['PLAIN'],
        path_in_schema: [column[0].name],
        num_values: values,
        data_page_offset: BigInt(start),
        total_compressed_size: BigInt(size - start),
        total_uncompressed_size: chunk.total_uncompressed_size,
      },
    };
  });
  const footer = encodeFooter({
    schema: [{ name: 'schema', num_children: 1 }, ...column],
    row_groups: [{ columns, num_rows: BigInt(rows), total_byte_size: BigInt(size) }],
  });
  return inputOf([...pieces, memorySource(footer)]);
}

/**
 * Decodes a Parquet file into Arrow streams of one batch each. A page of pictures comes as several,
 * which halves what the engine holds at once.
 */
function decodeToArrow(file: Buffer, rows: number): Uint8Array[] {
  const batchSize = Math.ceil(rows / Math.ceil(file.length / BATCH_BYTES));
  try {
    return withEngine((engine) => {
      const table = engine.readParquet(file, { batchSize });
      const batches = table.recordBatches();
      table.free();
      return batches.map((batch) => batch.intoIPCStream());
    });
  } catch (cause) {
    if (!isTrap(cause)) throw cause;
    throw new RangeError('a page is damaged, or past the limit of 1 GB', { cause });
  }
}

/** Decodes a run. `column` is the schema of the run's leaves, from their top-level column down. */
export function decodeRun(source: ByteSource, run: PageRun, column: SchemaElement[]): DecodedRun {
  const streams = decodeToArrow(fileOfRun(source, run, column), run.rows);
  const batches = streams.map((stream) => {
    const { schema, batches: inStream } = readFraming(memorySource(stream));
    return locateColumns(readLayouts(schema), inStream[0])[0];
  });
  const ends = runningTotals(batches.map(({ length }) => length));
  if (ends.at(-1) !== run.rows) throw new RangeError('a column has fewer rows than its row group');
  return { batches, ends, bytes: streams.reduce((sum, { length }) => sum + length, 0) };
}

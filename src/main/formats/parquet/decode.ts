/** Has the engine decode a run of pages, by framing them as a small Parquet file of their own. */
import type { ColumnChunk, SchemaElement } from 'hyparquet';
import { joinInRoom, withScratch } from '../../system/scratch.ts';
import { locateColumns, type ColumnData } from '../arrow/buffers.ts';
import { readFraming } from '../arrow/framing.ts';
import { readLayouts } from '../arrow/layout.ts';
import { memorySource, type ByteSource } from '../bytes.ts';
import { isTrap, withEngine } from './engine.ts';
import { encodeFooter, MAGIC } from './footer.ts';
import type { Run } from './pages.ts';

function fileOfRun(source: ByteSource, { rows, leaves }: Run, column: SchemaElement[]): Buffer {
  const types = column.flatMap(({ type }) => type ?? []);
  const pieces: Buffer[] = [MAGIC];
  let size = MAGIC.length;
  const columns = leaves.map(({ chunk, pages, values }, i): ColumnChunk => {
    const start = size;
    for (const { from, to } of pages) {
      pieces.push(source.read(from, to));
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
  return joinInRoom([...pieces, footer]);
}

function asArrow(file: Buffer, rows: number): Uint8Array {
  try {
    return withEngine((engine) => engine.readParquet(file, { batchSize: rows }).intoIPCStream());
  } catch (cause) {
    if (!isTrap(cause)) throw cause;
    throw new RangeError('a page is damaged, or past the limit of 1 GB', { cause });
  }
}

/** `column` is the schema of the run's leaves, from their top-level column down. */
export function decodeRun(source: ByteSource, run: Run, column: SchemaElement[]): ColumnData {
  const stream = withScratch(() => asArrow(fileOfRun(source, run, column), run.rows));
  const { schema, batches } = readFraming(memorySource(stream));
  if (batches[0]?.rows !== run.rows)
    throw new RangeError('a column has fewer rows than its row group');
  return locateColumns(readLayouts(schema), batches[0])[0];
}

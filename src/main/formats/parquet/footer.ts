/** The frame of a Parquet file, which says where its pages are. hyparquet reads and writes it. */
import type { ColumnMetaData, FileMetaData, RowGroup, SchemaElement } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import type { ByteSource } from '../bytes.ts';

export const MAGIC = Buffer.from('PAR1');
/** A file ends with its footer's length and the magic. */
const TAIL_BYTES = 8;

export function readFooter(source: ByteSource): FileMetaData {
  const tail = source.read(Math.max(0, source.size - TAIL_BYTES));
  if (tail.length < TAIL_BYTES || !tail.subarray(4).equals(MAGIC))
    throw new RangeError('it does not end in a footer');
  const footer = source.read(source.size - TAIL_BYTES - tail.readUInt32LE());
  return parquetMetadata(new Uint8Array(footer).buffer, { geoparquet: false });
}

/**
 * Drops the newer INTEGER annotation, which hyparquet writes in a way that pyarrow refuses. The
 * older annotation says the same.
 */
function writable({ logical_type: logical, ...element }: SchemaElement): SchemaElement {
  return logical?.type === 'INTEGER' ? element : { ...element, logical_type: logical };
}

/** Encodes all that follows the last page. */
export function encodeFooter(
  metadata: Omit<FileMetaData, 'version' | 'num_rows' | 'metadata_length'>,
): Buffer {
  const rows = metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0n);
  const schema = metadata.schema.map(writable);
  const writer = new ByteWriter();
  writeMetadata(writer, { ...metadata, schema, version: 2, num_rows: rows, metadata_length: 0 });
  return Buffer.concat([writer.getBytes(), MAGIC]);
}

/** A row group's column chunks: one for each leaf of the schema, in its order. */
export function chunksOf({ columns }: RowGroup): ColumnMetaData[] {
  return columns.map(({ file_path: elsewhere, meta_data: chunk }) => {
    if (!chunk || elsewhere) throw new RangeError('a column is encrypted, or in another file');
    return chunk;
  });
}

/** Where a column chunk's pages are. Some writers give 0 for a dictionary that is not there. */
export function extentOf(chunk: ColumnMetaData): { from: number; to: number } {
  const from = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  return { from, to: from + Number(chunk.total_compressed_size) };
}

/** Puts row groups that are encoded already into one file. */
import type { ColumnChunk, RowGroup, SchemaElement } from 'hyparquet';
import type { Field } from '../../../shared/features.ts';
import { version } from '../../system/installation.ts';
import { OutputFile } from '../../system/output.ts';
import { schemaMessage } from '../arrow/messages.ts';
import { arrowSchema } from '../arrow/schema.ts';
import { fileSource } from '../bytes.ts';
import { featuresMetadata, METADATA_KEY } from '../declared.ts';
import type { EncodedGroup } from './encode.ts';
import { encodeFooter, extentOf, MAGIC, readFooter } from './footer.ts';

/** The files of version 0.1.0 name the library that wrote them. */
const OWN_WRITERS = /^(Quiver|hyparquet)/;

/** Whether Quiver wrote this Parquet file. */
export function isOwnParquet(file: string): boolean {
  try {
    return OWN_WRITERS.test(readFooter(fileSource(file)).created_by ?? '');
  } catch {
    return false;
  }
}

/** Writes row groups of the `physical` types, and declares them to `datasets` as `fields`. */
export class ParquetFileWriter {
  readonly output: OutputFile;
  private readonly groups: RowGroup[] = [];
  private schema: SchemaElement[] = [];

  constructor(
    path: string,
    private readonly fields: Field[],
    private readonly physical: Field[],
  ) {
    this.output = new OutputFile(path);
    this.output.write(MAGIC);
  }

  /**
   * Writes a chunk's pages, and returns its metadata with the offsets moved to where they now lie.
   */
  private addChunk({ pages, about }: EncodedGroup['chunks'][number]): ColumnChunk {
    const start = BigInt(this.output.size);
    const shift = start - BigInt(extentOf(about).from);
    this.output.write(pages);
    const { dictionary_page_offset: dictionary, data_page_offset: data } = about;
    return {
      file_offset: start,
      meta_data: {
        ...about,
        statistics: undefined,
        size_statistics: undefined,
        dictionary_page_offset: dictionary && dictionary + shift,
        data_page_offset: data + shift,
      },
    };
  }

  add({ rows, schema, chunks }: EncodedGroup): void {
    this.schema = schema;
    this.groups.push({
      columns: chunks.map((chunk) => this.addChunk(chunk)),
      num_rows: BigInt(rows),
      total_byte_size: chunks.reduce((sum, { about }) => sum + about.total_uncompressed_size, 0n),
    });
  }

  finish(): void {
    const { fields, physical } = this;
    const arrow = schemaMessage(arrowSchema(fields, physical));
    const footer = encodeFooter({
      schema: [{ name: 'schema', num_children: physical.length }, ...this.schema],
      row_groups: this.groups,
      key_value_metadata: [
        { key: METADATA_KEY, value: featuresMetadata(fields) },
        { key: 'ARROW:schema', value: arrow.toString('base64') },
      ],
      created_by: `Quiver version ${version()}`,
    });
    this.output.write(footer);
    this.output.commit();
  }
}

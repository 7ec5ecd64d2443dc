/** Has the engine encode rows as the pages of one row group, which any thread can do by itself. */
import { Schema } from 'apache-arrow/schema';
import type { ColumnMetaData, SchemaElement } from 'hyparquet';
import { InputError, messageOf } from '../../../shared/errors.ts';
import { containsFeature, isBinary, type Field } from '../../../shared/features.ts';
import { batchMessage, END_OF_STREAM, schemaMessage } from '../arrow/messages.ts';
import { arrowField } from '../arrow/schema.ts';
import { memorySource } from '../bytes.ts';
import { sliceValues } from '../rearrange.ts';
import {
  bytesOfBatch,
  bytesOfValues,
  cellsOfValues,
  isTextChunk,
  lengthOf,
  type ColumnBatch,
  type ValuesChunk,
} from '../values.ts';
import { inputOf, isTrap, withEngine, type ParquetEngine } from './engine.ts';
import { chunksOf, extentOf, readFooter } from './footer.ts';
import { inParquetUnits } from './units.ts';

/**
 * A row group whose pages are encoded, ready for `ParquetFileWriter`. It is plain data, so that a
 * task can return it.
 */
export interface EncodedGroup {
  rows: number;
  /** Its size before it was encoded. */
  bytes: number;
  /** Its schema, without the root. */
  schema: SchemaElement[];
  /**
   * For each leaf, its pages and its metadata, whose offsets are still those of the file that the
   * engine made.
   */
  chunks: { pages: Uint8Array; about: ColumnMetaData }[];
}

/** A column with more distinct values than fit in this gains little by a dictionary, and loses time. */
const DICTIONARY_BYTES = 64 << 10;

const SAMPLE_ROWS = 1024;

type Codec = 'UNCOMPRESSED' | 'SNAPPY' | 'ZSTD';

/** Whether a column holds binary data at any depth. */
export function hasBytes({ feature }: Field): boolean {
  return containsFeature(feature, isBinary);
}

function settingsFor(codec: Codec, engine: ParquetEngine) {
  const settings = new engine.WriterPropertiesBuilder()
    .setStatisticsEnabled(engine.EnabledStatistics.None)
    .setCompression(engine.Compression[codec]);
  // A page of media may end after any one file, so that it is read with few others.
  return codec === 'UNCOMPRESSED'
    ? settings.setDictionaryEnabled(false).setWriteBatchSize(1)
    : settings.setDictionaryPageSizeLimit(DICTIONARY_BYTES);
}

/** Encodes a column as a whole Parquet file of its own. */
function encodeColumn(original: Field, values: ValuesChunk, codec: Codec): Uint8Array {
  const units = inParquetUnits(original.feature);
  const field = { ...original, feature: units?.feature ?? original.feature };
  const columns = [units ? cellsOfValues(values).map(units.convert) : values];
  const { header, body } = batchMessage([field], { rows: lengthOf(values), columns });
  const schema = schemaMessage(new Schema([arrowField(field, 'element')]));
  const pieces = [schema, header, ...body, END_OF_STREAM];
  try {
    return withEngine((engine) => {
      const table = engine.Table.fromIPCStream(inputOf(pieces.map(memorySource)));
      return engine.writeParquet(table, settingsFor(codec, engine).build());
    });
  } catch (error) {
    const reason = isTrap(error) ? 'a value is past the limit of 500 MB' : messageOf(error);
    throw new InputError(
      `The column ${field.name} cannot be written as Parquet: ${reason}. Remove it, or choose the format hf-disk.`,
    );
  }
}

/**
 * Chooses how to compress a column. Media is compressed already. Zstandard takes three times as
 * long as Snappy, so it is kept for text that Snappy leaves as it is, such as hashes, which it
 * halves.
 */
function codecFor(field: Field, values: ValuesChunk): Codec {
  if (hasBytes(field)) return 'UNCOMPRESSED';
  if (!isTextChunk(values) || lengthOf(values) < SAMPLE_ROWS) return 'SNAPPY';
  const sample = sliceValues(values, 0, SAMPLE_ROWS);
  const gainsLittle = encodeColumn(field, sample, 'SNAPPY').length > 0.8 * bytesOfValues(sample);
  return gainsLittle ? 'ZSTD' : 'SNAPPY';
}

export function encodeGroup(fields: Field[], batch: ColumnBatch): EncodedGroup {
  const { rows, columns } = batch;
  const group: EncodedGroup = { rows, bytes: bytesOfBatch(batch), schema: [], chunks: [] };
  fields.forEach((field, i) => {
    const file = encodeColumn(field, columns[i], codecFor(field, columns[i]));
    const { schema, row_groups: groups } = readFooter(memorySource(file));
    group.schema.push(...schema.slice(1));
    for (const about of chunksOf(groups[0])) {
      const { from, to } = extentOf(about);
      group.chunks.push({ pages: file.subarray(from, to), about });
    }
  });
  return group;
}

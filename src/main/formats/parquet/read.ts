import type { FileMetaData } from 'hyparquet';
import { parquetSchema } from 'hyparquet/src/metadata.js';
import { InputError, messageOf } from '../../../shared/errors.ts';
import { describeFeature, mediaKind, type Feature, type Field } from '../../../shared/features.ts';
import { readFraming } from '../arrow/framing.ts';
import { readLayouts, readMetadata } from '../arrow/layout.ts';
import { memorySource, type FileSource } from '../bytes.ts';
import { declareColumns, METADATA_KEY } from '../declared.ts';
import { runningTotals, type Shard } from '../shard.ts';
import { firstLeaves, ParquetColumn } from './column.ts';
import { readFooter } from './footer.ts';

/** Runs `read`, and turns any failure into a message that names the file. */
function blamingFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cure = 'Copy or build it again, or leave it out.';
    throw new InputError(`${file} is not a readable Parquet file: ${messageOf(error)}. ${cure}`);
  }
}

/** Restores what Parquet cannot say, from the Arrow schema that pyarrow stores beside it. */
function refine(physical: Feature, original: Feature | undefined): Feature {
  if (physical.kind === 'list' && original?.kind === 'list') {
    return { ...original, item: refine(physical.item, original.item) };
  }
  if (physical.kind === 'struct' && original?.kind === 'struct') {
    return { ...physical, fields: refineFields(physical.fields, original.fields) };
  }
  if (physical.kind !== 'value' || original?.kind !== 'value') return physical;
  // Spelt without what Parquet loses: large offsets, a zone, a decimal's width, and being a duration.
  const storage = (feature: Feature) =>
    describeFeature(feature)
      .replace(/^large_|, tz=.*(?=\])|(?<=^decimal)\d+/, '')
      .replace(/^duration.*/, 'int64');
  return storage(physical) === storage(original) ? original : physical;
}

function refineFields(physical: Field[], original: Field[]): Field[] {
  return physical.map(({ name, feature }, i) => ({
    name,
    feature: refine(feature, original[i]?.feature),
  }));
}

/**
 * The fields of the Arrow schema in a file's metadata, if it has one, and the features that
 * `datasets` declared.
 */
function arrowMetadata(metadata: FileMetaData): { fields: Field[]; declared?: string } {
  const entry = (key: string) =>
    metadata.key_value_metadata?.find((pair) => pair.key === key)?.value;
  try {
    const { schema } = readFraming(
      memorySource(Buffer.from(entry('ARROW:schema') ?? '', 'base64')),
    );
    return {
      fields: readLayouts(schema),
      declared: entry(METADATA_KEY) ?? readMetadata(schema, METADATA_KEY),
    };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { fields: [], declared: entry(METADATA_KEY) };
  }
}

/** Opens a Parquet file as a shard, reading only its footer. */
export function openParquet(path: string, source: FileSource): Shard {
  return blamingFile(path, () => {
    const metadata = readFooter(source);
    const groupEnds = runningTotals(metadata.row_groups.map((group) => Number(group.num_rows)));
    const file = { key: `${source.identity}:${path}`, source, metadata, groupEnds };
    const nodes = parquetSchema(metadata).children;
    const starts = firstLeaves(nodes);
    const stored = nodes.map((node, i) => new ParquetColumn(file, node, starts[i]));
    const physical = nodes.map(({ element }, i) => ({
      name: element.name,
      feature: stored[i].reader.feature,
    }));
    const { fields: original, declared } = arrowMetadata(metadata);
    const columns = declareColumns(refineFields(physical, original), declared);

    return {
      file: path,
      identity: source.identity,
      format: 'parquet',
      bytes: source.size,
      rows: groupEnds.at(-1) ?? 0,
      fields: columns.map(({ name, feature }) => ({ name, feature })),
      wrappedMedia: columns
        .filter(({ unwrap, feature }) => unwrap && mediaKind(feature))
        .map(({ name }) => name),
      isCompressed: true,
      batchEnds: groupEnds,
      async cells(column, from, to) {
        const cells = blamingFile(path, () => stored[column].cells(from, to));
        const { unwrap } = columns[column];
        return unwrap ? cells.map(unwrap) : cells;
      },
      fixed: (column, from, to) =>
        columns[column].unwrap
          ? undefined
          : blamingFile(path, () => stored[column].fixed(from, to)),
      text: (column, from, to) => blamingFile(path, () => stored[column].text(from, to)),
      vectors: (column, from, to) => blamingFile(path, () => stored[column].vectors(from, to)),
    };
  });
}

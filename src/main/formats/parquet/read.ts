import {
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
} from 'hyparquet';
import { compressors as codecs } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../../shared/errors.ts';
import { describeFeature, mediaKind, type Feature, type Field } from '../../../shared/features.ts';
import { readFraming } from '../arrow/framing.ts';
import { readLayouts, readMetadata } from '../arrow/layout.ts';
import { memorySource, type FileSource } from '../bytes.ts';
import { cellBytes, type Cell } from '../cell.ts';
import { declareColumns, METADATA_KEY } from '../declared.ts';
import { GroupCache } from '../group-cache.ts';
import { piecesOf, runningTotals, type Shard } from '../shard.ts';
import { readCell, readerOf, withoutAnnotations } from './schema.ts';

/** Parquet is decoded a column of a row group at a time, so recent ones are kept for the next cell. */
const decoded = new GroupCache<Cell[]>(192 << 20);
/** What V8 spends on a cell beyond its data. */
const CELL_OVERHEAD = 32;

/** The LZ4 decoder fails on an empty page, which a column of nulls has. */
const compressors: typeof codecs = {
  ...codecs,
  LZ4_RAW: (input, size) => (size > 0 && codecs.LZ4_RAW?.(input, size)) || new Uint8Array(),
};
const parsers = { timestampFromNanoseconds: (nanoseconds: bigint) => nanoseconds };

async function guarded<T>(file: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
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

export function openParquet(path: string, source: FileSource): Promise<Shard> {
  const file: AsyncBuffer = {
    byteLength: source.size,
    slice(start, end) {
      const bytes = source.read(start, end);
      const isWhole =
        bytes.buffer instanceof ArrayBuffer && bytes.length === bytes.buffer.byteLength;
      return isWhole ? bytes.buffer : new Uint8Array(bytes).buffer;
    },
  };
  return guarded(path, async () => {
    const annotated = await parquetMetadataAsync(file, {
      geoparquet: false,
      initialFetchSize: 1 << 16,
    });
    const nodes = parquetSchema(annotated).children;
    const readers = nodes.map(readerOf);
    const { fields: original, declared } = arrowMetadata(annotated);
    const physical = nodes.map(({ element }, i) => ({
      name: element.name,
      feature: readers[i].feature,
    }));
    const columns = declareColumns(refineFields(physical, original), declared);
    const metadata = { ...annotated, schema: annotated.schema.map(withoutAnnotations) };
    const batchEnds = runningTotals(metadata.row_groups.map((group) => Number(group.num_rows)));

    async function groupCells(column: number, group: number, rowStart: number): Promise<Cell[]> {
      const key = `${source.identity}:${path}:${group}`;
      const known = decoded.get(key, column);
      if (known) return known;
      const { name, unwrap = (cell: Cell) => cell } = columns[column];
      const rowEnd = batchEnds[group];
      let rows: unknown[][] = [];
      const onComplete = (all: unknown[][]) => (rows = all);
      await parquetRead({
        file,
        metadata,
        compressors,
        parsers,
        utf8: false,
        columns: [name],
        rowStart,
        rowEnd,
        onComplete,
      });
      const cells = rows.map(([raw]) => unwrap(readCell(readers[column], raw)));
      return decoded.set(key, column, cells, cellBytes(cells) + cells.length * CELL_OVERHEAD);
    }

    return {
      file: path,
      identity: source.identity,
      format: 'parquet',
      bytes: source.size,
      rows: batchEnds.at(-1) ?? 0,
      fields: columns.map(({ name, feature }) => ({ name, feature })),
      wrappedMedia: columns
        .filter(({ unwrap, feature }) => unwrap && mediaKind(feature))
        .map(({ name }) => name),
      isCompressed: true,
      batchEnds,
      cells: (column, start, end) =>
        guarded(path, async () => {
          const pieces: Cell[][] = [];
          for (const piece of piecesOf(batchEnds, start, end)) {
            const cells = await groupCells(column, piece.part, piece.start);
            pieces.push(cells.slice(piece.from - piece.start, piece.to - piece.start));
          }
          return pieces.flat();
        }),
    };
  });
}

import { InputError } from '../../../shared/errors.ts';
import { mediaKind } from '../../../shared/features.ts';
import type { FileSource } from '../bytes.ts';
import { declareColumns, METADATA_KEY } from '../declared.ts';
import { partOf, piecesOf, runningTotals, type Shard } from '../shard.ts';
import { locateColumns, type BatchColumn } from './buffers.ts';
import { decodeCells, decodeFixedChunk, decodeTextChunk, decodeVectors } from './decode.ts';
import { readFraming } from './framing.ts';
import { readLayouts, readMetadata } from './layout.ts';
import { ORIGIN_KEY } from './schema.ts';

/** Rows within a shard are numbered in 32 bits. */
const MAX_ROWS = 2 ** 31 - 1;

/**
 * Runs `read`, and turns a RangeError, which here means damage, into a message that names the file.
 */
function blamingFile<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const cure = 'Copy or build it again, or leave it out.';
    throw new InputError(`${file} is not a readable Arrow file: ${error.message}. ${cure}`);
  }
}

/** Opens an Arrow IPC file or stream as a shard, reading only its metadata. */
export function openArrow(file: string, source: FileSource): Shard {
  return blamingFile(file, () => {
    const { format, schema, batches } = readFraming(source);
    const layouts = readLayouts(schema);
    const columns = declareColumns(layouts, readMetadata(schema, METADATA_KEY));
    const batchEnds = runningTotals(batches.map((batch) => batch.rows));
    const rows = batchEnds.at(-1) ?? 0;
    if (rows > MAX_ROWS) throw new RangeError(`it has more than the limit of ${MAX_ROWS} rows`);

    let lastBatch: { part: number; columns: BatchColumn[] } | undefined;
    /** Makes a decoder take a column's position, and rows of the shard that lie within one batch. */
    const inBatch =
      <T>(decode: (data: BatchColumn, from: number, to: number) => T) =>
      (column: number, from: number, to: number) =>
        blamingFile(file, () => {
          const part = partOf(batchEnds, from);
          const start = batchEnds[part] - batches[part].rows;
          if (lastBatch?.part !== part)
            lastBatch = { part, columns: locateColumns(layouts, batches[part]) };
          return decode(lastBatch.columns[column], from - start, to - start);
        });
    const cellsInBatch = inBatch(decodeCells);
    const fixedInBatch = inBatch(decodeFixedChunk);

    return {
      file,
      identity: source.identity,
      format,
      bytes: source.size,
      origin: readMetadata(schema, ORIGIN_KEY),
      rows,
      fields: columns.map(({ name, feature }) => ({ name, feature })),
      wrappedMedia: columns
        .filter(({ unwrap, feature }) => unwrap && mediaKind(feature))
        .map(({ name }) => name),
      isCompressed: batches.some(({ codec }) => codec !== undefined),
      batchEnds,
      async cells(column, from, to) {
        const pieces = [...piecesOf(batchEnds, from, to)];
        const cells = pieces.flatMap((piece) => cellsInBatch(column, piece.from, piece.to));
        const { unwrap } = columns[column];
        return unwrap ? cells.map(unwrap) : cells;
      },
      hasNulls(column) {
        // A batch does not count the nulls among a dictionary's values, nor those of an unread type.
        if (['dictionary', 'none'].includes(layouts[column].encoding.kind)) return true;
        return blamingFile(file, () =>
          batches.some((batch) => locateColumns(layouts, batch)[column].nulls > 0),
        );
      },
      fixed: (column, from, to) =>
        columns[column].unwrap ? undefined : fixedInBatch(column, from, to),
      text: inBatch(decodeTextChunk),
      vectors: inBatch(decodeVectors),
    };
  });
}

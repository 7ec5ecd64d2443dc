/** Writes rows of one shard again, as the trainer needs them. */
import { join } from 'node:path';
import {
  columnIndex,
  containsMedia,
  CONVERTED_MD5,
  isSupported,
  TEXT,
  valueFeature,
  type Field,
} from '../../../shared/features.ts';
import { bitsOf, CONVERTED } from '../../../shared/trainers/changes.ts';
import {
  CAPTION_COLUMN,
  trainerCaptionColumns,
  PICTURE_COLUMN,
  pictureColumns,
  type RowPreparation,
} from '../../../shared/trainers/columns.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import { memorySource, type ByteSource } from '../../formats/bytes.ts';
import { pictureIn, type Cell } from '../../formats/cell.ts';
import { readScattered } from '../../formats/columns.ts';
import type { Shard, ShardRef } from '../../formats/shard.ts';
import { castCell } from '../../formats/to-cell.ts';
import { originText, SOURCE_ROW } from '../../indexing/origin.ts';
import { readSizes } from '../../indexing/sizes.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { isInternalColumn } from '../../shards/computed.ts';
import { boxColumns, otherGeometry } from '../../shards/find-boxes.ts';
import { openShard } from '../../shards/open-shard.ts';
import { md5 } from '../../system/fingerprint.ts';
import type { Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';
import { convert } from '../tasks.ts';

/** Some rows of one shard, and the file that they are to be written to. */
export interface ShardRewrite {
  source: ShardRef;
  /** For a listing, the folder that its names start from. */
  root?: string;
  target: string;
  /** The rows to write, in rising order. */
  rows: Uint32Array;
  /** The bits of the changes that each of those rows needs. */
  changes: Uint16Array;
}

/** A row that has been read, and waits for its picture to be converted. */
interface PendingRow {
  row: number;
  picture: ByteSource | undefined;
  caption: Cell;
  convertedMd5: Cell;
  carriedCells: Cell[];
}

const BATCH_ROWS = 1024;

/** The columns that are written anew, in this order, before those that are carried over. */
const OWN_FIELDS: Field[] = [
  { name: PICTURE_COLUMN, feature: { kind: 'image' } },
  { name: CAPTION_COLUMN, feature: TEXT },
  { name: 'width', feature: valueFeature('int32') },
  { name: 'height', feature: valueFeature('int32') },
  { name: CONVERTED_MD5, feature: TEXT },
  { name: SOURCE_ROW, feature: valueFeature('int32') },
];

/**
 * Returns the columns that are copied as they are. Other media and boxes are not: the trainer does
 * not read them, and they would not fit a picture that was turned.
 */
function carriedColumns({ fields }: Shard, used: number[]): number[] {
  const boxes = boxColumns(fields);
  return [...fields.keys()].filter((column) => {
    const field = fields[column];
    const isReplaced = used.includes(column) || columnIndex(OWN_FIELDS, field.name) >= 0;
    const isGeometry = boxes.includes(field) || otherGeometry([field]).length > 0;
    const hasMedia = containsMedia(field.feature);
    const isStale = field.name === 'orientation' || isInternalColumn(field.name);
    const isFirstOfItsName = columnIndex(fields, field.name) === column;
    return (
      isSupported(field.feature) &&
      isFirstOfItsName &&
      !(isReplaced || isGeometry || hasMedia || isStale)
    );
  });
}

/** Names a row in an error message, by its file where that is known. */
function placeOfRow(shard: Shard, root: string | undefined, row: number, fileName: Cell): string {
  if (root) return join(root, String(fileName));
  const prefix = typeof fileName === 'string' ? `${fileName}, in ` : '';
  return `${prefix}${shard.file}, row ${row},`;
}

function sideOrNull(side: number): number | null {
  return Number.isFinite(side) ? side : null;
}

/** Writes the rows as an Arrow file that HunyuanDiT reads. `onRow` is called after each. */
export async function rewriteShard(
  { source, root, target, rows, changes }: ShardRewrite,
  preparation: RowPreparation,
  onRow: () => void,
  runner: Runner,
  job: Job,
): Promise<void> {
  const shard = await openShard(source);
  const { fields } = shard;
  const pictures = pictureColumns(fields, preparation.pictureColumn);
  const captions = trainerCaptionColumns(fields, preparation.captionColumn);
  const carried = carriedColumns(shard, [
    ...pictures,
    ...captions.slice(0, 1).filter((column) => fields[column].name !== 'file_name'),
  ]);
  const columns = [
    columnIndex(fields, CONVERTED_MD5),
    columnIndex(fields, 'file_name'),
    ...carried,
    ...captions,
    ...pictures,
  ];
  const sizes = await readSizes(shard, rows);
  const pending: PendingRow[] = [];

  async function* inputs() {
    for (let from = 0; from < rows.length; from += BATCH_ROWS) {
      const batch = rows.subarray(from, from + BATCH_ROWS);
      const read = await readScattered(shard, batch, columns);
      for (const [i, [convertedMd5, fileName, ...cells]] of read.entries()) {
        const carriedCells = cells.splice(0, carried.length);
        const texts = cells.splice(0, captions.length);
        const picture = pictureIn(cells);
        const at = texts.findIndex((text) => text !== null);
        const caption = at < 0 ? '' : castCell(texts[at], fields[captions[at]].feature, TEXT);
        const row = batch[i];
        pending.push({ row, picture, caption, convertedMd5, carriedCells });
        const needsConverting = picture && changes[from + i] & CONVERTED;
        yield {
          bytes: needsConverting ? new Uint8Array(picture.read()) : undefined,
          background: preparation.background,
          place: placeOfRow(shard, root, row, fileName),
        };
      }
    }
  }

  const writer = new ArrowWriter(target, [...OWN_FIELDS, ...carried.map((i) => fields[i])], {
    origin: await originText(shard, root),
  });
  try {
    for await (const converted of runner.map(convert, inputs(), job)) {
      // Results come in the order of their inputs.
      const [{ row, picture, caption, convertedMd5, carriedCells }] = pending.splice(0, 1);
      const stored = converted ? memorySource(converted) : picture;
      const width = sideOrNull(sizes.widths[row]);
      const height = sideOrNull(sizes.heights[row]);
      const isTurned = changes[writer.rows] & bitsOf('turned');
      const needsMeasuring = isTurned || width === null || height === null;
      const size = needsMeasuring && stored ? readImageHeader(stored) : undefined;
      writer.add([
        stored ?? null,
        caption,
        size?.width ?? width,
        size?.height ?? height,
        converted ? md5(converted) : convertedMd5,
        row,
        ...carriedCells,
      ]);
      onRow();
    }
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

/** Writes rows of one shard again, as the trainer needs them. */
import { join } from 'node:path';
import {
  columnIndex,
  containsMedia,
  CONVERTED_MD5,
  isSupported,
  TEXT,
  value,
  type Field,
} from '../../../shared/features.ts';
import { bitsOf, CONVERTED } from '../../../shared/trainers/changes.ts';
import {
  CAPTION_COLUMN,
  captionSources,
  PICTURE_COLUMN,
  pictureColumns,
  type Preparation,
} from '../../../shared/trainers/columns.ts';
import { ArrowWriter } from '../../formats/arrow/write.ts';
import { memorySource } from '../../formats/bytes.ts';
import { pictureIn, type Cell } from '../../formats/cell.ts';
import { readScattered } from '../../formats/columns.ts';
import type { Shard, ShardRef } from '../../formats/shard.ts';
import { castCell } from '../../formats/to-cell.ts';
import { originText, SOURCE_ROW } from '../../indexing/origin.ts';
import { readSizes } from '../../indexing/sizes.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { isNoteColumn } from '../../shards/computed.ts';
import { boxColumns, otherGeometry } from '../../shards/find-boxes.ts';
import { openShard } from '../../shards/open-shard.ts';
import { md5 } from '../../system/fingerprint.ts';
import type { Job } from '../../workers/job.ts';
import type { Runner } from '../../workers/pool.ts';
import { convert } from '../tasks.ts';

export interface Rewrite {
  source: ShardRef;
  /** For a listing, the folder that its names start from. */
  root?: string;
  target: string;
  /** Rising, each with its changes. */
  rows: Uint32Array;
  changes: Uint16Array;
}

const BATCH_ROWS = 1024;

/** Written anew, in this order, before the columns that are carried over. */
const OWN_FIELDS: Field[] = [
  { name: PICTURE_COLUMN, feature: { kind: 'image' } },
  { name: CAPTION_COLUMN, feature: TEXT },
  { name: 'width', feature: value('int32') },
  { name: 'height', feature: value('int32') },
  { name: CONVERTED_MD5, feature: TEXT },
  { name: SOURCE_ROW, feature: value('int32') },
];

/** The trainer reads no other media and no boxes, and they would not fit a picture that was turned. */
function carriedColumns({ fields }: Shard, used: number[]): number[] {
  const boxes = boxColumns(fields);
  return [...fields.keys()].filter((column) => {
    const field = fields[column];
    const isReplaced = used.includes(column) || columnIndex(OWN_FIELDS, field.name) >= 0;
    const isGeometry = boxes.includes(field) || otherGeometry([field]).length > 0;
    const hasMedia = containsMedia(field.feature);
    const isStale = field.name === 'orientation' || isNoteColumn(field.name);
    const isFirstOfItsName = columnIndex(fields, field.name) === column;
    return (
      isSupported(field.feature) &&
      isFirstOfItsName &&
      !(isReplaced || isGeometry || hasMedia || isStale)
    );
  });
}

/** `onRow` is called for each row that is written. */
export async function rewriteShard(
  { source, root, target, rows, changes }: Rewrite,
  preparation: Preparation,
  onRow: () => void,
  runner: Runner,
  job: Job,
): Promise<void> {
  const shard = await openShard(source);
  const { fields } = shard;
  const pictures = pictureColumns(fields, preparation.pictureColumn);
  const captions = captionSources(fields, preparation.captionColumn);
  const carried = carriedColumns(shard, [
    ...pictures,
    ...captions.slice(0, 1).filter((column) => fields[column].name !== 'file_name'),
  ]);
  const noted = [columnIndex(fields, CONVERTED_MD5), columnIndex(fields, 'file_name')];
  const sizes = await readSizes(shard, rows);
  const waiting: Cell[][] = [];

  async function* inputs() {
    for (let from = 0; from < rows.length; from += BATCH_ROWS) {
      const batch = rows.subarray(from, from + BATCH_ROWS);
      const read = await readScattered(shard, batch, [
        ...noted,
        ...carried,
        ...captions,
        ...pictures,
      ]);
      for (const [i, [convertedMd5, name, ...rest]] of read.entries()) {
        const picture = pictureIn(rest.splice(carried.length + captions.length));
        const texts = rest.splice(carried.length);
        const at = texts.findIndex((text) => text !== null);
        const row = batch[i];
        const words = at < 0 ? '' : castCell(texts[at], fields[captions[at]].feature, TEXT);
        const sides = [sizes.widths[row], sizes.heights[row]].map((side) =>
          Number.isFinite(side) ? side : null,
        );
        waiting.push([picture ?? null, words, ...sides, convertedMd5, row, ...rest]);
        yield {
          bytes:
            picture && changes[from + i] & CONVERTED ? new Uint8Array(picture.read()) : undefined,
          background: preparation.background,
          place: root
            ? join(root, String(name))
            : `${typeof name === 'string' ? `${name}, in ` : ''}${shard.file}, row ${row},`,
        };
      }
    }
  }

  const writer = new ArrowWriter(target, [...OWN_FIELDS, ...carried.map((i) => fields[i])], {
    origin: await originText(shard, root),
  });
  try {
    for await (const converted of runner.map(convert, inputs(), job)) {
      const [picture, words, width, height, convertedMd5, ...rest] = waiting.shift() ?? [];
      const file = converted && memorySource(converted);
      const isResized =
        changes[writer.rows] & bitsOf('turned') || width === null || height === null;
      const stored = file ?? pictureIn([picture]);
      const size = isResized && stored ? readImageHeader(stored) : undefined;
      writer.add([
        stored ?? null,
        words,
        size?.width ?? width,
        size?.height ?? height,
        converted ? md5(converted) : convertedMd5,
        ...rest,
      ]);
      onRow();
    }
    writer.finish();
  } finally {
    writer.output.discard();
  }
}

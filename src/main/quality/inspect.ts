/** The task of `check`: measures some rows of one shard. */
import { InputError } from '../../shared/errors.ts';
import type { Field, MediaKind } from '../../shared/features.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { UnsupportedMedia } from '../media/limits.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { keyOf, md5 } from '../system/fingerprint.ts';
import { yieldOrAbort } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { measureAudio } from './measure-audio.ts';
import { measureImage } from './measure-image.ts';
import { cachedMeasurements, cacheMeasurements } from './measurements-cache.ts';
import { measurementReader, packMeasurements, RECORD_BYTES, STATUS } from './measurements.ts';

/** The rows that one task looks at, and the columns that it reads of them. */
export interface InspectInput {
  shard: ShardRef;
  /** The numbers of the rows, which rise and lie close together. */
  rows: Uint32Array;
  kind?: MediaKind;
  /** The media, md5, file name, caption and label. One that the shard lacks reads as null. */
  columns: Field[];
  /** In a table without media, MD5s or captions: the columns that tell one row from another. */
  identifying: Field[];
  /** True if the caller has the rows' measurements already. */
  hasMarks?: boolean;
}

/** What the checks need to know of a row, besides the measurements of its media. */
export interface RowSummary {
  /**
   * The MD5 of the media, or else of the caption, or in a table with neither of the row's values.
   */
  md5: string;
  bytes: number;
  name?: string;
  /** A short digest of the caption. Empty if there is none. */
  caption: string;
  /** The number of its class, or -1. */
  label: number;
}

/** Raise this when the same file would get other measurements. */
const MEASUREMENTS_VERSION = 2;

/** Returns a file's record of measurements, from the cache if it is there. */
async function measureOrRecall(
  media: ByteSource,
  kind: MediaKind,
  digest: string,
): Promise<Buffer> {
  // With the size in the key, an md5 column that is wrong cannot easily stand for another file.
  const key = md5(`${MEASUREMENTS_VERSION} ${kind} ${digest} ${media.size}`);
  const known = cachedMeasurements(key);
  if (known) return known;
  const measure = kind === 'image' ? measureImage : measureAudio;
  const record = await measure(media.read()).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    const status = error instanceof UnsupportedMedia ? STATUS.unchecked : STATUS.undecodable;
    return packMeasurements({ status });
  });
  // A failure may have been the machine's, such as a lack of memory, so it is not remembered.
  if (measurementReader(record, 'status')(0) !== STATUS.undecodable) cacheMeasurements(key, record);
  return record;
}

const textOf = (cell: Cell) => (typeof cell === 'string' ? cell : '');

/** Replaces the bytes in a cell by their MD5. */
function comparable(cell: Cell): unknown {
  if (Array.isArray(cell)) return cell.map(comparable);
  return isBytes(cell) ? { md5: md5(cell.read()) } : cell;
}

/**
 * Returns the MD5 that stands for a row without media. It is empty for a row that has nothing to
 * compare, which is nobody's copy.
 */
function digestOfText(caption: Cell, values: Cell[]): string {
  if (textOf(caption).trim()) return md5(textOf(caption));
  return values.some((cell) => cell !== null) ? md5(keyOf(comparable(values))) : '';
}

/** Returns a short digest of a caption that ignores case and spacing, or nothing for an empty one. */
function digestOfCaption(caption: Cell): string {
  const words = textOf(caption).trim().toLowerCase().replace(/\s+/g, ' ');
  return words && md5(words).slice(0, 16);
}

/**
 * Answers with `marks`, which holds each row's record of measurements, and `facts`, which holds each
 * row's summary. Those keys, like the input's, are stored in Slurm job folders.
 */
export const inspectRows = defineTask(
  'check/rows',
  async ({ rows, kind, ...input }: InspectInput, job) => {
    const shard = await openShard(input.shard);
    const batch = await readBatch(shard, rows, [...input.columns, ...input.identifying]);
    const records = new Uint8Array(rows.length * RECORD_BYTES);
    const summaries: RowSummary[] = [];
    for (const [i, cells] of batch.rows.entries()) {
      const [mediaCell, statedMd5, name, caption, label, ...values] = cells;
      const media = firstBytes(mediaCell);
      let digest = textOf(statedMd5);
      if (media) digest ||= md5(media.read());
      else if (!kind) digest ||= digestOfText(caption, values);
      const record =
        media && kind && !input.hasMarks
          ? await measureOrRecall(media, kind, digest)
          : packMeasurements({ status: STATUS.absent });
      records.set(record, i * RECORD_BYTES);
      summaries.push({
        md5: digest,
        bytes: media?.size ?? 0,
        name: textOf(name) || undefined,
        caption: digestOfCaption(caption),
        label: Number(label ?? -1),
      });
      await yieldOrAbort(job);
    }
    return { marks: records, facts: summaries };
  },
);

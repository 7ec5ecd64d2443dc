/** The task of `check`: measures some rows of one shard. */
import { InputError } from '../../shared/errors.ts';
import type { Field, MediaKind } from '../../shared/features.ts';
import type { ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import type { ShardRef } from '../formats/shard.ts';
import { Unreadable } from '../media/limits.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { keyOf, md5 } from '../system/fingerprint.ts';
import { breathe } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { measureAudio } from './measure-audio.ts';
import { measureImage } from './measure-image.ts';
import { cachedMeasurements, cacheMeasurements } from './measurements-cache.ts';
import { ABSENT, packMeasurements, RECORD_BYTES, UNCHECKED, UNDECODABLE } from './measurements.ts';

export interface InspectInput {
  shard: ShardRef;
  /** Rising, and close together. */
  rows: Uint32Array;
  kind?: MediaKind;
  /** The media, md5, file name, caption and label. One that the shard lacks reads as null. */
  columns: Field[];
  /** In a table without media, MD5s or captions: the columns that tell one row from another. */
  identifying: Field[];
  /** True if the caller has the rows' marks already. */
  hasMarks?: boolean;
}

export interface RowSummary {
  /** Of the media, or else of the caption, or in a table with neither of the row's values. */
  md5: string;
  bytes: number;
  name?: string;
  /** A short digest of the caption. Empty if there is none. */
  caption: string;
  label: number;
}

/** Raised when the same file would get other marks. */
const MEASUREMENTS_VERSION = 2;

async function measureOrRecall(
  media: ByteSource,
  kind: MediaKind,
  digest: string,
): Promise<Buffer> {
  // With the size in the key, an md5 column that is wrong cannot easily stand for another file.
  const key = md5(`${MEASUREMENTS_VERSION} ${kind} ${digest} ${media.size}`);
  const known = cachedMeasurements(key);
  if (known) return known;
  const bytes = media.read();
  const marks = await (kind === 'image' ? measureImage : measureAudio)(bytes).catch(
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      return packMeasurements({ status: error instanceof Unreadable ? UNCHECKED : UNDECODABLE });
    },
  );
  // A failure may have been the machine's, such as a lack of memory, so it is not remembered.
  if (marks.readFloatLE() !== UNDECODABLE) cacheMeasurements(key, marks);
  return marks;
}

const textOf = (cell: Cell) => (typeof cell === 'string' ? cell : '');

function comparable(cell: Cell): unknown {
  if (Array.isArray(cell)) return cell.map(comparable);
  return isBytes(cell) ? { md5: md5(cell.read()) } : cell;
}

/** Empty for a row that has nothing to compare, which is nobody's copy. */
function digestOfText(caption: Cell, values: Cell[]): string {
  if (textOf(caption).trim()) return md5(textOf(caption));
  return values.some((cell) => cell !== null) ? md5(keyOf(comparable(values))) : '';
}

export const inspectRows = defineTask(
  'check/rows',
  async ({ rows, kind, ...input }: InspectInput, job) => {
    const shard = await openShard(input.shard);
    const batch = await readBatch(shard, rows, [...input.columns, ...input.identifying]);
    const marks = new Uint8Array(rows.length * RECORD_BYTES);
    const facts: RowSummary[] = [];
    for (const [i, [cell, stated, name, text, label, ...values]] of batch.rows.entries()) {
      const media = firstBytes(cell);
      const words = textOf(text).trim().toLowerCase().replace(/\s+/g, ' ');
      const digest =
        textOf(stated) || (media ? md5(media.read()) : kind ? '' : digestOfText(text, values));
      marks.set(
        media && kind && !input.hasMarks
          ? await measureOrRecall(media, kind, digest)
          : packMeasurements({ status: ABSENT }),
        i * RECORD_BYTES,
      );
      facts.push({
        md5: digest,
        bytes: media?.size ?? 0,
        name: textOf(name) || undefined,
        caption: words && md5(words).slice(0, 16),
        label: Number(label ?? -1),
      });
      await breathe(job);
    }
    return { marks, facts };
  },
);

/** The tasks that look at rows for the trainer, and that convert one picture. */
import { createHash } from 'node:crypto';
import { InputError } from '../../shared/errors.ts';
import { bitsOf } from '../../shared/trainers/changes.ts';
import { captionSources, pictureColumns } from '../../shared/trainers/columns.ts';
import { asBuffer, type ByteSource } from '../formats/bytes.ts';
import { firstBytes, isBytes, type Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { isNoteColumn } from '../shards/computed.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { isLayered } from '../shards/refs.ts';
import { keyOf } from '../system/fingerprint.ts';
import { breathe } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { convertPicture, pictureChanges } from './pictures.ts';

export interface SurveyInput {
  shard: ShardRef;
  /** Rising. */
  rows: Uint32Array;
  /** The column that the user chose, if any. */
  column?: string;
}

/** `cells` are those of a row's picture columns. */
export function pictureIn(cells: Cell[]): ByteSource | undefined {
  return cells.map(firstBytes).find((file) => file && file.size > 0);
}

export const surveyPictures = defineTask('trainers/pictures', async (input: SurveyInput, job) => {
  const shard = await openShard(input.shard);
  const rows = await readScattered(shard, input.rows, pictureColumns(shard.fields, input.column));
  const changes = new Uint16Array(rows.length);
  for (const [i, cells] of rows.entries()) {
    changes[i] = await pictureChanges(pictureIn(cells));
    await breathe(job);
  }
  return changes;
});

export const surveyCaptions = defineTask('trainers/captions', async (input: SurveyInput) => {
  const shard = await openShard(input.shard);
  const columns = captionSources(shard.fields, input.column);
  if (columns.length > 0 && shard.hasNulls?.(columns[0]) === false)
    return new Uint16Array(input.rows.length);
  const rows = await readScattered(shard, input.rows, columns);
  return Uint16Array.from(rows, (cells) => {
    const at = cells.findIndex((cell) => cell !== null);
    return at === 0 ? 0 : bitsOf(at < 0 ? 'no-caption' : 'caption-column');
  });
});

const DIGEST_ROWS = 4096;

function withoutBytes(cell: Cell): unknown {
  if (Array.isArray(cell)) return cell.map(withoutBytes);
  return isBytes(cell) ? { bytes: cell.size } : cell;
}

/** Of media it takes only the size, since `md5` stands for the rest. */
export const digestContents = defineTask('trainers/contents', async (input: SurveyInput, job) => {
  const shard = await openShard(input.shard);
  const isOwn = (name: string) => shard.format === 'listing' || isLayered(input.shard, name);
  const fields = shard.fields.filter(({ name }) => isOwn(name) && !isNoteColumn(name));
  const hash = createHash('sha256').update(keyOf(fields));
  for (let at = 0; at < input.rows.length; at += DIGEST_ROWS) {
    const { rows } = await readBatch(shard, input.rows.subarray(at, at + DIGEST_ROWS), fields);
    hash.update(keyOf(rows.map((row) => row.map(withoutBytes))));
    await breathe(job);
  }
  return hash.digest('hex');
});

/** Without bytes it does nothing, which lets rows that need nothing keep their place in the line. */
export const convert = defineTask(
  'trainers/convert',
  async (input: { bytes?: Uint8Array; background: string; place: string }) => {
    try {
      return input.bytes && (await convertPicture(asBuffer(input.bytes), input.background));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `${input.place} cannot be converted. ${error.message}. Exclude it; a check finds all such pictures.`,
      );
    }
  },
);
convert.isBestKept = ({ bytes }) => bytes === undefined;

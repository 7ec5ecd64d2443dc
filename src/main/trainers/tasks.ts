/** The tasks that look at rows for a trainer, and that convert one picture. */
import { createHash } from 'node:crypto';
import type { Size } from '../../shared/buckets.ts';
import { InputError } from '../../shared/errors.ts';
import { bitsOf } from '../../shared/trainers/changes.ts';
import { trainerCaptionColumns, pictureColumns } from '../../shared/trainers/columns.ts';
import type { TrainerSupport } from '../../shared/trainers/trainer.ts';
import { asBuffer } from '../formats/bytes.ts';
import { isBytes, pictureIn, type Cell } from '../formats/cell.ts';
import { readScattered } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { isInternalColumn } from '../shards/computed.ts';
import { openShard } from '../shards/open-shard.ts';
import { readBatch } from '../shards/read-rows.ts';
import { isLayered } from '../shards/refs.ts';
import { keyOf } from '../system/fingerprint.ts';
import { yieldOrAbort } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import {
  fitControl,
  fitMask,
  whiteMask,
  type PartnerFitting,
  type FileOperationResult,
} from './partners.ts';
import { convertPicture, pictureChanges, type PictureConversion } from './pictures.ts';

/** The rows of one shard that a task looks at. */
export interface SurveyInput {
  shard: ShardRef;
  /** In rising order. */
  rows: Uint32Array;
  /** The column that the user chose, if any. */
  column?: string;
  support?: TrainerSupport;
}

/** Returns the bits of the changes that each row's picture needs. */
export const surveyPictures = defineTask('trainers/pictures', async (input: SurveyInput, job) => {
  const shard = await openShard(input.shard);
  const rows = await readScattered(shard, input.rows, pictureColumns(shard.fields, input.column));
  const changes = new Uint16Array(rows.length);
  for (const [i, cells] of rows.entries()) {
    changes[i] = await pictureChanges(pictureIn(cells), input.support);
    await yieldOrAbort(job);
  }
  return changes;
});

function captionChanges(caption: string, { takesOneLine }: TrainerSupport): number {
  if (caption === '') return bitsOf('no-caption');
  return takesOneLine && /[\r\n]/.test(caption) ? bitsOf('caption-lines') : 0;
}

/** Returns the bits of the changes that each row's caption needs. */
export const surveyCaptions = defineTask('trainers/captions', async (input: SurveyInput) => {
  const shard = await openShard(input.shard);
  const columns = trainerCaptionColumns(shard.fields, input.column);
  if (!input.support && columns.length > 0 && shard.hasNulls?.(columns[0]) === false)
    return new Uint16Array(input.rows.length);
  const rows = await readScattered(shard, input.rows, columns);
  return Uint16Array.from(rows, (cells) => {
    const at = cells.findIndex((cell) => cell !== null);
    if (input.support) return captionChanges(String(cells[at] ?? '').trim(), input.support);
    if (at < 0) return bitsOf('no-caption');
    return at === 0 ? 0 : bitsOf('caption-column');
  });
});

const DIGEST_ROWS = 4096;

function withoutBytes(cell: Cell): unknown {
  if (Array.isArray(cell)) return cell.map(withoutBytes);
  return isBytes(cell) ? { bytes: cell.size } : cell;
}

/**
 * Returns a digest of the cells that the rows get from layers or a listing. Of media it takes only
 * the size, since `md5` stands for the rest.
 */
export const digestContents = defineTask('trainers/contents', async (input: SurveyInput, job) => {
  const shard = await openShard(input.shard);
  const isOwn = (name: string) => shard.format === 'listing' || isLayered(input.shard, name);
  const fields = shard.fields.filter(({ name }) => isOwn(name) && !isInternalColumn(name));
  const hash = createHash('sha256').update(keyOf(fields));
  for (let at = 0; at < input.rows.length; at += DIGEST_ROWS) {
    const { rows } = await readBatch(shard, input.rows.subarray(at, at + DIGEST_ROWS), fields);
    hash.update(keyOf(rows.map((row) => row.map(withoutBytes))));
    await yieldOrAbort(job);
  }
  return hash.digest('hex');
});

function conversionError(place: string, error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  return new InputError(
    `${place} cannot be converted. ${error.message}. Exclude it; a check finds all such pictures.`,
  );
}

/**
 * Converts one picture. Without bytes it does nothing, which lets rows that need no converting keep
 * their place in the queue.
 */
export const convert = defineTask(
  'trainers/convert',
  async (input: { bytes?: Uint8Array; background: string; place: string }) => {
    try {
      return input.bytes && (await convertPicture(asBuffer(input.bytes), input));
    } catch (error) {
      throw conversionError(input.place, error);
    }
  },
);
convert.prefersCallingThread = ({ bytes }) => bytes === undefined;

/**
 * How one file of a trainer's folder is made from a row's picture. It is hashed into the folder's
 * record, so a changed key or value would have every such file written again.
 */
export type FileOperation =
  | { kind: 'copy' }
  | ({ kind: 'convert' } & PictureConversion)
  | ({ kind: 'mask' | 'control' } & PartnerFitting)
  | { kind: 'white'; size: Size };

async function runOperation(operation: FileOperation, bytes: Buffer): Promise<FileOperationResult> {
  switch (operation.kind) {
    case 'copy':
      return {};
    case 'convert':
      return { bytes: await convertPicture(bytes, operation) };
    case 'mask':
      return fitMask(bytes, operation);
    case 'control':
      return fitControl(bytes, operation);
    case 'white':
      return { bytes: await whiteMask(operation.size) };
  }
}

export const makeFile = defineTask(
  'trainers/file',
  (input: { operation: FileOperation; bytes?: Uint8Array; place: string }) =>
    runOperation(input.operation, asBuffer(input.bytes ?? new Uint8Array())).catch(
      (error: unknown) => {
        throw conversionError(input.place, error);
      },
    ),
);
makeFile.prefersCallingThread = ({ operation }) => operation.kind === 'copy';

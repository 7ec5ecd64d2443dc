/** Cuts rows into Parquet row groups and encodes them, on all cores where a split is long. */
import type { Field } from '../../../shared/features.ts';
import { partsOf, readPart, rowsFittingIn, type PieceOfShard } from '../../dataset/columns.ts';
import { regroup } from '../../dataset/cut.ts';
import type { ShardInfo } from '../../dataset/dataset.ts';
import { encodeGroup, hasBytes, type EncodedGroup } from '../../formats/parquet/encode.ts';
import type { ColumnBatch } from '../../formats/values.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import { collect, type TaskInputs, type Runner } from '../../workers/pool.ts';
import { defineTask } from '../../workers/task.ts';

/** The Hub's viewer reads a whole row group to show a row, so those of media are kept small. */
const GROUP_BYTES = 100e6;
const MEDIA_GROUP_ROWS = 100;
const GROUP_ROWS = 100_000;
/** About how many bytes of its shards one task reads. */
const TASK_BYTES = 32 << 20;

interface Grouping {
  /** The columns as they are stored, with media wrapped. */
  fields: Field[];
  shardBytes: number;
}

export async function* encodeGroups(
  batches: TaskInputs<ColumnBatch>,
  { fields, shardBytes }: Grouping,
  job: Job,
): AsyncGenerator<EncodedGroup> {
  const rows = fields.some(hasBytes) ? MEDIA_GROUP_ROWS : GROUP_ROWS;
  for await (const batch of regroup(batches, { rows, bytes: Math.min(GROUP_BYTES, shardBytes) })) {
    yield encodeGroup(fields, batch);
    await yieldOrAbort(job);
  }
}

const encodePart = defineTask(
  'parquet/encode',
  async ({ part, read, ...grouping }: Grouping & { part: PieceOfShard[]; read: Field[] }, job) =>
    collect(encodeGroups([await readPart(part, read, job)], grouping, job)),
);

export function rowsInTask(shards: ShardInfo[]): number {
  return Math.min(GROUP_ROWS, rowsFittingIn(TASK_BYTES, shards));
}

/**
 * Encodes rows without media, in tasks. The groups depend on the rows alone, and not on the number
 * of workers.
 */
export async function* encodeTable(
  { shards, fields: read, job }: { shards: ShardInfo[]; fields: Field[]; job: Job },
  grouping: Grouping,
  runner: Runner,
): AsyncGenerator<EncodedGroup> {
  function* inputs() {
    for (const part of partsOf(shards, rowsInTask(shards))) yield { ...grouping, part, read };
  }
  for await (const groups of runner.map(encodePart, inputs(), job)) yield* groups;
}

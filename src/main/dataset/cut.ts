/** Decides where one shard ends and the next begins. */
import type { Field } from '../../shared/features.ts';
import { WRITTEN_BATCH_LIMITS, inWrittenBatches } from '../formats/arrow/write.ts';
import { cellBytes, type Cell } from '../formats/cell.ts';
import { joinBatches, sliceBatch } from '../formats/rearrange.ts';
import { batchOfRows, bytesOfBatch, bytesOfRows, type ColumnBatch } from '../formats/values.ts';
import type { OutputFile } from '../system/output.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import type { TaskInputs } from '../workers/pool.ts';

/** The size at which a shard that Quiver writes is full, unless the user gives another. */
export const SHARD_BYTES = 256 * 2 ** 20;

/** Counts the rows and bytes that go into a shard, and says where the next one must begin. */
export class ShardCutter {
  private bytes = 0;
  private rows = 0;

  constructor(private readonly limits: { bytes: number; rows?: number }) {}

  /**
   * Counts the next rows, and returns true if they begin a new shard. `wantsEnd` is given what the
   * current shard holds, and may end it before it is full.
   */
  beginsShard(
    bytes: number,
    rows = 1,
    wantsEnd?: (bytes: number, rows: number) => boolean,
  ): boolean {
    const isFull =
      this.bytes + bytes > this.limits.bytes || this.rows >= (this.limits.rows ?? Infinity);
    const begins = this.rows > 0 && (isFull || !!wantsEnd?.(this.bytes, this.rows));
    this.bytes = bytes + (begins ? 0 : this.bytes);
    this.rows = rows + (begins ? 0 : this.rows);
    return begins;
  }

  /**
   * Counts the rows of a batch, and yields it in slices that end wherever a shard does. Once
   * `wantsEnd` is true for some size, it must be true for every larger one.
   */
  *cut(batch: ColumnBatch, wantsEnd?: (bytes: number) => boolean) {
    const bytes = this.bytes + bytesOfBatch(batch);
    const rows = this.rows + batch.rows;
    const fitsWhole = bytes <= this.limits.bytes && rows <= (this.limits.rows ?? Infinity);
    if (fitsWhole && !wantsEnd?.(bytes)) {
      this.bytes = bytes;
      this.rows = rows;
      if (batch.rows > 0) yield { begins: false, batch };
      return;
    }
    const sizes = bytesOfRows(batch);
    let from = 0;
    let begins = false;
    for (let row = 0; row < batch.rows; row++) {
      if (!this.beginsShard(sizes[row], 1, wantsEnd)) continue;
      if (row > from) yield { begins, batch: sliceBatch(batch, from, row) };
      from = row;
      begins = true;
    }
    if (batch.rows > from) yield { begins, batch: sliceBatch(batch, from, batch.rows) };
  }
}

/** Cuts batches wherever a shard ends, so that `writeShards` can fill each one to the row. */
export async function* cutAtShards(batches: TaskInputs<ColumnBatch>, shardBytes: number) {
  const cutter = new ShardCutter({ bytes: shardBytes });
  for await (const whole of batches)
    for (const short of inWrittenBatches(whole))
      for (const { batch } of cutter.cut(short)) yield batch;
}

/** Yields the same rows in batches that are as full as `limits` allows. */
export async function* regroup(
  batches: TaskInputs<ColumnBatch>,
  limits: { bytes: number; rows: number },
) {
  const cutter = new ShardCutter(limits);
  const held: ColumnBatch[] = [];
  for await (const whole of batches) {
    for (const { begins, batch } of cutter.cut(whole)) {
      if (begins) yield joinBatches(held.splice(0));
      held.push(batch);
    }
  }
  if (held.length > 0) yield joinBatches(held);
}

/** Gathers rows that come a few at a time into batches of columns. */
export async function* batchesOfRows(lists: TaskInputs<Cell[][]>, fields: Field[], job: Job) {
  const cutter = new ShardCutter(WRITTEN_BATCH_LIMITS);
  const held: Cell[][] = [];
  for await (const rows of lists) {
    for (const row of rows) {
      if (cutter.beginsShard(cellBytes(row))) yield batchOfRows(held.splice(0), fields);
      held.push(row);
    }
    await yieldOrAbort(job);
  }
  if (held.length > 0) yield batchOfRows(held, fields);
}

/** Writes one shard, in any format. A `Part` is what it takes at a time: a row, or some rows. */
export interface ShardWriter<Part, Result = unknown> {
  output: Pick<OutputFile, 'discard'>;
  add(part: Part): void | Promise<void>;
  finish(): Result | Promise<Result>;
}

/**
 * Writes the parts into shards, beginning a new one whenever one is full. Returns what `finish`
 * gave for each.
 */
export async function writeShards<Part, Result>(
  parts: AsyncIterable<Part>,
  { shardBytes, bytesOf }: { shardBytes: number; bytesOf(part: Part): number },
  begin: (number: number) => ShardWriter<Part, Result>,
): Promise<Result[]> {
  const cutter = new ShardCutter({ bytes: shardBytes });
  const results: Result[] = [];
  let writer = begin(0);
  try {
    for await (const part of parts) {
      if (cutter.beginsShard(bytesOf(part))) {
        results.push(await writer.finish());
        writer = begin(results.length);
      }
      await writer.add(part);
    }
    return [...results, await writer.finish()];
  } finally {
    writer.output.discard();
  }
}

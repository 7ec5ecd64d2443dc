import type { Field } from '../../shared/features.ts';
import { columnBatches } from '../dataset/columns.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import { uniformRows } from '../dataset/rows.ts';
import { cellBytes, type Cell } from '../formats/cell.ts';
import type { ColumnBatch } from '../formats/values.ts';
import { requireAllLinked, requireLinked } from '../shards/linked-media.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';

/** The rows of a split that is being exported. A format reads them once, in whichever way suits it. */
export class SplitRows {
  /** How much has been written so far. */
  readonly totals = { rows: 0, bytes: 0 };

  constructor(
    private readonly name: string,
    readonly shards: ShardInfo[],
    readonly fields: Field[],
    readonly job: Job,
    private readonly advance: (rows: number) => void,
  ) {}

  /** Records that rows have been written, and lets the job report progress or be cancelled. */
  count(rows: number, bytes: number): Promise<void> {
    this.totals.rows += rows;
    this.totals.bytes += bytes;
    this.advance(rows);
    return yieldOrAbort(this.job);
  }

  /** Reads one row at a time, and counts each by itself. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Cell[]> {
    for await (const batch of uniformRows(this.shards, this.fields)) {
      for (const row of batch) {
        requireLinked(row, () => `${this.name}, row ${this.totals.rows}`);
        yield row;
        await this.count(1, cellBytes(row));
      }
    }
  }

  /** Reads batches of columns. The format must call `count` as it writes them. */
  async *batches(): AsyncGenerator<ColumnBatch> {
    let done = 0;
    for await (const batch of columnBatches(this.shards, this.fields, this.job)) {
      requireAllLinked(batch, (row) => `${this.name}, row ${done + row}`);
      done += batch.rows;
      yield batch;
    }
  }
}

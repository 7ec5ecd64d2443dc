/** Decides where one shard ends and the next begins. */
import { cellBytes, type Cell } from '../formats/cell.ts';
import { OutputFile } from '../system/output.ts';

export const SHARD_BYTES = 256 * 2 ** 20;

export class ShardCutter {
  private bytes = 0;
  private rows = 0;

  constructor(private readonly most: { bytes: number; rows?: number }) {}

  /**
   * Takes the next rows, and is true if they begin a new shard. `wantsEnd` is told what the
   * current one holds, and may end it before it is full.
   */
  beginsShard(
    bytes: number,
    rows = 1,
    wantsEnd?: (bytes: number, rows: number) => boolean,
  ): boolean {
    const isFull =
      this.bytes + bytes > this.most.bytes || this.rows >= (this.most.rows ?? Infinity);
    const begins = this.rows > 0 && (isFull || !!wantsEnd?.(this.bytes, this.rows));
    this.bytes = bytes + (begins ? 0 : this.bytes);
    this.rows = rows + (begins ? 0 : this.rows);
    return begins;
  }
}

export interface ShardWriter<Result = unknown> {
  output: Pick<OutputFile, 'discard'>;
  add(row: Cell[]): void | Promise<void>;
  finish(): Result | Promise<Result>;
}

/** Starts a new shard whenever one is full, and returns what finishing each gave. */
export async function writeShards<Result>(
  rows: AsyncIterable<Cell[]>,
  shardBytes: number,
  begin: (number: number) => ShardWriter<Result>,
): Promise<Result[]> {
  const cutter = new ShardCutter({ bytes: shardBytes });
  const results: Result[] = [];
  let writer = begin(0);
  try {
    for await (const row of rows) {
      if (cutter.beginsShard(cellBytes(row))) writer = begin(results.push(await writer.finish()));
      await writer.add(row);
    }
    return [...results, await writer.finish()];
  } finally {
    writer.output.discard();
  }
}

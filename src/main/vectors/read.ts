/** Reads a column of vectors into memory. */
import { InputError } from '../../shared/errors.ts';
import { columnIndex } from '../../shared/features.ts';
import { SerialQueue } from '../../shared/serial-queue.ts';
import { formatBytes, formatCount } from '../../shared/wording.ts';
import type { ShardInfo } from '../dataset/dataset.ts';
import type { Cell } from '../formats/cell.ts';
import { rangesOf } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { openShard } from '../shards/open-shard.ts';
import { refForColumns, refKey } from '../shards/refs.ts';
import { shardName } from '../shards/shard-name.ts';
import { yieldOrAbort, trackProgress, type Job } from '../workers/job.ts';
import { dot, type UnitVector } from './arithmetic.ts';

/**
 * A vector for each of a shard's rows. A row has none where its cell is null, all zero, or not all
 * finite numbers.
 */
export type ShardVectors = (UnitVector | undefined)[];

const MAX_BYTES = 4 * 2 ** 30;
const RANGE_ROWS = 1024;

function vectorOfCell(cell: Cell): Float32Array | null {
  if (!Array.isArray(cell)) return null;
  return Float32Array.from(cell, (item) => (item === null ? NaN : Number(item)));
}

/** Returns copies of the vectors, scaled to length 1. The copies share one new block of memory. */
function toUnitLength(vectors: (Float32Array | null)[]): ShardVectors {
  const block = new Float32Array(vectors.reduce((sum, each) => sum + (each?.length ?? 0), 0));
  let used = 0;
  return vectors.map((vector) => {
    const length = vector ? Math.sqrt(dot(vector, vector)) : 0;
    if (!vector || length === 0 || !Number.isFinite(length)) return undefined;
    const unit = block.subarray(used, used + vector.length);
    used += vector.length;
    for (let i = 0; i < unit.length; i++) unit[i] = vector[i] / length;
    return unit;
  });
}

/**
 * Returns the shard without the layers that cannot change the column, so that an edited caption
 * makes nothing be read again.
 */
function refOfColumn({ file, identity, layers = [] }: ShardInfo, column: string): ShardRef {
  const relevant = layers.filter(({ kind }) => !['edits', 'crops', 'computed'].includes(kind));
  return refForColumns({ file, identity, layers: relevant }, [column]);
}

async function* vectorsIn(info: ShardInfo, name: string): AsyncGenerator<ShardVectors> {
  const shard = await openShard(refOfColumn(info, name));
  const column = columnIndex(shard.fields, name);
  if (column < 0) {
    yield new Array<undefined>(shard.rows).fill(undefined);
    return;
  }
  for (const { from, to } of rangesOf(shard, 0, shard.rows, RANGE_ROWS)) {
    const flat = shard.vectors?.(column, from, to);
    yield toUnitLength(flat ?? (await shard.cells(column, from, to)).map(vectorOfCell));
  }
}

/**
 * Reads columns of vectors. It keeps what it read last time, so that asking again costs only the
 * shards that have changed.
 */
export class VectorReader {
  private readonly turns = new SerialQueue();
  private last = new Map<string, ShardVectors>();

  /** For each of `shards`, the vectors of all its rows. */
  read(shards: ShardInfo[], column: string, job: Job): Promise<ShardVectors[]> {
    return this.turns.run(() => this.readInTurn(shards, column, job));
  }

  private async readInTurn(shards: ShardInfo[], column: string, job: Job) {
    const keyOf = (shard: ShardInfo) => `${column}\0${refKey(refOfColumn(shard, column))}`;
    const rowsIn = (some: ShardInfo[]) => some.reduce((sum, { rows }) => sum + rows, 0);
    const wanted = new Set(shards.map(keyOf));
    const known = new Map([...this.last].filter(([key]) => wanted.has(key)));
    this.last = known;
    const unread = rowsIn(shards.filter((shard) => !known.has(keyOf(shard))));
    const advance = unread > 0 ? trackProgress(job, 'Reading vectors', unread, 'rows') : undefined;
    let width = 0;
    /**
     * Throws if the vectors differ in width from earlier ones, or if all would take too much
     * memory.
     */
    function requireUsable(vectors: ShardVectors, shard: ShardInfo, firstRow: number): void {
      width ||= vectors.find(Boolean)?.length ?? 0;
      const bytes = rowsIn(shards) * width * Float32Array.BYTES_PER_ELEMENT;
      if (bytes > MAX_BYTES)
        throw new InputError(
          `The vectors of ${column} take ${formatBytes(bytes)}, past the limit of 4 GiB. Open part of the data.`,
        );
      const odd = vectors.findIndex((vector) => vector && vector.length !== width);
      if (odd >= 0)
        throw new InputError(
          `${shardName(shard)}, row ${formatCount(firstRow + odd)}: ${column} has ${vectors[odd]?.length} numbers, where earlier rows have ${width}. Choose a column whose vectors are of one model.`,
        );
    }

    const all: ShardVectors[] = [];
    for (const shard of shards) {
      let ofShard = known.get(keyOf(shard));
      if (ofShard) requireUsable(ofShard, shard, 0);
      else {
        ofShard = [];
        for await (const vectors of vectorsIn(shard, column)) {
          requireUsable(vectors, shard, ofShard.length);
          for (const vector of vectors) ofShard.push(vector);
          advance?.(vectors.length);
          await yieldOrAbort(job);
        }
        known.set(keyOf(shard), ofShard);
      }
      all.push(ofShard);
    }
    return all;
  }
}

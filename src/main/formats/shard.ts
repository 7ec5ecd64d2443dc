/** What a shard and its layers are, and how to find the batch that a row lies in. */
import type { ShardFormat } from '../../shared/api/dataset.ts';
import type { UserCrop } from '../../shared/crops.ts';
import type { Field } from '../../shared/features.ts';
import type { Cell } from './cell.ts';
import type { FixedChunk, TextChunk, ValuesChunk } from './values.ts';

/** Columns that are laid over a shard's own, as plain data. `shards/layers.ts` reads them. */
export type Layer =
  /** New values for some cells of a column. `rows` rise, and `key` is a digest of the layer. */
  | { kind: 'edits'; key: string; field: Field; rows: Uint32Array; cells: Cell[] }
  /**
   * Columns of an Arrow file in the cache, which has as many rows and never changes. `from` has
   * their names in that file, where those differ.
   */
  | { kind: 'stored'; file: string; columns: string[]; from?: string[] }
  /** Other types for some columns, which must hold every value. One that the shard lacks is null. */
  | { kind: 'cast'; fields: Field[] }
  /** A column with one value, which is spelt as text. */
  | { kind: 'constant'; field: Field; text: string | null }
  /** Only these columns, in this order and under new names. `at` is a position in the names `from`. */
  | { kind: 'pick'; from: string[]; columns: { at: number; name: string }[] }
  /**
   * Cuts the pictures of some rows, with all that follows from them. `rows` rise, and `key` is a
   * digest of the layer. With `keepsMd5`, the cut picture's MD5 goes to `converted_md5`.
   */
  | { kind: 'crops'; key: string; rows: Uint32Array; crops: UserCrop[]; keepsMd5?: boolean }
  /** Columns that are worked out from the row's media or caption as they are read. */
  | { kind: 'computed'; columns: string[]; transcripts?: TranscriptColumns };

/**
 * The columns that a word error rate compares. A row's own transcript is in the first of
 * `references` that is not null, and the one compared with it is in `second`.
 */
export interface TranscriptColumns {
  references: string[];
  second: string;
}

export type CropLayer = Extract<Layer, { kind: 'crops' }>;

/** Names a shard in a task. With `identity`, a file that has changed since is refused. */
export interface ShardRef {
  file: string;
  identity?: string;
  layers?: Layer[];
}

/**
 * An open shard: a base of rows with its layers. It is read by column, and by ranges of rows from
 * `from` up to, but not including, `to`.
 */
export interface Shard extends ShardRef {
  identity: string;
  format: ShardFormat;
  /** Its size, or for a listing or a view shard that of the data that it stands for. */
  bytes: number;
  rows: number;
  fields: Field[];
  /** Columns whose media is stored as `{bytes, path}`, which IndexKits cannot read. */
  wrappedMedia: string[];
  /** True if reading one row decodes many others. */
  isCompressed: boolean;
  /** What Quiver recorded in the file of where its rows came from: see `indexing/origin.ts`. */
  origin?: string;
  /** The row at which each batch or row group ends. */
  batchEnds: number[];
  cells(column: number, from: number, to: number): Promise<Cell[]>;
  /**
   * False if the metadata shows that the column has no nulls. True says only that it may have some.
   */
  hasNulls?(column: number): boolean;
  /**
   * A fast path for numbers, for rows within one batch. It gives undefined where the column is not
   * stored flat, and `cells` must be used.
   */
  fixed?(column: number, from: number, to: number): FixedChunk | undefined;
  /** The same fast path for texts. */
  text?(column: number, from: number, to: number): TextChunk | undefined;
  /** The same fast path for lists of floats, as float32. */
  vectors?(column: number, from: number, to: number): (Float32Array | null)[] | undefined;
  /**
   * Reads any rising `rows` of a view shard, which is quicker the more rows are asked for at once.
   */
  gather?(
    column: number,
    rows: Uint32Array,
    job: { signal: AbortSignal },
  ): Promise<ValuesChunk> | undefined;
}

/** What names a shard, without whatever else is known of it. */
export function refOf({ file, identity, layers }: ShardRef): ShardRef {
  return { file, identity, layers };
}

/**
 * The position of the part, such as a batch, that holds `row`: the first of the rising `ends` that
 * is greater than it. With ends of [10, 20], row 9 gives 0, row 10 gives 1, and row 20 gives 2.
 */
export function partOf(ends: ArrayLike<number>, row: number): number {
  let low = 0;
  let high = ends.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ends[middle] > row) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Cuts a range of rows at `ends`. Each piece has its own range, the position of its `part`, and the
 * row at which that part starts.
 */
export function* piecesOf(ends: ArrayLike<number>, from: number, to: number) {
  for (let part = partOf(ends, from); from < to && part < ends.length; part++) {
    const end = Math.min(to, ends[part]);
    if (end > from) yield { part, start: part > 0 ? ends[part - 1] : 0, from, to: end };
    from = end;
  }
}

/** [3, 4, 5] gives [3, 7, 12]. */
export function runningTotals(counts: readonly number[]): number[] {
  let total = 0;
  return counts.map((count) => {
    total += count;
    return total;
  });
}

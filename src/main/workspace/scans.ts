/** The per-shard tasks behind the window. Their results are cached by the workspace. */
import type { Size } from '../../shared/buckets.ts';
import { columnIndex, isNumeric, isText, stored } from '../../shared/features.ts';
import { countUpTo } from '../../shared/random.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { rangesOf, readNumbers, readText, textAt, textLengths } from '../formats/columns.ts';
import type { ShardRef, TextChunk } from '../formats/shard.ts';
import { readSizes, type Sizing } from '../indexing/sizes.ts';
import { openShard } from '../shards/open-shard.ts';
import { defineTask } from '../workers/task.ts';
import '../project/scans.ts';

/** Sides are packed into one double, 26 bits each, to number the distinct sizes. */
export const SIDE_LIMIT = 2 ** 26;
export const UNKNOWN_SIZE = -1;

export const scanSizes = defineTask(
  'scans/sizes',
  async (input: { shard: ShardRef; sizing: Sizing }) => {
    const shard = await openShard(input.shard);
    // A listing's sizes come when its files are read, which is not to be done twice.
    const wanted =
      shard.format === 'listing' && columnIndex(shard.fields, 'md5') >= 0
        ? new Uint32Array()
        : countUpTo(shard.rows);
    const { heights, widths } = await readSizes(shard, wanted, input.sizing);
    const numbers = new Map<number, number>();
    const ids = new Uint32Array(shard.rows);
    // One is added to each side, so that a negative side, which any min_size drops, packs as 0.
    const pack = (side: number) => Math.min(SIDE_LIMIT - 1, Math.max(0, side + 1));
    for (let row = 0; row < ids.length; row++) {
      const packed = pack(heights[row]) * SIDE_LIMIT + pack(widths[row]);
      const size = Number.isNaN(packed) ? UNKNOWN_SIZE : packed;
      const id = numbers.get(size);
      ids[row] = id ?? numbers.size;
      if (id === undefined) numbers.set(size, numbers.size);
    }
    return { ids, sizes: [...numbers.keys()] };
  },
);

/** Where a shard has no size columns, this reads one header and `scanSizes` all of them. */
export const sizeOfRow = defineTask(
  'scans/size',
  async (input: { shard: ShardRef; row: number; sizing: Sizing }): Promise<Size> => {
    const { shard, row, sizing } = input;
    const sizes = await readSizes(await openShard(shard), Uint32Array.of(row), sizing);
    return { height: sizes.heights[row], width: sizes.widths[row] };
  },
);

/** A column as numbers: its values, or the lengths of its texts or lists. NaN is a null. */
export interface ColumnValues {
  values: Float64Array;
  /** For text with few distinct values: those, and each row's position among them. */
  texts?: { names: string[]; codes: Uint8Array };
}

export const MAX_DISTINCT_TEXTS = 60;

function sizeOf(cell: Cell): number {
  if (cell === null) return NaN;
  return Array.isArray(cell) ? cell.length : isBytes(cell) ? cell.size : Number(cell);
}

export const scanValues = defineTask(
  'scans/values',
  async (input: { shard: ShardRef; name: string }): Promise<ColumnValues> => {
    const shard = await openShard(input.shard);
    const column = columnIndex(shard.fields, input.name);
    const values = new Float64Array(shard.rows).fill(NaN);
    if (column < 0) return { values, texts: { names: [], codes: new Uint8Array(shard.rows) } };
    const feature = stored(shard.fields[column].feature);
    const names = new Map<string, number>();
    const codes = new Uint8Array(isText(feature) ? shard.rows : 0);
    for (const { from, to } of rangesOf(shard)) {
      let nulls: Uint8Array | undefined;
      if (isText(feature)) {
        const chunk = await readText(shard, column, from, to);
        values.set(textLengths(chunk), from);
        for (let i = 0; i < to - from && names.size <= MAX_DISTINCT_TEXTS; i++) {
          const text = textAt(chunk, i);
          if (!chunk.nulls?.[i])
            codes[from + i] = names.get(text) ?? names.set(text, names.size).size - 1;
        }
        nulls = chunk.nulls;
      } else if (isNumeric(feature)) {
        const chunk = await readNumbers(shard, column, from, to);
        values.set(chunk.values, from);
        nulls = chunk.nulls;
      } else {
        values.set((await shard.cells(column, from, to)).map(sizeOf), from);
      }
      nulls?.forEach((isNull, i) => isNull && (values[from + i] = NaN));
    }
    const isFew = isText(feature) && names.size <= MAX_DISTINCT_TEXTS;
    return { values, texts: isFew ? { names: [...names.keys()], codes } : undefined };
  },
);

export async function* textChunksOf(ref: ShardRef, name: string): AsyncGenerator<TextChunk> {
  const shard = await openShard(ref);
  const column = columnIndex(shard.fields, name);
  for (const { from, to } of rangesOf(shard)) {
    const hasText = column >= 0 && isText(shard.fields[column].feature);
    yield hasText
      ? await readText(shard, column, from, to)
      : {
          bytes: Buffer.alloc(0),
          offsets: new Int32Array(to - from + 1),
          nulls: new Uint8Array(to - from).fill(1),
        };
  }
}

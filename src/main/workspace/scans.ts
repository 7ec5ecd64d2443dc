/** The per-shard tasks behind the window. Their results are cached by the workspace. */
import { InputError } from '../../shared/errors.ts';
import { columnIndex, isNumeric, isText, stored } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { rangesOf, readNumbers, readText, textLengths } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { textAt, type TextChunk } from '../formats/values.ts';
import { folderOf } from '../import/names.ts';
import { clearBit, hasBit, type Mask } from '../indexing/mask.ts';
import { openShard } from '../shards/open-shard.ts';
import { breathe } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { TagCounter, type TagCounts } from './tag-counter.ts';
import '../project/scans.ts';
import '../trainers/scans.ts';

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
  async (input: { shard: ShardRef; name: string }, job): Promise<ColumnValues> => {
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
      await breathe(job);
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

/** Past this the captions are prose, of which nearly every piece is new. */
export const MAX_DISTINCT_TAGS = 1_000_000;

export function tooManyTags(): InputError {
  return new InputError(
    `There are more than ${formatCount(MAX_DISTINCT_TAGS)} different tags, which is the limit. Narrow the view, or count words.`,
  );
}

/** A row's text is in the first of `names` that is not null. */
export const scanTags = defineTask(
  'scans/tags',
  async (input: { shard: ShardRef; names: string[]; rows: Mask }, job): Promise<TagCounts> => {
    const counter = new TagCounter();
    const left = input.rows.slice();
    for (const name of input.names) {
      let first = 0;
      for await (const chunk of textChunksOf(input.shard, name)) {
        const length = chunk.offsets.length - 1;
        for (let row = 0; row < length; row++) {
          if (!hasBit(left, first + row) || chunk.nulls?.[row]) continue;
          counter.addRow(chunk, row);
          clearBit(left, first + row);
        }
        first += length;
        if (counter.size > MAX_DISTINCT_TAGS) throw tooManyTags();
        await breathe(job);
      }
    }
    return counter.result();
  },
);

/** The folders in a shard's `file_name`, and each row's position among them. */
export interface RowFolders {
  names: string[];
  codes: Uint32Array;
}

export const scanFolders = defineTask(
  'scans/folders',
  async (shard: ShardRef & { rows: number }): Promise<RowFolders> => {
    const names = new Map<string, number>();
    const codes = new Uint32Array(shard.rows);
    let at = 0;
    for await (const chunk of textChunksOf(shard, 'file_name')) {
      for (let row = 0; row < chunk.offsets.length - 1; row++) {
        const folder = folderOf(textAt(chunk, row));
        if (!names.has(folder)) names.set(folder, names.size);
        codes[at++] = names.get(folder) ?? 0;
      }
    }
    return { names: [...names.keys()], codes };
  },
);

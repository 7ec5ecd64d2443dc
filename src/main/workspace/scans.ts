/** The tasks that read one shard's column for the window. `ColumnCache` keeps their results. */
import { InputError } from '../../shared/errors.ts';
import { columnIndex, isNumeric, isText, storageFeature } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { isBytes, type Cell } from '../formats/cell.ts';
import { rangesOf, readNumbers, readText, textLengths } from '../formats/columns.ts';
import type { ShardRef } from '../formats/shard.ts';
import { textAt, type TextChunk } from '../formats/values.ts';
import { folderOf } from '../import/names.ts';
import { clearBit, hasBit, type Mask } from '../indexing/mask.ts';
import { openShard } from '../shards/open-shard.ts';
import { yieldOrAbort } from '../workers/job.ts';
import { defineTask } from '../workers/task.ts';
import { TagCounter, type TagCounts } from './tag-counter.ts';
// These define tasks of the same group, which a worker loads through this file.
import '../project/measure-ranges.ts';
import '../trainers/scans.ts';

/** A column as numbers: its values, or the lengths of its texts or lists. NaN is a null. */
export interface ScannedColumn {
  values: Float64Array;
  /** For a column with few distinct texts: those texts, and each row's position among them. */
  texts?: { names: string[]; codes: Uint8Array };
}

export const MAX_DISTINCT_TEXTS = 60;

/** Returns the length of a list, the size of binary data, or else the cell as a number. */
function numberOf(cell: Cell): number {
  if (cell === null) return NaN;
  if (Array.isArray(cell)) return cell.length;
  return isBytes(cell) ? cell.size : Number(cell);
}

export const scanValues = defineTask(
  'scans/values',
  async (input: { shard: ShardRef; name: string }, job): Promise<ScannedColumn> => {
    const shard = await openShard(input.shard);
    const column = columnIndex(shard.fields, input.name);
    const values = new Float64Array(shard.rows).fill(NaN);
    if (column < 0) return { values, texts: { names: [], codes: new Uint8Array(shard.rows) } };
    const feature = storageFeature(shard.fields[column].feature);
    const names = new Map<string, number>();
    const codes = new Uint8Array(isText(feature) ? shard.rows : 0);
    for (const { from, to } of rangesOf(shard)) {
      let nulls: Uint8Array | undefined;
      if (isText(feature)) {
        const chunk = await readText(shard, column, from, to);
        values.set(textLengths(chunk), from);
        for (let i = 0; i < to - from && names.size <= MAX_DISTINCT_TEXTS; i++) {
          if (chunk.nulls?.[i]) continue;
          const text = textAt(chunk, i);
          let code = names.get(text);
          if (code === undefined) {
            code = names.size;
            names.set(text, code);
          }
          codes[from + i] = code;
        }
        nulls = chunk.nulls;
      } else if (isNumeric(feature)) {
        const chunk = await readNumbers(shard, column, from, to);
        values.set(chunk.values, from);
        nulls = chunk.nulls;
      } else {
        values.set((await shard.cells(column, from, to)).map(numberOf), from);
      }
      nulls?.forEach((isNull, i) => {
        if (isNull) values[from + i] = NaN;
      });
      await yieldOrAbort(job);
    }
    const isFew = isText(feature) && names.size <= MAX_DISTINCT_TEXTS;
    return { values, texts: isFew ? { names: [...names.keys()], codes } : undefined };
  },
);

function nullTexts(rows: number): TextChunk {
  return {
    bytes: Buffer.alloc(0),
    offsets: new Int32Array(rows + 1),
    nulls: new Uint8Array(rows).fill(1),
  };
}

/** Reads a column of text in chunks. A shard that has no such column gives nulls. */
export async function* textChunksOf(ref: ShardRef, name: string): AsyncGenerator<TextChunk> {
  const shard = await openShard(ref);
  const column = columnIndex(shard.fields, name);
  const hasText = column >= 0 && isText(shard.fields[column].feature);
  for (const { from, to } of rangesOf(shard))
    yield hasText ? await readText(shard, column, from, to) : nullTexts(to - from);
}

/**
 * With more tags than this the captions are prose, in which nearly every piece between commas is
 * new.
 */
export const MAX_DISTINCT_TAGS = 1_000_000;

export function tooManyTags(): InputError {
  return new InputError(
    `There are more than ${formatCount(MAX_DISTINCT_TAGS)} different tags, which is the limit. Narrow the view, or count words.`,
  );
}

/** Counts the tags of the masked rows. A row's text is in the first of `names` that is not null. */
export const scanTags = defineTask(
  'scans/tags',
  async (input: { shard: ShardRef; names: string[]; rows: Mask }, job): Promise<TagCounts> => {
    const counter = new TagCounter();
    const uncounted = input.rows.slice();
    for (const name of input.names) {
      let first = 0;
      for await (const chunk of textChunksOf(input.shard, name)) {
        const length = chunk.offsets.length - 1;
        for (let row = 0; row < length; row++) {
          if (!hasBit(uncounted, first + row) || chunk.nulls?.[row]) continue;
          counter.addRow(chunk, row);
          clearBit(uncounted, first + row);
        }
        first += length;
        if (counter.size > MAX_DISTINCT_TAGS) throw tooManyTags();
        await yieldOrAbort(job);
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
        codes[at] = names.get(folder) ?? 0;
        at++;
      }
    }
    return { names: [...names.keys()], codes };
  },
);

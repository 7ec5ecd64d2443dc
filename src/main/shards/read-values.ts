/** Reads chosen rows of a shard a column at a time, and leaves texts and numbers in their buffers. */
import { isUtf8 } from 'node:buffer';
import { isText, type Field } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import { CHUNK_ROWS } from '../formats/columns.ts';
import { joinValues, takeValues } from '../formats/rearrange.ts';
import { partOf, type Shard } from '../formats/shard.ts';
import { castCell } from '../formats/to-cell.ts';
import {
  cellsOfValues,
  fixedWidthOf,
  valuesOfCells,
  type TextChunk,
  type ValuesChunk,
} from '../formats/values.ts';
import { withErrorPlace } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import { yieldOrAbort, type Job } from '../workers/job.ts';
import { alignColumns } from './read-rows.ts';

/**
 * The widest gap between wanted rows that is cheaper to read through than to skip with another
 * read. It is narrower for cells, which cost more to make than buffers do.
 */
const MAX_GAP = { bytes: 32 << 10, cells: 32 };

/**
 * Whether every text is valid UTF-8: the bytes are as a whole, and no text starts inside a
 * character.
 */
function isWellFormed({ bytes, offsets }: TextChunk): boolean {
  for (let row = 0; row < offsets.length - 1; row++)
    if (offsets[row] < bytes.length && (bytes[offsets[row]] & 0xc0) === 0x80) return false;
  return isUtf8(bytes);
}

/**
 * A range of a column in its buffers, or undefined if it must be read as cells. That includes text
 * that is not UTF-8, which decoding into cells mends.
 */
function buffersOf(
  shard: Shard,
  column: number,
  from: number,
  to: number,
): ValuesChunk | undefined {
  const { feature } = shard.fields[column];
  const text = isText(feature) ? shard.text?.(column, from, to) : undefined;
  if (text) return isWellFormed(text) ? text : undefined;
  const dtype = fixedWidthOf(feature);
  const fixed = dtype && shard.fixed?.(column, from, to);
  return fixed && fixed.dtype.bits === dtype.bits ? { ...fixed, dtype } : undefined;
}

/** Cuts rising rows into runs that lie close together within one batch. */
function* runsOf({ batchEnds }: Shard, rows: Uint32Array, maxGap: number) {
  let first = 0;
  while (first < rows.length) {
    const from = rows[first];
    const limit = Math.min(batchEnds[partOf(batchEnds, from)], from + CHUNK_ROWS);
    let isContiguous = true;
    let end = first + 1;
    for (; end < rows.length && rows[end] < limit; end++) {
      const gap = rows[end] - rows[end - 1];
      if (gap > maxGap) break;
      if (gap !== 1) isContiguous = false;
    }
    yield { from, to: rows[end - 1] + 1, wanted: rows.subarray(first, end), isContiguous };
    first = end;
  }
}

function countedFrom(first: number, rows: Uint32Array): Uint32Array {
  const shifted = new Uint32Array(rows.length);
  for (let i = 0; i < rows.length; i++) shifted[i] = rows[i] - first;
  return shifted;
}

async function readColumn(
  shard: Shard,
  column: number,
  rows: Uint32Array,
  job: Pick<Job, 'signal'>,
): Promise<ValuesChunk> {
  const gathered = shard.gather?.(column, rows, job);
  if (gathered) return gathered;
  const { feature } = shard.fields[column];
  const parts: ValuesChunk[] = [];
  const hasBuffers = buffersOf(shard, column, rows[0], rows[0] + 1) !== undefined;
  const rowsInGapBytes = hasBuffers ? (MAX_GAP.bytes * shard.rows) / shard.bytes : 0;
  const maxGap = Math.max(MAX_GAP.cells, rowsInGapBytes);
  for (const { from, to, wanted, isContiguous } of runsOf(shard, rows, maxGap)) {
    const all = buffersOf(shard, column, from, to) ?? (await shard.cells(column, from, to));
    // Taking rows also drops whatever bytes lie behind a null.
    const isUsableWhole = isContiguous && (Array.isArray(all) || !all.nulls);
    const taken = isUsableWhole ? all : takeValues(all, countedFrom(from, wanted));
    parts.push(Array.isArray(taken) ? valuesOfCells(taken, feature) : taken);
    await yieldOrAbort(job);
  }
  return joinValues(parts);
}

/**
 * Reads `rows` of the column `wanted[position]`, cast to the type that it has there. `rows` must
 * not fall, and there must be at least one. A column that the shard lacks is null.
 */
export async function readValues(
  shard: Shard,
  rows: Uint32Array,
  { wanted, position }: { wanted: Field[]; position: number },
  job: Pick<Job, 'signal'>,
): Promise<ValuesChunk> {
  const { name, feature } = wanted[position];
  // Of two columns with one name, the second is found only by asking for both.
  const namesakes = wanted.slice(0, position + 1).filter((field) => field.name === name);
  const column = alignColumns(shard, namesakes).columns[namesakes.length - 1];
  if (column < 0) return valuesOfCells(new Array<Cell>(rows.length).fill(null), feature);
  const values = await readColumn(shard, column, rows, job);
  const storedFeature = shard.fields[column].feature;
  if (keyOf(storedFeature) === keyOf(feature)) return values;
  const cast = (cell: Cell) => (cell === null ? null : castCell(cell, storedFeature, feature));
  return valuesOfCells(
    withErrorPlace(shard.file, () => cellsOfValues(values).map(cast)),
    feature,
  );
}

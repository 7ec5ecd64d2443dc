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
  type Values,
} from '../formats/values.ts';
import { within } from '../system/failure.ts';
import { keyOf } from '../system/fingerprint.ts';
import { breathe, type Job } from '../workers/job.ts';
import { alignColumns } from './read-rows.ts';

/** Reading past this much costs less than one more read. A cell costs more to skip than a buffer. */
const MAX_GAP = { bytes: 32 << 10, cells: 32 };

function isWellFormed({ bytes, offsets }: TextChunk): boolean {
  for (let row = 0; row < offsets.length - 1; row++)
    if (offsets[row] < bytes.length && (bytes[offsets[row]] & 0xc0) === 0x80) return false;
  return isUtf8(bytes);
}

/** Undefined where only cells will do. Text that is not UTF-8 is mended by becoming cells. */
function buffersOf(shard: Shard, column: number, from: number, to: number): Values | undefined {
  const { feature } = shard.fields[column];
  const text = isText(feature) ? shard.text?.(column, from, to) : undefined;
  if (text) return isWellFormed(text) ? text : undefined;
  const dtype = fixedWidthOf(feature);
  const fixed = dtype && shard.fixed?.(column, from, to);
  return fixed && fixed.dtype.bits === dtype.bits ? { ...fixed, dtype } : undefined;
}

/** Cuts rising rows into runs that lie close together within one batch. */
function* runsOf({ batchEnds }: Shard, rows: Uint32Array, maxGap: number) {
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    const from = rows[first];
    const limit = Math.min(batchEnds[partOf(batchEnds, from)], from + CHUNK_ROWS);
    let isEvery = true;
    for (; end < rows.length && rows[end] < limit; end++) {
      const step = rows[end] - rows[end - 1];
      if (step > maxGap) break;
      if (step !== 1) isEvery = false;
    }
    yield { from, to: rows[end - 1] + 1, own: rows.subarray(first, end), isEvery };
  }
}

function countedFrom(first: number, rows: Uint32Array): Uint32Array {
  const within = new Uint32Array(rows.length);
  for (let i = 0; i < rows.length; i++) within[i] = rows[i] - first;
  return within;
}

async function readColumn(
  shard: Shard,
  column: number,
  rows: Uint32Array,
  job: Pick<Job, 'signal'>,
): Promise<Values> {
  const gathered = shard.gather?.(column, rows, job);
  if (gathered) return gathered;
  const { feature } = shard.fields[column];
  const parts: Values[] = [];
  const hasBuffers = buffersOf(shard, column, rows[0], rows[0] + 1) !== undefined;
  const gap = hasBuffers ? (MAX_GAP.bytes * shard.rows) / shard.bytes : 0;
  for (const { from, to, own, isEvery } of runsOf(shard, rows, Math.max(MAX_GAP.cells, gap))) {
    const all = buffersOf(shard, column, from, to) ?? (await shard.cells(column, from, to));
    const isReady = isEvery && (Array.isArray(all) || !all.nulls);
    const taken = isReady ? all : takeValues(all, countedFrom(from, own));
    parts.push(Array.isArray(taken) ? valuesOfCells(taken, feature) : taken);
    await breathe(job);
  }
  return joinValues(parts);
}

/**
 * The column at `position` among `wanted`, cast to its type there. `rows` must not fall, and there
 * is at least one. A column that the shard lacks is null.
 */
export async function readValues(
  shard: Shard,
  rows: Uint32Array,
  { wanted, position }: { wanted: Field[]; position: number },
  job: Pick<Job, 'signal'>,
): Promise<Values> {
  const { name, feature } = wanted[position];
  // Of two columns with one name, the second is found only by asking for both.
  const namesakes = wanted.slice(0, position + 1).filter((field) => field.name === name);
  const column = alignColumns(shard, namesakes).columns[namesakes.length - 1];
  if (column < 0) return valuesOfCells(new Array<Cell>(rows.length).fill(null), feature);
  const values = await readColumn(shard, column, rows, job);
  const own = shard.fields[column].feature;
  if (keyOf(own) === keyOf(feature)) return values;
  const cast = (cell: Cell) => (cell === null ? null : castCell(cell, own, feature));
  return valuesOfCells(
    within(shard.file, () => cellsOfValues(values).map(cast)),
    feature,
  );
}

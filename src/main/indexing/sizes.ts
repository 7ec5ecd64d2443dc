/** Finds each row's image size: from its columns, else from an MD5 file, else from its header. */
import { columnIndex, isNumeric, isText } from '../../shared/features.ts';
import { parsePythonInt } from '../../shared/python.ts';
import { isBytes } from '../formats/cell.ts';
import { rangesOf, readNumbers, readText } from '../formats/columns.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { readImageHeader } from '../media/image-header.ts';
import { readKeys } from './md5-keys.ts';
import { loadList, requireValues } from './md5-list.ts';
import { parseNumbers } from './rules/column.ts';

/** By row of the shard. NaN where a size is unknown. */
export interface Sizes {
  heights: Float64Array;
  widths: Float64Array;
}

async function readSide(shard: Shard, name: string): Promise<Float64Array> {
  const column = columnIndex(shard.fields, name);
  const sides = new Float64Array(shard.rows);
  const feature = shard.fields[column]?.feature;
  if (!feature || !(isNumeric(feature) || isText(feature))) return sides.fill(NaN);
  for (const { from, to } of rangesOf(shard)) {
    const { values, nulls } = isText(feature)
      ? parseNumbers(await readText(shard, column, from, to), parsePythonInt)
      : await readNumbers(shard, column, from, to);
    for (let i = 0; i < values.length; i++)
      sides[from + i] = nulls?.[i] ? NaN : Math.trunc(values[i]);
  }
  return sides;
}

function unknownRows({ heights, widths }: Sizes, wanted: Uint32Array | number[]): number[] {
  const unknown: number[] = [];
  for (let i = 0; i < wanted.length; i++) {
    if (!Number.isFinite(heights[wanted[i]] + widths[wanted[i]])) unknown.push(wanted[i]);
  }
  return unknown;
}

async function fillFromList(sizes: Sizes, rows: number[], shard: Shard, file: ShardRef) {
  const [list, keys] = [await loadList([file]), await readKeys(shard)];
  requireValues(list, 'md5_file');
  if (!keys) return;
  const entries = list.table.find(keys);
  for (const row of rows) {
    const size = list.values[entries[row]];
    if (!Array.isArray(size) || size.length !== 2) continue;
    [sizes.heights[row], sizes.widths[row]] = size.map((side) =>
      typeof side === 'object' ? NaN : Number(side),
    );
  }
}

async function fillFromHeaders(sizes: Sizes, rows: number[], shard: Shard) {
  const column = ['image', 'binary']
    .map((name) => columnIndex(shard.fields, name))
    .find((i) => i >= 0);
  for (const row of rows) {
    const [cell] = column === undefined ? [] : await shard.cells(column, row, row + 1);
    const header = isBytes(cell) ? readImageHeader(cell) : undefined;
    sizes.heights[row] = header?.height ?? NaN;
    sizes.widths[row] = header?.width ?? NaN;
  }
}

/** Only the `wanted` rows are looked for beyond the columns. */
export async function readSizes(
  shard: Shard,
  wanted: Uint32Array,
  md5File?: ShardRef,
): Promise<Sizes> {
  const sizes = {
    heights: await readSide(shard, 'height'),
    widths: await readSide(shard, 'width'),
  };
  const unknown = unknownRows(sizes, wanted);
  if (md5File && unknown.length > 0) await fillFromList(sizes, unknown, shard, md5File);
  await fillFromHeaders(sizes, unknownRows(sizes, unknown), shard);
  return sizes;
}

/** Finds each row's image size: from its columns, else from an MD5 file, else from its header. */
import { columnIndex, isNumeric, isText } from '../../shared/features.ts';
import { liesOnItsSide, turnSize } from '../../shared/orientation.ts';
import { parsePythonInt } from '../../shared/python.ts';
import { pictureColumns } from '../../shared/trainers/columns.ts';
import { firstBytes, isBytes } from '../formats/cell.ts';
import { rangesOf, readNumbers, readRows, readText } from '../formats/columns.ts';
import type { Shard, ShardRef } from '../formats/shard.ts';
import { readImageHeader } from '../media/image-header.ts';
import { readKeys } from './md5-keys.ts';
import { loadList, requireValues } from './md5-list.ts';
import { parseNumbers } from './rules/column.ts';

/** The size of each row's picture, by row of the shard. It is NaN where it is unknown. */
interface Sizes {
  heights: Float64Array;
  widths: Float64Array;
}

/** How the sizes of pictures are found. */
export interface SizingOptions {
  /** A dict from MD5 to height and width, for the rows whose columns give none. */
  md5File?: ShardRef;
  /** Gives the sizes that pictures have once their EXIF orientation is applied. */
  isUpright?: boolean;
}

/** Reads a column as whole numbers, with NaN for a row that has none. */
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
  const list = await loadList([file]);
  const keys = await readKeys(shard);
  requireValues(list, 'md5_file');
  if (!keys) return;
  const numbers = list.numbering.find(keys);
  for (const row of rows) {
    const size = list.values[numbers[row]];
    if (!Array.isArray(size) || size.length !== 2) continue;
    [sizes.heights[row], sizes.widths[row]] = size.map((side) =>
      typeof side === 'object' ? NaN : Number(side),
    );
  }
}

/** Returns the one column in which `idk` looks for pictures, or none if the shard lacks it. */
function pictureColumnOfIdk({ fields }: Shard): number[] {
  const columns = ['image', 'binary'].map((name) => columnIndex(fields, name));
  return columns.filter((column) => column >= 0).slice(0, 1);
}

async function fillFromHeaders(sizes: Sizes, rows: number[], shard: Shard, isUpright: boolean) {
  // The export moves pictures to where `idk` looks, from whichever column they are in.
  const columns = isUpright ? pictureColumns(shard.fields) : pictureColumnOfIdk(shard);
  for (const row of rows) {
    const [cells] = await readRows(shard, row, row + 1, columns);
    const file = isUpright ? cells.map(firstBytes).find(Boolean) : cells.find(isBytes);
    const header = file && readImageHeader(file);
    const size = header && turnSize(header, isUpright ? header.orientation : 1);
    sizes.heights[row] = size?.height ?? NaN;
    sizes.widths[row] = size?.width ?? NaN;
  }
}

async function turnUpright({ heights, widths }: Sizes, shard: Shard): Promise<void> {
  if (columnIndex(shard.fields, 'orientation') < 0) return;
  const orientations = await readSide(shard, 'orientation');
  for (let row = 0; row < orientations.length; row++)
    if (liesOnItsSide(orientations[row])) [heights[row], widths[row]] = [widths[row], heights[row]];
}

/**
 * Returns the sizes of a shard's pictures. Where the columns give none, only the `wanted` rows are
 * looked for elsewhere.
 */
export async function readSizes(
  shard: Shard,
  wanted: Uint32Array,
  { md5File, isUpright = false }: SizingOptions = {},
): Promise<Sizes> {
  const sizes = {
    heights: await readSide(shard, 'height'),
    widths: await readSide(shard, 'width'),
  };
  const unknown = unknownRows(sizes, wanted);
  if (md5File && unknown.length > 0) await fillFromList(sizes, unknown, shard, md5File);
  if (isUpright) await turnUpright(sizes, shard);
  await fillFromHeaders(sizes, unknownRows(sizes, unknown), shard, isUpright);
  return sizes;
}

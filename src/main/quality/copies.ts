/** Groups the rows of a survey that hold the same picture or sound. */
import { addTo } from '../../shared/maps.ts';
import type { Job } from '../workers/job.ts';
import { findLeaders } from './hash-index.ts';
import {
  BRIGHTNESS_SIDE,
  HASH_AT,
  measurementReader,
  MINIATURE_AT,
  MINIATURE_BYTES,
  RECORD_BYTES,
} from './measurements.ts';
import type { Survey } from './survey.ts';

const BRIGHTNESS_CELLS = BRIGHTNESS_SIDE ** 2;
/** Colour is averaged over larger cells than brightness, so a difference in it counts for more. */
const COLOUR_WEIGHT = 2;
/** A picture with no more contrast than this is blank. */
const BLANK_CONTRAST = 0.002;
/** Resizing moves edges by up to this share of a cell, which changes the cells beside them. */
const EDGE_SHIFT = 0.1;

/** Groups exact copies. Every row is in one group, and a row without an MD5 has one to itself. */
export function groupsByMd5({ rows }: Survey): number[][] {
  const groups = new Map<string | number, number[]>();
  rows.forEach(({ md5 }, i) => addTo(groups, md5 || i, i));
  return [...groups.values()];
}

/** Returns the largest difference in brightness between a cell and the four beside it. */
function steepestSlope(records: Buffer, miniatureAt: number, cell: number): number {
  const column = cell % BRIGHTNESS_SIDE;
  const offsets = [
    column > 0 ? -1 : 0,
    column < BRIGHTNESS_SIDE - 1 ? 1 : 0,
    cell >= BRIGHTNESS_SIDE ? -BRIGHTNESS_SIDE : 0,
    cell < BRIGHTNESS_CELLS - BRIGHTNESS_SIDE ? BRIGHTNESS_SIDE : 0,
  ];
  const at = miniatureAt + cell;
  return Math.max(...offsets.map((offset) => Math.abs(records[at + offset] - records[at])));
}

/** True if the miniatures of the rows `a` and `b` differ by less than `difference` in every cell. */
function miniaturesMatch(records: Buffer, a: number, b: number, difference: number): boolean {
  const first = a * RECORD_BYTES + MINIATURE_AT;
  const second = b * RECORD_BYTES + MINIATURE_AT;
  for (let i = 0; i < MINIATURE_BYTES; i++) {
    const isColour = i >= BRIGHTNESS_CELLS;
    const gap = Math.abs(records[first + i] - records[second + i]) * (isColour ? COLOUR_WEIGHT : 1);
    if (gap < difference) continue;
    if (isColour || gap - EDGE_SHIFT * steepestSlope(records, first, i) >= difference) return false;
  }
  return true;
}

/** Sorts groups of exact copies in place: most pixels first, and then most bytes. */
export function bestFirst({ measurements, rows }: Survey, groups: number[][]): number[][] {
  const width = measurementReader(measurements, 'width');
  const height = measurementReader(measurements, 'height');
  const pixels = (row: number) => width(row) * height(row) || 0;
  return groups.sort(
    ([a], [b]) =>
      pixels(b) - pixels(a) ||
      rows[b].bytes - rows[a].bytes ||
      (rows[a].md5 < rows[b].md5 ? -1 : 1),
  );
}

/** Returns the hash of each group's first row, as two 32-bit words. */
function hashesOf(records: Buffer, groups: number[][]): Int32Array {
  const hashes = new Int32Array(groups.length * 2);
  groups.forEach(([row], i) => {
    const at = row * RECORD_BYTES + HASH_AT;
    hashes[2 * i] = records.readInt32LE(at);
    hashes[2 * i + 1] = records.readInt32LE(at + 4);
  });
  return hashes;
}

/**
 * Groups exact and near copies, with the best copy first in each group. Two pictures are near copies
 * if their hashes are close and their miniatures differ by less than `difference`.
 */
export async function groupsOfCopies(
  survey: Survey,
  difference: number,
  job: Job,
): Promise<number[][]> {
  const { measurements, kind } = survey;
  const exact = groupsByMd5(survey);
  if (kind !== 'image') return exact;
  const contrast = measurementReader(measurements, 'contrast');
  // A blank picture has nothing to match by, and may be white lines on a transparent ground.
  const isComparable = ([row]: number[]) => contrast(row) > BLANK_CONTRAST;
  const pictures = bestFirst(survey, exact.filter(isComparable));
  const leaders = await findLeaders(
    hashesOf(measurements, pictures),
    (a, b) => miniaturesMatch(measurements, pictures[a][0], pictures[b][0], difference),
    job,
  );
  leaders.forEach((leader, i) => {
    if (leader !== i) for (const row of pictures[i]) pictures[leader].push(row);
  });
  return [
    ...pictures.filter((_, i) => leaders[i] === i),
    ...exact.filter((group) => !isComparable(group)),
  ];
}

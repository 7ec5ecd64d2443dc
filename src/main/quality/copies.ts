/** Groups the rows of a survey that hold the same picture or sound. */
import { addTo } from '../../shared/maps.ts';
import type { Job } from '../workers/job.ts';
import { findLeaders } from './hash-index.ts';
import {
  HASH_AT,
  measurementReader,
  RECORD_BYTES,
  MINIATURE_AT,
  MINIATURE_BYTES,
} from './measurements.ts';
import type { Survey } from './survey.ts';

/** Colour is averaged over larger cells than brightness, so a difference in it counts for more. */
const COLOUR_WEIGHT = 2;
const BLANK = 0.002;

/** Every row is in one group. A row without an MD5 is alone in its. */
export function groupsByMd5({ rows }: Survey): number[][] {
  const groups = new Map<string | number, number[]>();
  rows.forEach(({ md5 }, i) => addTo(groups, md5 || i, i));
  return [...groups.values()];
}

/** Resizing moves edges by up to this share of a cell, which changes the cells beside them. */
const SHIFT = 0.1;

function steepest(marks: Buffer, start: number, cell: number): number {
  const around = [
    cell % 16 > 0 ? -1 : 0,
    cell % 16 < 15 ? 1 : 0,
    cell >= 16 ? -16 : 0,
    cell < 240 ? 16 : 0,
  ];
  return Math.max(
    ...around.map((step) => Math.abs(marks[start + cell + step] - marks[start + cell])),
  );
}

function isWithin(marks: Buffer, a: number, b: number, difference: number): boolean {
  const first = a * RECORD_BYTES + MINIATURE_AT;
  const second = b * RECORD_BYTES + MINIATURE_AT;
  for (let i = 0; i < MINIATURE_BYTES; i++) {
    const gap = Math.abs(marks[first + i] - marks[second + i]) * (i < 256 ? 1 : COLOUR_WEIGHT);
    if (gap >= difference && (i >= 256 || gap - SHIFT * steepest(marks, first, i) >= difference))
      return false;
  }
  return true;
}

/** Orders groups of exact copies: most pixels first, and then most bytes. */
export function bestFirst({ measurements: marks, rows }: Survey, groups: number[][]): number[][] {
  const width = measurementReader(marks, 'width');
  const height = measurementReader(marks, 'height');
  const pixels = (row: number) => width(row) * height(row) || 0;
  return groups.sort(
    ([a], [b]) =>
      pixels(b) - pixels(a) ||
      rows[b].bytes - rows[a].bytes ||
      (rows[a].md5 < rows[b].md5 ? -1 : 1),
  );
}

/** The groups by MD5 with near copies joined, the best copy first. */
export async function groupsOfCopies(
  survey: Survey,
  difference: number,
  job: Job,
): Promise<number[][]> {
  const { measurements: marks, kind } = survey;
  const exact = groupsByMd5(survey);
  if (kind !== 'image') return exact;
  const contrast = measurementReader(marks, 'contrast');
  // A blank picture says nothing to match by, and may be white lines on nothing.
  const isComparable = ([row]: number[]) => contrast(row) > BLANK;
  const pictures = bestFirst(survey, exact.filter(isComparable));
  const hashes = new Int32Array(pictures.length * 2).map((_, i) =>
    marks.readInt32LE(pictures[i >> 1][0] * RECORD_BYTES + HASH_AT + (i & 1) * 4),
  );
  const leaders = await findLeaders(
    hashes,
    (a, b) => isWithin(marks, pictures[a][0], pictures[b][0], difference),
    job,
  );
  leaders.forEach(
    (leader, i) => leader !== i && pictures[i].forEach((row) => pictures[leader].push(row)),
  );
  return [
    ...pictures.filter((_, i) => leaders[i] === i),
    ...exact.filter((group) => !isComparable(group)),
  ];
}

/** Makes a row's bounding boxes follow its picture, when that is turned or shrunk. */
import {
  areShares,
  BOX_FORMATS,
  fromCorners,
  toCorners,
  turnCorners,
  type BoxFormat,
} from '../../../shared/boxes.ts';
import type { Size } from '../../../shared/buckets.ts';
import { InputError } from '../../../shared/errors.ts';
import type { Field } from '../../../shared/features.ts';
import { turnSize } from '../../../shared/orientation.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import { boxColumns, findBoxes, type FoundBox, type Slot } from '../../dataset/find-boxes.ts';
import { uniformRows } from '../../dataset/rows.ts';
import { firstBytes, type Cell } from '../../formats/cell.ts';
import { readImageHeader } from '../../media/image-header.ts';
import { breathe, type Job } from '../../workers/job.ts';
import type { Frame } from './convert-pictures.ts';

const WHOLE_PICTURE: Size = { width: 1, height: 1 };
/** Real boxes stick out of their picture by up to this share of it, and this share of them by more. */
const OVERHANG = 0.02;

function read({ cells, at }: Slot): number {
  return Number(cells[at]);
}

function write({ cells, at, isWhole }: Slot, value: number): void {
  if (cells[at] === null) return;
  if (typeof cells[at] === 'bigint') cells[at] = BigInt(Math.round(value));
  else cells[at] = isWhole ? Math.round(value) : value;
}

/** The size in which the boxes are measured. */
function unitsOf(boxes: FoundBox[], picture: Size): Size {
  const isWhole = boxes.some(({ slots }) => slots[0].isWhole);
  const numbers = boxes.map(({ slots }) => ({ numbers: slots.map(read) }));
  return !isWhole && areShares(numbers) ? WHOLE_PICTURE : picture;
}

function liesInside({ slots }: FoundBox, format: BoxFormat, { width, height }: Size): boolean {
  const [left, top, right, bottom] = toCorners(slots.map(read), format);
  const fits = (from: number, to: number, side: number) =>
    from <= to && from >= -OVERHANG * side && to <= (1 + OVERHANG) * side;
  return fits(left, right, width) && fits(top, bottom, height);
}

/** The formats in which nearly all of the dataset's boxes lie inside their pictures. */
async function possibleFormats({ fields, splits }: Dataset, picture: Field, job: Job) {
  const wanted = [picture, ...boxColumns(fields)];
  const inside = BOX_FORMATS.map(() => 0);
  let count = 0;
  for await (const rows of uniformRows(
    splits.flatMap(({ shards }) => shards),
    wanted,
  )) {
    for (const row of rows) {
      const boxes = findBoxes(wanted, row).boxes.filter(({ format }) => !format);
      const file = boxes.length > 0 && firstBytes(row[0]);
      const header = file && readImageHeader(file);
      if (!header) continue;
      const units = unitsOf(boxes, header);
      count += boxes.length;
      BOX_FORMATS.forEach((format, i) => {
        inside[i] += boxes.filter((box) => liesInside(box, format, units)).length;
      });
    }
    await breathe(job);
  }
  return BOX_FORMATS.filter((_, i) => inside[i] >= count * (1 - OVERHANG));
}

export async function guessBoxFormat(dataset: Dataset, picture: Field, job: Job) {
  const possible = await possibleFormats(dataset, picture, job);
  const cure = `Say which they are in this step, with boxes: ${BOX_FORMATS.join(', ')}.`;
  if (possible.length === 1) return possible[0];
  if (possible[0] !== 'xywh')
    throw new InputError(
      possible.length === 0
        ? `In no format do the boxes lie inside their stored pictures. If they were drawn on the upright pictures, give boxes: upright. ${cure}`
        : `The boxes could be ${possible.join(' or ')}, which turn differently. ${cure}`,
    );
  job.warn(`The boxes could be ${possible.join(' or ')}, and were turned as xywh. ${cure}`);
  return 'xywh';
}

function copyOf(cell: Cell): Cell {
  return Array.isArray(cell) ? cell.map(copyOf) : cell;
}

/** `formatOf` is asked only for boxes that must be turned, since all formats shrink alike. */
export async function moveBoxes(
  before: Cell[],
  fields: Field[],
  { stored, orientation, size }: Frame,
  formatOf: (named?: BoxFormat) => Promise<BoxFormat | 'upright'>,
): Promise<Cell[]> {
  const row = before.map(copyOf);
  const { boxes, areas } = findBoxes(fields, row);
  const units = unitsOf(boxes, stored);
  const upright = turnSize(stored, orientation);
  const scales =
    units === WHOLE_PICTURE ? [1, 1] : [size.width / upright.width, size.height / upright.height];
  for (const box of boxes) {
    const format = orientation === 1 ? 'upright' : await formatOf(box.format);
    let numbers = box.slots.map(read);
    if (format !== 'upright')
      numbers = fromCorners(turnCorners(toCorners(numbers, format), units, orientation), format);
    box.slots.forEach((slot, i) => write(slot, numbers[i] * scales[i % 2]));
  }
  for (const slot of areas) write(slot, read(slot) * scales[0] * scales[1]);
  return row;
}

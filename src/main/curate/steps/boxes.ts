/** Makes a row's bounding boxes follow its picture, when that is turned or shrunk. */
import {
  BOX_FORMATS,
  fromCorners,
  toCorners,
  turnCorners,
  type BoxFormat,
} from '../../../shared/boxes.ts';
import { InputError } from '../../../shared/errors.ts';
import type { Field } from '../../../shared/features.ts';
import { turnSize } from '../../../shared/orientation.ts';
import type { Dataset } from '../../dataset/dataset.ts';
import { uniformRows } from '../../dataset/rows.ts';
import { firstBytes, type Cell } from '../../formats/cell.ts';
import { readImageHeader } from '../../media/image-header.ts';
import {
  copyNestedCell,
  liesInside,
  OVERHANG,
  readSlot,
  unitsOf,
  WHOLE_PICTURE,
  writeSlot,
} from '../../shards/box-numbers.ts';
import { boxColumns, findBoxes } from '../../shards/find-boxes.ts';
import { yieldOrAbort, type Job } from '../../workers/job.ts';
import type { PictureChange } from './convert-pictures.ts';

/** Returns the formats in which nearly all of the dataset's boxes lie inside their pictures. */
export async function possibleBoxFormats(
  { fields, splits }: Pick<Dataset, 'fields' | 'splits'>,
  picture: Field,
  job: Job,
) {
  const wanted = [picture, ...boxColumns(fields)];
  const insideCounts = BOX_FORMATS.map(() => 0);
  let count = 0;
  const shards = splits.flatMap((split) => split.shards);
  for await (const rows of uniformRows(shards, wanted)) {
    for (const row of rows) {
      const boxes = findBoxes(wanted, row).boxes.filter(({ format }) => !format);
      const file = boxes.length > 0 && firstBytes(row[0]);
      const header = file && readImageHeader(file);
      if (!header) continue;
      const units = unitsOf(boxes, header);
      count += boxes.length;
      BOX_FORMATS.forEach((format, i) => {
        insideCounts[i] += boxes.filter((box) => liesInside(box, format, units)).length;
      });
    }
    await yieldOrAbort(job);
  }
  return BOX_FORMATS.filter((_, i) => insideCounts[i] >= count * (1 - OVERHANG));
}

/**
 * Returns the only format that fits the boxes. Where several do, it takes xywh with a warning if
 * that is among them, and else throws.
 */
export async function guessBoxFormat(dataset: Dataset, picture: Field, job: Job) {
  const possible = await possibleBoxFormats(dataset, picture, job);
  const advice = `Say which they are in this step, with boxes: ${BOX_FORMATS.join(', ')}.`;
  if (possible.length === 1) return possible[0];
  if (possible[0] !== 'xywh')
    throw new InputError(
      possible.length === 0
        ? `In no format do the boxes lie inside their stored pictures. If they were drawn on the upright pictures, give boxes: upright. ${advice}`
        : `The boxes could be ${possible.join(' or ')}, which turn differently. ${advice}`,
    );
  job.warn(`The boxes could be ${possible.join(' or ')}, and were turned as xywh. ${advice}`);
  return 'xywh';
}

/**
 * Returns a copy of the row whose boxes and areas follow its changed picture. `formatOf` is asked
 * only for boxes that must be turned, since all formats shrink alike.
 */
export async function moveBoxes(
  before: Cell[],
  fields: Field[],
  { stored, orientation, size }: PictureChange,
  formatOf: (named?: BoxFormat) => Promise<BoxFormat | 'upright'>,
): Promise<Cell[]> {
  const row = before.map(copyNestedCell);
  const { boxes, areas } = findBoxes(fields, row);
  const units = unitsOf(boxes, stored);
  const upright = turnSize(stored, orientation);
  const scales =
    units === WHOLE_PICTURE ? [1, 1] : [size.width / upright.width, size.height / upright.height];
  for (const box of boxes) {
    const format = orientation === 1 ? 'upright' : await formatOf(box.format);
    let numbers = box.slots.map(readSlot);
    if (format !== 'upright')
      numbers = fromCorners(turnCorners(toCorners(numbers, format), units, orientation), format);
    box.slots.forEach((slot, i) => writeSlot(slot, numbers[i] * scales[i % 2]));
  }
  for (const slot of areas) writeSlot(slot, readSlot(slot) * scales[0] * scales[1]);
  return row;
}

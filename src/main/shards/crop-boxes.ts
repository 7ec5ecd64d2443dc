/**
 * Moves a row's bounding boxes to follow its picture when that is cropped. A box that is cut away
 * entirely is removed, with its class and whatever else describes it.
 */
import { fromCorners, toCorners, turnCorners, type BoxFormat } from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import { clamp, type Region } from '../../shared/crops.ts';
import { storageFeature, type Field } from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import type { Cell } from '../formats/cell.ts';
import { copyNestedCell, readSlot, unitsOf, WHOLE_PICTURE, writeSlot } from './box-numbers.ts';
import { boxColumns, findBoxes, type FoundBox, type NumberSlot } from './find-boxes.ts';

/** At the top of a row, a list of one of these names has an item for each box. */
const PER_BOX_NAME = /label|categor|class|area|score|conf|crowd|difficult|truncat|(^|_)ids?$/i;

/**
 * A crop, as boxes need to know it. `picture` is the size as stored, and `region` is in upright
 * pixels.
 */
interface BoxCrop {
  picture: Size & { orientation: number };
  region: Region;
  format: BoxFormat;
}

function isPerBoxList({ name, feature }: Field): boolean {
  return storageFeature(feature).kind === 'list' && PER_BOX_NAME.test(name);
}

/** The columns that a crop may change: those of boxes, and those that describe each box. */
export function columnsWithBoxes(fields: Field[]): Field[] {
  const boxes = boxColumns(fields);
  const follows = (field: Field) => isPerBoxList(field) || /^area$/i.test(field.name);
  return fields.filter((field) => boxes.includes(field) || (boxes.length > 0 && follows(field)));
}

function areaOf([left, top, right, bottom]: number[]): number {
  return (right - left) * (bottom - top);
}

function touches([left, top, right, bottom]: number[], region: Region): boolean {
  const isAcross = right >= region.left && left <= region.left + region.width;
  return isAcross && bottom >= region.top && top <= region.top + region.height;
}

/** Rewrites a box's numbers for the cropped picture, and returns the share of its area that is left. */
function cutBox(box: FoundBox, units: Size, crop: BoxCrop): number {
  const { picture, region } = crop;
  const format = box.format ?? crop.format;
  const areShares = units === WHOLE_PICTURE;
  // Corners are [left, top, right, bottom], so `i % 2` picks the axis from each of these pairs.
  const upright = turnSize(picture, picture.orientation);
  const pixelsPerUnit = areShares ? [upright.width, upright.height] : [1, 1];
  const starts = [region.left, region.top];
  const sides = [region.width, region.height];

  const corners = toCorners(box.slots.map(readSlot), format);
  const turned = turnCorners(corners, units, picture.orientation);
  const before = turned.map((number, i) => number * pixelsPerUnit[i % 2]);
  const after = before.map((number, i) => clamp(number - starts[i % 2], 0, sides[i % 2]));
  const [left, top, right, bottom] = areShares ? after.map((n, i) => n / sides[i % 2]) : after;
  const numbers = fromCorners([left, top, right, bottom], format);
  box.slots.forEach((slot, i) => writeSlot(slot, numbers[i]));

  if (areaOf(before) > 0) return areaOf(after) / areaOf(before);
  // A point or a line stays if it touches the region.
  return touches(before, region) ? 1 : 0;
}

/** Removes some boxes from the row in which they were found. */
class BoxRemover {
  private readonly slots: NumberSlot[];

  constructor(private readonly boxes: FoundBox[]) {
    this.slots = boxes.flatMap(({ slots }) => slots);
  }

  /**
   * Whether `list[at]` is a number of one of the boxes, or holds one within two levels of lists.
   */
  private isAt(list: Cell[], at: number): boolean {
    const item = list[at];
    const isInside = (cells: Cell[]) =>
      Array.isArray(item) && (cells === item || item.includes(cells));
    return this.slots.some(
      (slot) => (slot.cells === list && slot.at === at) || isInside(slot.cells),
    );
  }

  /**
   * Takes the boxes out of the `cells` of a row or a struct. Their items are also taken out of each
   * list beside them that is as long as the list of boxes.
   */
  removeFrom(fields: Field[], cells: Cell[], { isNested = false } = {}): void {
    const boxes = boxColumns(fields, isNested);
    const removedByLength = new Map<number, boolean[]>();
    for (const field of boxes) {
      const column = fields.indexOf(field);
      const cell = cells[column];
      const type = storageFeature(field.feature);
      if (!Array.isArray(cell)) {
        if (this.isAt(cells, column)) cells[column] = null;
      } else if (type.kind === 'struct') {
        this.removeFrom(type.fields, cell, { isNested: true });
      } else if (this.isOneBox(cell)) {
        cells[column] = null;
      } else {
        const isRemoved = cell.map((_, at) => this.isAt(cell, at));
        removedByLength.set(cell.length, isRemoved);
        cells[column] = cell.filter((_, at) => !isRemoved[at]);
      }
    }
    fields.forEach((field, column) => {
      const cell = cells[column];
      const isPerBox = isNested
        ? storageFeature(field.feature).kind === 'list'
        : isPerBoxList(field);
      if (!isPerBox || boxes.includes(field) || !Array.isArray(cell)) return;
      const isRemoved = removedByLength.get(cell.length);
      cells[column] = cell.filter((_, at) => !isRemoved?.[at]);
    });
  }

  /** Whether `list` is the four numbers of one of the boxes, and not one number of each box. */
  private isOneBox(list: Cell[]): boolean {
    return this.boxes.some(({ slots }) => slots.every(({ cells }) => cells === list));
  }
}

/**
 * Returns a row's cells as they are after the crop. `fields` are its `columnsWithBoxes`, and
 * `before` their cells, which are left unchanged.
 */
export function cropBoxes(fields: Field[], before: Cell[], crop: BoxCrop): Cell[] {
  const row = before.map(copyNestedCell);
  const { boxes, areas } = findBoxes(fields, row);
  const units = unitsOf(boxes, crop.picture);
  const sharesLeft = boxes.map((box) => cutBox(box, units, crop));
  if (areas.length === boxes.length)
    areas.forEach((slot, i) => writeSlot(slot, readSlot(slot) * sharesLeft[i]));
  const cutAway = boxes.filter((_, i) => sharesLeft[i] === 0);
  if (cutAway.length > 0) new BoxRemover(cutAway).removeFrom(fields, row);
  return row;
}

/** Makes a row's boxes follow its picture when that is cut. One that is cut away goes, with its class. */
import { fromCorners, toCorners, turnCorners, type BoxFormat } from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import { clamp, type Region } from '../../shared/crops.ts';
import { stored, type Field } from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import type { Cell } from '../formats/cell.ts';
import { copyOf, readSlot, unitsOf, WHOLE_PICTURE, writeSlot } from './box-numbers.ts';
import { boxColumns, findBoxes, type FoundBox, type Slot } from './find-boxes.ts';

/** At the top of a row, a list of one of these names has an item for each box. */
const OF_EACH_BOX = /label|categor|class|area|score|conf|crowd|difficult|truncat|(^|_)ids?$/i;

export interface Cutting {
  picture: Size & { orientation: number };
  region: Region;
  format: BoxFormat;
}

function isOfEachBox({ name, feature }: Field): boolean {
  return stored(feature).kind === 'list' && OF_EACH_BOX.test(name);
}

/** The columns that cutting may change. */
export function columnsWithBoxes(fields: Field[]): Field[] {
  const boxes = boxColumns(fields);
  const follows = (field: Field) => isOfEachBox(field) || /^area$/i.test(field.name);
  return fields.filter((field) => boxes.includes(field) || (boxes.length > 0 && follows(field)));
}

/** Returns the share of its area that is left. */
function cutBox(box: FoundBox, units: Size, { picture, region, format: usual }: Cutting): number {
  const format = box.format ?? usual;
  const inUnits = toCorners(box.slots.map(readSlot), format);
  const upright = turnSize(picture, picture.orientation);
  const areShares = units === WHOLE_PICTURE;
  const before = turnCorners(inUnits, units, picture.orientation).map(
    (number, i) => number * (areShares ? [upright.width, upright.height][i % 2] : 1),
  );
  const starts = [region.left, region.top];
  const sides = [region.width, region.height];
  const after = before.map((number, i) => clamp(number - starts[i % 2], 0, sides[i % 2]));
  const [left, top, right, bottom] = after.map((n, i) => (areShares ? n / sides[i % 2] : n));
  const numbers = fromCorners([left, top, right, bottom], format);
  box.slots.forEach((slot, i) => writeSlot(slot, numbers[i]));
  const areaOf = ([x1, y1, x2, y2]: number[]) => (x2 - x1) * (y2 - y1);
  if (areaOf(before) > 0) return areaOf(after) / areaOf(before);
  // A point or a line stays if it touches the region.
  return Number(
    [0, 1].every((i) => before[i + 2] >= starts[i] && before[i] <= starts[i] + sides[i]),
  );
}

class GoneBoxes {
  private readonly slots: Slot[];

  constructor(private readonly boxes: FoundBox[]) {
    this.slots = boxes.flatMap(({ slots }) => slots);
  }

  /** True if `list[at]` is one of their numbers, or directly holds one. */
  private isAt(list: Cell[], at: number): boolean {
    const item = list[at];
    const isInside = (cells: Cell[]) =>
      Array.isArray(item) && (cells === item || item.includes(cells));
    return this.slots.some(
      (slot) => (slot.cells === list && slot.at === at) || isInside(slot.cells),
    );
  }

  /** Takes them out of a row or a struct, and their items out of the lists beside them. */
  removeFrom(fields: Field[], cells: Cell[], isNested: boolean): void {
    const boxes = boxColumns(fields, isNested);
    const goneByLength = new Map<number, boolean[]>();
    for (const field of boxes) {
      const column = fields.indexOf(field);
      const cell = cells[column];
      const type = stored(field.feature);
      if (!Array.isArray(cell)) {
        if (this.isAt(cells, column)) cells[column] = null;
      } else if (type.kind === 'struct') {
        this.removeFrom(type.fields, cell, true);
      } else if (this.isOneBox(cell)) {
        cells[column] = null;
      } else {
        const isGone = cell.map((_, at) => this.isAt(cell, at));
        goneByLength.set(cell.length, isGone);
        cells[column] = cell.filter((_, at) => !isGone[at]);
      }
    }
    fields.forEach((field, column) => {
      const cell = cells[column];
      const isBeside = isNested ? stored(field.feature).kind === 'list' : isOfEachBox(field);
      if (!isBeside || boxes.includes(field) || !Array.isArray(cell)) return;
      const isGone = goneByLength.get(cell.length);
      cells[column] = cell.filter((_, at) => !isGone?.[at]);
    });
  }

  /** True if the list is the numbers of one of them, and not one number of each box. */
  private isOneBox(list: Cell[]): boolean {
    return this.boxes.some(({ slots }) => slots.every(({ cells }) => cells === list));
  }
}

/** `before` are the cells of `fields`, which are a row's `columnsWithBoxes`. */
export function cropBoxes(fields: Field[], before: Cell[], cutting: Cutting): Cell[] {
  const row = before.map(copyOf);
  const { boxes, areas } = findBoxes(fields, row);
  const units = unitsOf(boxes, cutting.picture);
  const left = boxes.map((box) => cutBox(box, units, cutting));
  if (areas.length === boxes.length)
    areas.forEach((slot, i) => writeSlot(slot, readSlot(slot) * left[i]));
  const gone = boxes.filter((_, i) => left[i] === 0);
  if (gone.length > 0) new GoneBoxes(gone).removeFrom(fields, row, false);
  return row;
}

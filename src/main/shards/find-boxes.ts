/**
 * Finds the bounding boxes of a row, in the layouts that datasets use, so that they can be
 * rewritten.
 */
import { BOX_NAME, type BoxFormat } from '../../shared/boxes.ts';
import {
  containsFeature,
  isInteger,
  isNumeric,
  isText,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';

/** Where one number of a row is, `cells[at]`, so that it can be read and overwritten. */
export interface NumberSlot {
  cells: Cell[];
  at: number;
  /** True if its column holds integers. */
  holdsIntegers: boolean;
}

/** A bounding box in a row, as the places of its four numbers. */
export interface FoundBox {
  slots: NumberSlot[];
  /** Its format, which is known only where the four numbers have names. */
  format?: BoxFormat;
}

/** For each format, the names that its four numbers go by, in their order. */
const NAMED_SIDES: [BoxFormat, RegExp[]][] = [
  ['xyxy', [/^x_?(min|1)$/i, /^y_?(min|1)$/i, /^x_?(max|2)$/i, /^y_?(max|2)$/i]],
  ['centre', [/^(x_?cent(er|re)|cx)$/i, /^(y_?cent(er|re)|cy)$/i, /^w$/i, /^h$/i]],
  ['xywh', [/^x$/i, /^y$/i, /^w$/i, /^h$/i]],
];
/**
 * Inside a struct, `width` and `height` are a box's `w` and `h`. At the top of a row they are the
 * picture's.
 */
const SHORT_NAMES = new Map([
  ['width', 'w'],
  ['height', 'h'],
]);
/** A box's four numbers may be followed by a score and a class. */
const MAX_NUMBERS_IN_BOX = 6;
const OTHER_GEOMETRY = /^(segmentations?|polygons?|key_?points|landmarks|points)$/i;

/** The type inside any depth of lists, or the feature's own if it is no list. */
function innermostItem(feature: Feature): Feature {
  const type = storageFeature(feature);
  return type.kind === 'list' ? innermostItem(type.item) : type;
}

/**
 * Finds four numeric `fields` named as the sides of a box, and returns their format and positions.
 */
function findNamedSides(fields: Field[], isNested: boolean) {
  const names = fields.map(({ name, feature }) => {
    if (!isNumeric(innermostItem(feature))) return '';
    return isNested ? (SHORT_NAMES.get(name) ?? name) : name;
  });
  return NAMED_SIDES.map(([format, patterns]) => ({
    format,
    columns: patterns.map((pattern) => names.findIndex((name) => pattern.test(name))),
  })).find(({ columns }) => !columns.includes(-1));
}

function isBoxList({ name, feature }: Field): boolean {
  return (
    BOX_NAME.test(name) &&
    storageFeature(feature).kind === 'list' &&
    isNumeric(innermostItem(feature))
  );
}

/** Every number in `cells[at]`, at any depth of lists. */
function slotsIn(cells: Cell[], at: number, feature: Feature): NumberSlot[] {
  const cell = cells[at];
  if (Array.isArray(cell)) return cell.flatMap((_, i) => slotsIn(cell, i, feature));
  return [{ cells, at, holdsIntegers: isInteger(innermostItem(feature)) }];
}

function hasFourNumbers({ slots }: FoundBox): boolean {
  return slots.filter(({ cells, at }) => cells[at] !== null).length === 4;
}

/** The boxes in the cells of a row or a struct, without those in structs within it. */
function boxesAtThisLevel(fields: Field[], cells: Cell[], isNested: boolean): FoundBox[] {
  const slotsOf = (column: number) => slotsIn(cells, column, fields[column].feature);
  const inLists = fields.flatMap((field, column) => {
    const cell = cells[column];
    if (!isBoxList(field) || !Array.isArray(cell)) return [];
    const lists = cell.some(Array.isArray)
      ? cell.map((_, i) => slotsIn(cell, i, field.feature))
      : [slotsOf(column)];
    return lists
      .filter((slots) => slots.length <= MAX_NUMBERS_IN_BOX)
      .map((slots) => ({ slots: slots.slice(0, 4) }));
  });
  const { format, columns = [] } = findNamedSides(fields, isNested) ?? {};
  const sides = columns.map(slotsOf);
  const inNamedColumns = (sides[0] ?? []).map((_, i) => ({
    format,
    slots: sides.flatMap((side) => side[i] ?? []),
  }));
  return [...inLists, ...inNamedColumns].filter(hasFourNumbers);
}

/** The structs in a cell, through any lists. */
function structsIn(cell: Cell, feature: Feature): Cell[][] {
  const type = storageFeature(feature);
  if (!Array.isArray(cell)) return [];
  return type.kind === 'list' ? cell.flatMap((item) => structsIn(item, type.item)) : [cell];
}

/**
 * Finds the boxes in a row, at any depth, and each `area` that stands beside one. `isNested` is
 * true where the cells are those of a struct.
 */
export function findBoxes(
  fields: Field[],
  cells: Cell[],
  isNested = false,
): { boxes: FoundBox[]; areas: NumberSlot[] } {
  const boxes = boxesAtThisLevel(fields, cells, isNested);
  const areas: NumberSlot[] = [];
  const hasOwnBoxes = boxes.length > 0;
  fields.forEach(({ name, feature }, column) => {
    const leaf = innermostItem(feature);
    if (hasOwnBoxes && /^areas?$/i.test(name) && isNumeric(leaf))
      areas.push(...slotsIn(cells, column, feature));
    if (leaf.kind !== 'struct') return;
    for (const struct of structsIn(cells[column], feature)) {
      const inner = findBoxes(leaf.fields, struct, true);
      boxes.push(...inner.boxes);
      areas.push(...inner.areas);
    }
  });
  return { boxes, areas };
}

function membersOf({ feature }: Field): Field[] {
  const leaf = innermostItem(feature);
  return leaf.kind === 'struct' ? leaf.fields : [];
}

/** The columns that hold boxes, or parts of one. */
export function boxColumns(fields: Field[], isNested = false): Field[] {
  const sides = findNamedSides(fields, isNested)?.columns ?? [];
  return fields.filter(
    (field, i) =>
      sides.includes(i) || isBoxList(field) || boxColumns(membersOf(field), true).length > 0,
  );
}

/**
 * The columns, as dotted paths, that likely hold places in the picture but not as boxes that can be
 * rewritten: polygons and key points, say.
 */
export function otherGeometry(fields: Field[]): string[] {
  return fields.flatMap((field) => {
    const { name, feature } = field;
    const isPlace =
      (BOX_NAME.test(name) && isText(feature)) ||
      (OTHER_GEOMETRY.test(name) &&
        containsFeature(feature, (each) => isNumeric(each) || isText(each)));
    return isPlace ? [name] : otherGeometry(membersOf(field)).map((inner) => `${name}.${inner}`);
  });
}

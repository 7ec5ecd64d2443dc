/** Finds the bounding boxes of a row, in the layouts that datasets use, so that they can be rewritten. */
import { BOX_NAME, type BoxFormat } from '../../shared/boxes.ts';
import {
  contains,
  isInteger,
  isNumeric,
  isText,
  stored,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';

/** One number of a row: `cells[at]`. */
export interface Slot {
  cells: Cell[];
  at: number;
  isWhole: boolean;
}

export interface FoundBox {
  slots: Slot[];
  /** Known where the four numbers have names. */
  format?: BoxFormat;
}

const NAMED_SIDES: [BoxFormat, RegExp[]][] = [
  ['xyxy', [/^x_?(min|1)$/i, /^y_?(min|1)$/i, /^x_?(max|2)$/i, /^y_?(max|2)$/i]],
  ['centre', [/^(x_?cent(er|re)|cx)$/i, /^(y_?cent(er|re)|cy)$/i, /^w$/i, /^h$/i]],
  ['xywh', [/^x$/i, /^y$/i, /^w$/i, /^h$/i]],
];
/** At the top of a row, `width` and `height` are the picture's. Inside a struct they are a box's. */
const SPELT_OUT = new Map([
  ['width', 'w'],
  ['height', 'h'],
]);
const OTHER_GEOMETRY = /^(segmentations?|polygons?|key_?points|landmarks|points)$/i;

function leafOf(feature: Feature): Feature {
  const type = stored(feature);
  return type.kind === 'list' ? leafOf(type.item) : type;
}

/** The format that four of `fields` spell out, and their positions. */
function namedSides(fields: Field[], isNested: boolean) {
  const names = fields.map(({ name, feature }) =>
    isNumeric(leafOf(feature)) ? (isNested && SPELT_OUT.get(name)) || name : '',
  );
  return NAMED_SIDES.map(([format, patterns]) => ({
    format,
    columns: patterns.map((pattern) => names.findIndex((name) => pattern.test(name))),
  })).find(({ columns }) => !columns.includes(-1));
}

function isBoxList({ name, feature }: Field): boolean {
  return BOX_NAME.test(name) && stored(feature).kind === 'list' && isNumeric(leafOf(feature));
}

/** Every number in `cells[at]`, at any depth of lists. */
function slotsIn(cells: Cell[], at: number, feature: Feature): Slot[] {
  const cell = cells[at];
  if (Array.isArray(cell)) return cell.flatMap((_, i) => slotsIn(cell, i, feature));
  return [{ cells, at, isWhole: isInteger(leafOf(feature)) }];
}

function ownBoxes(fields: Field[], cells: Cell[], isNested: boolean): FoundBox[] {
  const slotsOf = (column: number) => slotsIn(cells, column, fields[column].feature);
  const listed = fields.flatMap((field, column) => {
    const cell = cells[column];
    if (!isBoxList(field) || !Array.isArray(cell)) return [];
    const lists = cell.some(Array.isArray)
      ? cell.map((_, i) => slotsIn(cell, i, field.feature))
      : [slotsOf(column)];
    // Numbers after the fourth are a score or a class.
    return lists.map((slots) => ({ slots: slots.length <= 6 ? slots.slice(0, 4) : [] }));
  });
  const { format, columns = [] } = namedSides(fields, isNested) ?? {};
  const sides = columns.map(slotsOf);
  const named = (sides[0] ?? []).map((_, i) => ({
    format,
    slots: sides.flatMap((side) => side[i] ?? []),
  }));
  return [...listed, ...named].filter(
    ({ slots }) => slots.filter(({ cells: own, at }) => own[at] !== null).length === 4,
  );
}

/** The structs in a cell, through any lists. */
function structsIn(cell: Cell, feature: Feature): Cell[][] {
  const type = stored(feature);
  if (!Array.isArray(cell)) return [];
  return type.kind === 'list' ? cell.flatMap((item) => structsIn(item, type.item)) : [cell];
}

/** Also gives each `area` that stands beside a box. */
export function findBoxes(
  fields: Field[],
  cells: Cell[],
  isNested = false,
): { boxes: FoundBox[]; areas: Slot[] } {
  const boxes = ownBoxes(fields, cells, isNested);
  const areas: Slot[] = [];
  const hasOwnBoxes = boxes.length > 0;
  fields.forEach(({ name, feature }, column) => {
    const leaf = leafOf(feature);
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
  const leaf = leafOf(feature);
  return leaf.kind === 'struct' ? leaf.fields : [];
}

/** The columns that hold boxes, or parts of one. */
export function boxColumns(fields: Field[], isNested = false): Field[] {
  const sides = namedSides(fields, isNested)?.columns ?? [];
  return fields.filter(
    (field, i) =>
      sides.includes(i) || isBoxList(field) || boxColumns(membersOf(field), true).length > 0,
  );
}

/** The paths of what is likely a place in the picture, but not a box that can be rewritten. */
export function otherGeometry(fields: Field[]): string[] {
  return fields.flatMap((field) => {
    const { name, feature } = field;
    const isPlace =
      (BOX_NAME.test(name) && isText(feature)) ||
      (OTHER_GEOMETRY.test(name) && contains(feature, (each) => isNumeric(each) || isText(each)));
    return isPlace ? [name] : otherGeometry(membersOf(field)).map((inner) => `${name}.${inner}`);
  });
}

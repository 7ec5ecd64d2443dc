/** Finds bounding boxes and their categories, in the layouts that Hub datasets use. */
import type { ShownCell } from '../../shared/api/view.ts';
import {
  areNormalised,
  BOX_NAME,
  toCorners,
  turnCorners,
  type BoxFormat,
} from '../../shared/boxes.ts';
import type { Size } from '../../shared/buckets.ts';
import type { Region } from '../../shared/crops.ts';
import { storageFeature, type Field } from '../../shared/features.ts';
import { turnSize } from '../../shared/orientation.ts';
import { cellText } from './summary.ts';

interface Box {
  /** Four numbers, whose meaning depends on the box format. */
  numbers: number[];
  category?: string;
}

/** A box on the picture as it is shown, in shares of the picture's sides. */
export interface PlacedBox extends Region {
  category?: string;
}

const CATEGORY_NAME = /^(categor(y|ies)|labels?|class(es)?)(_(id|name)s?)?$/i;

function isBox(cell: ShownCell | undefined): cell is number[] {
  return Array.isArray(cell) && cell.length === 4 && cell.every((item) => typeof item === 'number');
}

/**
 * Finds boxes directly among these fields: one box, or a list of them beside a list of categories.
 */
function ownBoxes(fields: Field[], cells: ShownCell[]): Box[] {
  const boxes = cells[fields.findIndex(({ name }) => BOX_NAME.test(name))];
  const column = fields.findIndex(({ name }) => CATEGORY_NAME.test(name));
  const categories = cells[column];
  const feature = fields[column]?.feature;
  const categoryAt = (i: number) => {
    if (feature?.kind === 'list')
      return Array.isArray(categories) ? cellText(categories[i], feature.item) : undefined;
    return feature && cellText(categories, feature);
  };
  if (!Array.isArray(boxes)) return [];
  const all: ShownCell[] = isBox(boxes) ? [boxes] : boxes;
  return all.flatMap((numbers, i) =>
    isBox(numbers) ? [{ numbers, category: categoryAt(i) }] : [],
  );
}

/** Finds the boxes of a row, including those within structs and lists of structs. */
export function findBoxes(fields: Field[], cells: ShownCell[]): Box[] {
  const nested = fields.flatMap(({ feature }, i) => {
    const type = storageFeature(feature);
    const cell = cells[i];
    if (!Array.isArray(cell)) return [];
    if (type.kind === 'struct') return findBoxes(type.fields, cell);
    const item = type.kind === 'list' ? type.item : undefined;
    if (item?.kind !== 'struct') return [];
    return cell.flatMap((each) => (Array.isArray(each) ? findBoxes(item.fields, each) : []));
  });
  return [...ownBoxes(fields, cells), ...nested];
}

/** Places boxes on the picture that is shown, which is the original with `orientation` applied. */
export function placeBoxes(
  boxes: Box[],
  format: BoxFormat,
  original: Size,
  orientation: number,
): PlacedBox[] {
  const units = areNormalised(boxes) ? { width: 1, height: 1 } : original;
  const { width, height } = turnSize(units, orientation);
  return boxes.map(({ numbers, category }) => {
    const [left, top, right, bottom] = turnCorners(toCorners(numbers, format), units, orientation);
    return {
      category,
      left: left / width,
      top: top / height,
      width: (right - left) / width,
      height: (bottom - top) / height,
    };
  });
}

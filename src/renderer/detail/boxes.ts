/** Finds bounding boxes and their categories, in the layouts that Hub datasets use. */
import type { Shown } from '../../shared/api/view.ts';
import { stored, type Field } from '../../shared/features.ts';
import { cellText } from './summary.ts';

export interface Box {
  numbers: number[];
  category?: string;
}

const BOX_NAME = /^(b|bounding_?)?box(es)?$/i;
const CATEGORY_NAME = /^(categor(y|ies)|labels?|class(es)?)(_(id|name)s?)?$/i;

function isBox(cell: Shown | undefined): cell is number[] {
  return Array.isArray(cell) && cell.length === 4 && cell.every((item) => typeof item === 'number');
}

/** Among the members of one struct: one box, or a list of them beside a list of categories. */
function ownBoxes(fields: Field[], cells: Shown[]): Box[] {
  const boxes = cells[fields.findIndex(({ name }) => BOX_NAME.test(name))];
  const column = fields.findIndex(({ name }) => CATEGORY_NAME.test(name));
  const [categories, feature] = [cells[column], fields[column]?.feature];
  const categoryAt = (i: number) => {
    if (feature?.kind === 'list')
      return Array.isArray(categories) ? cellText(categories[i], feature.item) : undefined;
    return feature && cellText(categories, feature);
  };
  const all = isBox(boxes) ? [boxes] : Array.isArray(boxes) ? boxes : [];
  return all.flatMap((numbers, i) =>
    isBox(numbers) ? [{ numbers, category: categoryAt(i) }] : [],
  );
}

export function findBoxes(fields: Field[], cells: Shown[]): Box[] {
  const nested = fields.flatMap(({ feature }, i) => {
    const [type, cell] = [stored(feature), cells[i]];
    if (!Array.isArray(cell)) return [];
    if (type.kind === 'struct') return findBoxes(type.fields, cell);
    const item = type.kind === 'list' ? type.item : undefined;
    return item?.kind === 'struct'
      ? cell.flatMap((each) => (Array.isArray(each) ? findBoxes(item.fields, each) : []))
      : [];
  });
  return [...ownBoxes(fields, cells), ...nested];
}

export type BoxFormat = 'xywh' | 'xyxy' | 'centre';

/** As shares of the picture. Boxes whose numbers are all at most 1 are shares already. */
export function placeBoxes(boxes: Box[], format: BoxFormat, width: number, height: number) {
  const areShares = boxes.every(({ numbers }) => numbers.every((number) => number <= 1));
  return boxes.map(({ numbers, category }) => {
    const [x, y, a, b] = numbers.map((number, i) =>
      areShares ? number : number / (i % 2 === 0 ? width : height),
    );
    const [w, h] = format === 'xyxy' ? [a - x, b - y] : [a, b];
    return {
      category,
      left: format === 'centre' ? x - w / 2 : x,
      top: format === 'centre' ? y - h / 2 : y,
      width: w,
      height: h,
    };
  });
}

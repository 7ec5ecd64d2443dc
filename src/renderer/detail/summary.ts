/** Rows and cells as short text. */
import { numberOfRow, type WindowRow, type ShownCell } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import {
  captionColumns,
  columnIndex,
  storageFeature,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { formatBytes, formatCount, formatDuration } from '../../shared/wording.ts';

/** Returns a cell on one line, such as `{size: 3, tags: [a, b]}`. A class is given by its name. */
export function cellText(cell: ShownCell | undefined, feature: Feature): string {
  if (cell === null || cell === undefined) return 'null';
  if (feature.kind === 'label' && typeof cell === 'number')
    return feature.names[cell] ?? `unlabelled (${cell})`;
  const type = storageFeature(feature);
  if (typeof cell === 'number' && type.kind === 'value' && type.dtype === 'float32')
    return String(Number(cell.toPrecision(7)));
  if (typeof cell !== 'object') return String(cell);
  if (!Array.isArray(cell))
    return 'bytes' in cell ? formatBytes(cell.bytes) : `… ${formatCount(cell.more)} more`;
  if (type.kind === 'struct') {
    const members = type.fields.map(
      (field, i) => `${field.name}: ${cellText(cell[i], field.feature)}`,
    );
    return `{${members.join(', ')}}`;
  }
  const itemType = type.kind === 'list' ? type.item : type;
  return `[${cell.map((item) => cellText(item, itemType)).join(', ')}]`;
}

/** Returns a row's cell in the column of this name, or undefined if there is no such column. */
export function cellNamed(
  fields: Field[],
  { cells }: WindowRow,
  name: string,
): ShownCell | undefined {
  return cells[columnIndex(fields, name)];
}

/** Returns a row's caption: the first cell among the caption columns that is not null. */
export function captionIn(fields: Field[], row: WindowRow) {
  return captionColumns(fields)
    .map((column) => row.cells[column])
    .find((cell) => cell !== null);
}

/** Returns the name of the file that a row came from, or else such as "Row 12". */
export function rowName(fields: Field[], row: WindowRow): string {
  const name = cellNamed(fields, row, 'file_name');
  return typeof name === 'string' ? fileName(name) : `Row ${formatCount(numberOfRow(row))}`;
}

/** Returns the name of a row's class, in the first column of class labels. */
export function rowClass(fields: Field[], row: WindowRow): string | undefined {
  const label = fields.findIndex(({ feature }) => feature.kind === 'label');
  if (label < 0 || row.cells[label] === null) return undefined;
  return cellText(row.cells[label], fields[label].feature);
}

/** Returns a picture's size or a clip's length as text, which is empty if the row has neither. */
export function sizeOrDuration(fields: Field[], row: WindowRow): string {
  const [width, height, duration] = ['width', 'height', 'duration'].map((name) =>
    cellNamed(fields, row, name),
  );
  if (typeof width === 'number' && typeof height === 'number') return `${width}w × ${height}h`;
  return typeof duration === 'number' ? formatDuration(duration) : '';
}

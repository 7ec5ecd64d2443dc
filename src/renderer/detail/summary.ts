/** Rows and cells as short text. */
import { numberOfRow, type Row, type Shown } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import {
  captionColumns,
  columnIndex,
  stored,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { formatBytes, formatCount, formatDuration } from '../../shared/wording.ts';

export function cellText(cell: Shown | undefined, feature: Feature): string {
  if (cell === null || cell === undefined) return 'null';
  if (feature.kind === 'label' && typeof cell === 'number')
    return feature.names[cell] ?? `unlabelled (${cell})`;
  const type = stored(feature);
  if (typeof cell === 'number' && type.kind === 'value' && type.dtype === 'float32')
    return String(Number(cell.toPrecision(7)));
  if (typeof cell !== 'object') return String(cell);
  if (!Array.isArray(cell))
    return 'bytes' in cell ? formatBytes(cell.bytes) : `… ${formatCount(cell.more)} more`;
  if (type.kind === 'struct')
    return `{${type.fields.map((field, i) => `${field.name}: ${cellText(cell[i], field.feature)}`).join(', ')}}`;
  return `[${cell.map((item) => cellText(item, type.kind === 'list' ? type.item : type)).join(', ')}]`;
}

export function valueOf(fields: Field[], { cells }: Row, name: string): Shown | undefined {
  return cells[columnIndex(fields, name)];
}

export function captionIn(fields: Field[], row: Row) {
  return captionColumns(fields)
    .map((column) => row.cells[column])
    .find((cell) => cell !== null);
}

export function nameOf(fields: Field[], row: Row): string {
  const name = valueOf(fields, row, 'file_name');
  return typeof name === 'string' ? fileName(name) : `Row ${formatCount(numberOfRow(row))}`;
}

/** The name of the row's class, in the first column that has those. */
export function classOf(fields: Field[], row: Row): string | undefined {
  const label = fields.findIndex(({ feature }) => feature.kind === 'label');
  if (label < 0 || row.cells[label] === null) return undefined;
  return cellText(row.cells[label], fields[label].feature);
}

/** A picture's size or a clip's length, where the row has it. */
export function measureOf(fields: Field[], row: Row): string {
  const [width, height, duration] = ['width', 'height', 'duration'].map((name) =>
    valueOf(fields, row, name),
  );
  if (typeof width === 'number' && typeof height === 'number') return `${width}w × ${height}h`;
  return typeof duration === 'number' ? formatDuration(duration) : '';
}

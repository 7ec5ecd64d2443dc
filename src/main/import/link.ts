/** Replaces the paths in a table's rows with the files that they name. */
import type { Problem } from '../../shared/api/import.ts';
import { isText, type Feature, type Field, type MediaKind } from '../../shared/features.ts';
import type { Cell } from '../formats/cell.ts';
import type { FileRef } from '../formats/file-ref.ts';
import { kindByName } from '../media/kinds.ts';
import { isRef, refsIn, toListed, type ListedCell } from '../shards/listing.ts';
import { collect } from '../workers/pool.ts';
import { arrayFeature } from './arrays.ts';
import { listedRow, type Context, type ListedRow } from './listing.ts';
import type { Table, TypedRow } from './tables/table.ts';

/** Finds the file that the `table`-th table means by `path`. */
export type Resolve = (path: string, table: number) => FileRef | 'outside' | undefined;

/** The name that a column of paths takes once it holds media of `kind`; undefined for other columns. */
export type MediaName = (column: string, kind: MediaKind) => string | undefined;

export interface Linked {
  fields: Field[];
  /** Each with the number of its table. */
  rows: { row: ListedRow; table: number }[];
  /** Every file that a row names, even one that was left out. */
  named: Set<FileRef>;
}

function isArrayColumn(rows: TypedRow[], column: number): boolean {
  const isPath = ({ cells }: TypedRow) =>
    typeof cells[column] === 'string' && /\.npy$/i.test(cells[column].trim());
  return rows.some(isPath) && rows.every((row) => row.cells[column] === null || isPath(row));
}

function commonerKind(rows: TypedRow[], column: number, usual: MediaKind): MediaKind {
  const counts = { image: 0, audio: 0 };
  for (const { cells } of rows) {
    const [path] = [cells[column]].flat();
    const kind = typeof path === 'string' && kindByName(path.trim());
    if (kind) counts[kind]++;
  }
  return counts.image === counts.audio ? usual : counts.image > counts.audio ? 'image' : 'audio';
}

export async function linkTable(
  table: Table,
  { resolve, mediaName, kind }: { resolve: Resolve; mediaName: MediaName; kind?: MediaKind },
  context: Context,
): Promise<Linked> {
  const byTable: TypedRow[][] = [];
  for (const index of table.counts.keys()) byTable.push((await collect(table.rows(index))).flat());
  const all = byTable.flat();
  const roles = table.fields.map(({ name, feature }, column) => {
    if (!context.record && isText(feature) && isArrayColumn(all, column)) return 'array';
    if (mediaName(name, 'image') === undefined) return undefined;
    return kind && /^file_names?$/.test(name) ? kind : commonerKind(all, column, kind ?? 'image');
  });
  const named = new Set<FileRef>();
  const rows: Linked['rows'] = [];
  byTable.forEach((typedRows, index) => {
    for (const { cells, origin } of typedRows) {
      const faults: Pick<Problem, 'reason' | 'message'>[] = [];
      const link = (cell: Cell): ListedCell => {
        if (Array.isArray(cell)) return cell.map(link);
        if (typeof cell !== 'string' || cell === '') return null;
        const found = resolve(cell, index) ?? resolve(cell.trim(), index);
        if (typeof found === 'object') named.add(found);
        else if (found)
          faults.push({
            reason: 'outside',
            message: `${cell} is absolute or leads out of the folder, so it is not followed`,
          });
        else faults.push({ reason: 'no-file', message: `${cell} does not exist` });
        return typeof found === 'object' ? found : null;
      };
      const linked = cells.map((cell, column) => (roles[column] ? link(cell) : toListed(cell)));
      const namesNothing = linked.every(
        (cell, column) => !roles[column] || !(isRef(cell) || Array.isArray(cell)),
      );
      if (namesNothing && roles.some(Boolean) && !context.record)
        faults.push({ reason: 'no-file', message: 'the row names no file' });
      if (faults.length > 0) context.problems.push({ ...origin, ...faults[0] });
      else rows.push({ row: listedRow(linked, origin), table: index });
    }
  });
  const fields: Field[] = [];
  for (const [column, field] of table.fields.entries()) {
    const role = roles[column];
    if (role === 'array') {
      const refs = rows.flatMap(({ row }) => refsIn(row.cells[column]));
      const name = field.name === 'file_name' ? 'array' : field.name.replace(/_file_name$/, '');
      fields.push({ name, feature: await arrayFeature(field.name, refs) });
    } else if (role) {
      const media: Feature = { kind: role };
      const feature: Feature =
        field.feature.kind === 'list' ? { kind: 'list', item: media } : media;
      fields.push({ name: mediaName(field.name, role) ?? field.name, feature });
    } else {
      fields.push(field);
    }
  }
  return { fields, rows, named };
}

/** The rows of a folder, put together from tables whose columns may differ. */
import { columnIndex, isText, type Feature, type Field } from '../../../shared/features.ts';
import { addTo } from '../../../shared/maps.ts';
import { freeName } from '../../../shared/text.ts';
import { mergeByName } from '../../dataset/merge.ts';
import type { FileRef } from '../../formats/file-ref.ts';
import { castCell } from '../../formats/to-cell.ts';
import { isRef, toListed, type ListedCell } from '../../shards/listing.ts';
import { keyOf } from '../../system/fingerprint.ts';
import { listedBytes, type ListedRow } from '../listing.ts';
import { asColumnName, stemOf } from '../names.ts';
import type { FileColumn } from './folder-files.ts';

/** A row of a folder, with what decides its split and its label. */
export interface FolderRow {
  /** Its own media. Absent in a row of arrays. */
  file?: FileRef;
  /** The name of the file whose path decides its split and its label. */
  name: string;
  /** Set where a table or a list decides its split. */
  split?: string;
  row: ListedRow;
}

/** Returns a text that is the same for equal cells, in which a file stands as its name. */
export function keyOfCells(cells: ListedCell[]): string {
  return keyOf(cells.map((cell) => (isRef(cell) ? cell.name : cell)));
}

/** Casts a plain value to a wider feature. Files, lists and nulls stay as they are. */
function castListed(cell: ListedCell, from: Feature, to: Feature): ListedCell {
  return typeof cell === 'object' || from === to || keyOf(from) === keyOf(to)
    ? cell
    : toListed(castCell(cell, from, to));
}

export class RowSet {
  fields: Field[] = [];
  readonly rows: FolderRow[] = [];
  private rowsOfFile: Map<FileRef | undefined, FolderRow[]> | undefined;

  /** Returns the rows so far that have this file. */
  rowsOf(file: FileRef | undefined): FolderRow[] {
    if (!this.rowsOfFile) {
      this.rowsOfFile = new Map();
      for (const row of this.rows) addTo(this.rowsOfFile, row.file, row);
    }
    return (file && this.rowsOfFile.get(file)) ?? [];
  }

  add(row: FolderRow): void {
    while (row.row.cells.length < this.fields.length) row.row.cells.push(null);
    this.rows.push(row);
    if (this.rowsOfFile) addTo(this.rowsOfFile, row.file, row);
  }

  /** Adds a column whose cells follow from each row's file. */
  addColumn({ field, cellOf }: FileColumn): void {
    this.fields.push(field);
    for (const { file, row } of this.rows) {
      const cell = file ? cellOf(file) : null;
      row.cells.push(cell);
      row.bytes += listedBytes(cell);
    }
  }

  /**
   * Returns the index of the column that takes a table's `field`. That is the column of its name,
   * widened if need be, unless their types or their values disagree. Otherwise a new one is added.
   */
  private columnFor(field: Field, agrees: (column: number) => boolean, table: string): number {
    const at = columnIndex(this.fields, field.name);
    const existing = this.fields[at];
    const sides = [existing ?? field, field].map((each) => ({
      name: '',
      fields: [each],
      settlesAsText: true,
    }));
    const { fields, clashes } = mergeByName(sides);
    const [merged] = fields;
    const isPlain = merged.feature.kind === 'value';
    const canShare =
      existing &&
      (keyOf(existing.feature) === keyOf(field.feature) ||
        (isPlain && (clashes.length === 0 || isText(merged.feature))));
    if (canShare && agrees(at)) {
      if (keyOf(existing.feature) !== keyOf(merged.feature)) {
        for (const { row } of this.rows)
          row.cells[at] = castListed(row.cells[at], existing.feature, merged.feature);
      }
      this.fields[at] = merged;
      return at;
    }
    const isTaken = (name: string) => columnIndex(this.fields, name) >= 0;
    const name = existing
      ? freeName(`${field.name}_${asColumnName(stemOf(table))}`, isTaken)
      : field.name;
    this.addColumn({ field: { ...field, name }, cellOf: () => null });
    return this.fields.length - 1;
  }

  /**
   * Adds the rows of a further table. With `merges`, a row whose file has rows already fills the
   * empty cells of those instead. Returns how many rows or cells were new.
   */
  addTable(
    fields: Field[],
    rows: FolderRow[],
    table: string,
    { merges }: { merges: boolean },
  ): number {
    if (this.rows.length === 0) {
      this.fields = [...fields];
      rows.forEach((row) => this.add(row));
      return rows.length;
    }
    /** For each new row, the rows that it is merged into. */
    const partners = rows.map(({ file, split }) =>
      merges
        ? this.rowsOf(file).filter((each) => !split || !each.split || each.split === split)
        : [],
    );
    const columns = fields.map((field, from) => {
      const agrees = (to: number) =>
        rows.every(({ row }, i) =>
          partners[i].every((partner) => {
            const pair = [row.cells[from], partner.row.cells[to]];
            return pair.includes(null) || keyOfCells([pair[0]]) === keyOfCells([pair[1]]);
          }),
        );
      return this.columnFor(field, agrees, table);
    });
    let added = 0;
    rows.forEach((given, i) => {
      let targets = partners[i];
      if (targets.length === 0) {
        const fresh = { ...given, row: { ...given.row, cells: [], bytes: 0 } };
        this.add(fresh);
        targets = [fresh];
      }
      for (const target of targets) {
        const { row } = target;
        target.split ??= given.split;
        columns.forEach((to, from) => {
          const cell = given.row.cells[from];
          if (cell === null || row.cells[to] !== null) return;
          row.cells[to] = castListed(cell, fields[from].feature, this.fields[to].feature);
          row.bytes += listedBytes(cell);
          added++;
        });
      }
    });
    return added;
  }
}

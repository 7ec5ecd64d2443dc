/** Flattens structs into the columns that the grid shows. */
import type { WindowRow, ShownCell } from '../../shared/api/view.ts';
import { storageFeature, type Field } from '../../shared/features.ts';

/** One column of the grid: a column of the data, or a member of a struct, such as `meta.author`. */
export interface LeafColumn extends Field {
  /** The place of the data's column among the fields. */
  column: number;
  /** The place of the member in each struct on the way down. Empty for a whole column. */
  members: number[];
}

function leavesOf(fields: Field[]): LeafColumn[] {
  function expand(leaf: LeafColumn): LeafColumn[] {
    const type = storageFeature(leaf.feature);
    if (type.kind !== 'struct' || type.fields.length === 0) return [leaf];
    return type.fields.flatMap(({ name, feature }, i) =>
      expand({ ...leaf, name: `${leaf.name}.${name}`, feature, members: [...leaf.members, i] }),
    );
  }
  return fields.flatMap((field, column) => expand({ ...field, column, members: [] }));
}

/** Returns the leaves of every column that the user has not hidden. */
export function shownLeaves(fields: Field[], hiddenColumns: string[]): LeafColumn[] {
  return leavesOf(fields).filter(({ column }) => !hiddenColumns.includes(fields[column].name));
}

export function cellOf({ cells }: WindowRow, { column, members }: LeafColumn): ShownCell {
  return members.reduce(
    (cell, member) => (Array.isArray(cell) ? cell[member] : null),
    cells[column] ?? null,
  );
}

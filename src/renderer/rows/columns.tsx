import type { ColDef, IRowNode } from 'ag-grid-community';
import type { CustomCellRendererProps } from 'ag-grid-react';
import { numberOfRow, type Row, type Shown } from '../../shared/api/view.ts';
import {
  isNumeric,
  isText,
  mediaKind,
  stored,
  type Feature,
  type Field,
} from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { cellText } from '../detail/summary.ts';
import { Media } from '../media/Media.tsx';
import { mediaOf } from '../media/addresses.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { ColumnHeader } from './ColumnHeader.tsx';
import type { RowWindow } from './use-row-window.ts';

/** One column of the table: a column of the data, or a member of a struct within one. */
export interface Leaf extends Field {
  column: number;
  members: number[];
}

const MEDIA_IN_CELL = 4;

export function leavesOf(fields: Field[]): Leaf[] {
  function expand(leaf: Leaf): Leaf[] {
    const type = stored(leaf.feature);
    if (type.kind !== 'struct' || type.fields.length === 0) return [leaf];
    return type.fields.flatMap(({ name, feature }, i) =>
      expand({ ...leaf, name: `${leaf.name}.${name}`, feature, members: [...leaf.members, i] }),
    );
  }
  return fields.flatMap((field, column) => expand({ ...field, column, members: [] }));
}

export function cellOf({ cells }: Row, { column, members }: Leaf): Shown {
  return members.reduce(
    (cell, member) => (Array.isArray(cell) ? cell[member] : null),
    cells[column] ?? null,
  );
}

type RowCellProps = CustomCellRendererProps<unknown, Row>;

function IdCell({ value: data }: RowCellProps) {
  const isSelected = useStore(
    ({ selection }) => selection === 'all' || selection.has(data?.id ?? -1),
  );
  if (!data) return null;
  return (
    <span className="row-id" data-selected={isSelected}>
      {data.copies === 0 && <span className="badge">dropped</span>}
      {(data.copies ?? 0) > 1 && <span className="badge">×{formatCount(data.copies ?? 0)}</span>}
      <span className="grow figure">{formatCount(numberOfRow(data))}</span>
    </span>
  );
}

function MediaCell({ value: data, leaf }: RowCellProps & { leaf: Leaf }) {
  const { id, fields } = useWorkspace();
  if (!data) return null;
  const all = mediaOf(id, fields, data).filter(({ column }) => column === leaf.column);
  return all.slice(0, MEDIA_IN_CELL).map((media) => (
    <div key={`${media.id}:${media.item}`} className={`cell-media ${media.kind}`}>
      <Media media={media} alt={`Row ${numberOfRow(data)}`} />
    </div>
  ));
}

/** In pixels, on average. */
const LETTER_WIDTH = 7.5;
const CELL_PADDING = 24;
/** For "dropped", or a repeat. */
const BADGE_WIDTH = 62;

function widthOf(name: string, feature: Feature): number {
  const forName = 62 + name.length * LETTER_WIDTH;
  if (feature.kind === 'label') {
    const longest = feature.names.reduce((most, { length }) => Math.max(most, length), 0);
    return Math.max(forName, Math.min(260, CELL_PADDING + longest * LETTER_WIDTH));
  }
  if (mediaKind(feature)) return Math.max(forName, feature.kind === 'image' ? 76 : 200);
  return Math.max(
    forName,
    isNumeric(feature) ? 104 : isText(feature) && name !== 'md5' ? 260 : 150,
  );
}

function rowOf({ context, node }: { context: RowWindow; node: IRowNode | null }): Row | undefined {
  return context.rowOf(node);
}

export function columnDefinitions(leaves: Leaf[], rows: number, hasBadges: boolean): ColDef[] {
  const data = leaves.map((leaf, i): ColDef => {
    const { name, feature } = leaf;
    const isMedia = mediaKind(feature) && leaf.members.length === 0;
    const isFigure = feature.kind === 'value' && isNumeric(feature);
    return {
      colId: String(i),
      headerName: name,
      headerComponent: ColumnHeader,
      headerComponentParams: { leaf },
      initialWidth: widthOf(name, feature),
      valueGetter(cell) {
        const row = rowOf(cell);
        return isMedia ? row : row && cellText(cellOf(row, leaf), feature);
      },
      cellClass: isMedia ? 'media-cell' : isFigure ? 'figure' : undefined,
      cellClassRules: {
        'null-cell'(cell) {
          const row = rowOf(cell);
          return !!row && cellOf(row, leaf) === null;
        },
      },
      ...(isMedia && { cellRenderer: MediaCell, cellRendererParams: { leaf } }),
    };
  });
  return [
    {
      colId: 'id',
      headerName: 'Row',
      pinned: 'left',
      width:
        CELL_PADDING + Math.max(4, formatCount(rows).length) * 8 + (hasBadges ? BADGE_WIDTH : 0),
      valueGetter: rowOf,
      cellRenderer: IdCell,
    },
    ...data,
  ];
}

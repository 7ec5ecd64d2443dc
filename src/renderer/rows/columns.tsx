/** Defines the grid's columns for AG Grid: their widths, and how their cells are drawn. */
import type { ColDef, IRowNode } from 'ag-grid-community';
import type { CustomCellRendererProps } from 'ag-grid-react';
import { numberOfRow, type WindowRow } from '../../shared/api/view.ts';
import { isNumeric, isText, mediaKind } from '../../shared/features.ts';
import { formatCount } from '../../shared/wording.ts';
import { cellText } from '../detail/summary.ts';
import { Media } from '../media/Media.tsx';
import { mediaOf } from '../media/addresses.ts';
import { useStore, useWorkspace } from '../store/store.ts';
import { ColumnHeader } from './ColumnHeader.tsx';
import { cellOf, type LeafColumn } from './leaves.ts';
import type { RowWindow } from './use-row-window.ts';

const MAX_MEDIA_IN_CELL = 4;

type RowCellProps = CustomCellRendererProps<unknown, WindowRow>;

function RowNumberCell({ value: row }: RowCellProps) {
  const isSelected = useStore(
    ({ selection }) => selection === 'all' || selection.has(row?.id ?? -1),
  );
  if (!row) return null;
  const { copies = 1 } = row;
  return (
    <span className="row-id" data-selected={isSelected}>
      {copies === 0 && <span className="badge">dropped</span>}
      {copies > 1 && <span className="badge">×{formatCount(copies)}</span>}
      <span className="grow figure">{formatCount(numberOfRow(row))}</span>
    </span>
  );
}

function MediaCell({ value: row, leaf }: RowCellProps & { leaf: LeafColumn }) {
  const { id, fields } = useWorkspace();
  if (!row) return null;
  const all = mediaOf(id, fields, row).filter(({ column }) => column === leaf.column);
  return all.slice(0, MAX_MEDIA_IN_CELL).map((media) => (
    <div key={`${media.id}:${media.item}`} className={`cell-media ${media.kind}`}>
      <Media media={media} alt={`Row ${numberOfRow(row)}`} />
    </div>
  ));
}

// All widths are in pixels.
const AVERAGE_LETTER_WIDTH = 7.5;
const DIGIT_WIDTH = 8;
const CELL_PADDING = 24;
/** The room that a header needs beside its name, for its padding and icons. */
const HEADER_EXTRA_WIDTH = 62;
/** The room for a badge that says "dropped", or how often a row is repeated. */
const BADGE_WIDTH = 62;
const USUAL_WIDTHS = { image: 76, otherMedia: 200, number: 104, text: 260, other: 150 };

function contentWidth({ name, feature }: LeafColumn): number {
  if (feature.kind === 'label') {
    const longest = feature.names.reduce((max, { length }) => Math.max(max, length), 0);
    return Math.min(USUAL_WIDTHS.text, CELL_PADDING + longest * AVERAGE_LETTER_WIDTH);
  }
  if (feature.kind === 'image') return USUAL_WIDTHS.image;
  if (mediaKind(feature)) return USUAL_WIDTHS.otherMedia;
  if (isNumeric(feature)) return USUAL_WIDTHS.number;
  return isText(feature) && name !== 'md5' ? USUAL_WIDTHS.text : USUAL_WIDTHS.other;
}

function rowOf({
  context,
  node,
}: {
  context: RowWindow;
  node: IRowNode | null;
}): WindowRow | undefined {
  return context.rowOf(node);
}

/** Defines the column of a leaf. Its id in the grid is the leaf's place among those shown. */
function definitionOf(leaf: LeafColumn, place: number): ColDef {
  const { name, feature } = leaf;
  const headerWidth = HEADER_EXTRA_WIDTH + name.length * AVERAGE_LETTER_WIDTH;
  const common: ColDef = {
    colId: String(place),
    headerName: name,
    headerComponent: ColumnHeader,
    headerComponentParams: { leaf },
    initialWidth: Math.max(headerWidth, contentWidth(leaf)),
    cellClassRules: {
      'null-cell'(cell) {
        const row = rowOf(cell);
        return !!row && cellOf(row, leaf) === null;
      },
    },
  };
  if (mediaKind(feature) && leaf.members.length === 0) {
    return {
      ...common,
      valueGetter: rowOf,
      cellClass: 'media-cell',
      cellRenderer: MediaCell,
      cellRendererParams: { leaf },
    };
  }
  return {
    ...common,
    valueGetter(cell) {
      const row = rowOf(cell);
      return row && cellText(cellOf(row, leaf), feature);
    },
    cellClass: feature.kind === 'value' && isNumeric(feature) ? 'figure' : undefined,
  };
}

/** Returns a pinned column of row numbers, followed by a column for each leaf. */
export function columnDefinitions(
  leaves: LeafColumn[],
  rowCount: number,
  hasBadges: boolean,
): ColDef[] {
  const digits = Math.max(4, formatCount(rowCount).length);
  const rowNumbers: ColDef = {
    colId: 'id',
    headerName: 'Row',
    pinned: 'left',
    width: CELL_PADDING + digits * DIGIT_WIDTH + (hasBadges ? BADGE_WIDTH : 0),
    valueGetter: rowOf,
    cellRenderer: RowNumberCell,
  };
  return [rowNumbers, ...leaves.map(definitionOf)];
}

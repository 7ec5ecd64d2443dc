/** The Rows tab: the rows of the view in a grid, drawn by AG Grid. */
import {
  CellStyleModule,
  InfiniteRowModelModule,
  RenderApiModule,
  RowStyleModule,
  ScrollApiModule,
  themeQuartz,
  type CellClickedEvent,
  type CellKeyDownEvent,
  type GridApi,
} from 'ag-grid-community';
import { AgGridReact } from 'ag-grid-react';
import { useMemo, useState } from 'react';
import { mediaKind } from '../../shared/features.ts';
import { copyText } from '../controls/Code.tsx';
import { Loading } from '../controls/Placeholder.tsx';
import { mediaOf } from '../media/addresses.ts';
import { NoRows } from '../scrolling/NoRows.tsx';
import { PositionBar } from '../scrolling/PositionBar.tsx';
import { handleRowKey } from '../scrolling/row-keys.ts';
import { selectAt } from '../scrolling/selection.ts';
import { isWindowed } from '../scrolling/window.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import type { AnsweredQuery } from '../store/view.ts';
import { columnDefinitions } from './columns.tsx';
import { cellAsText } from './copy.ts';
import { shownLeaves } from './leaves.ts';
import { EMPTY_DATASOURCE, useRowWindow } from './use-row-window.ts';

const MODULES = [
  InfiniteRowModelModule,
  CellStyleModule,
  RowStyleModule,
  ScrollApiModule,
  RenderApiModule,
];

const THEME = themeQuartz.withParams({
  accentColor: 'var(--accent)',
  backgroundColor: 'var(--surface)',
  foregroundColor: 'var(--text)',
  borderColor: 'var(--line)',
  headerBackgroundColor: 'var(--surface)',
  browserColorScheme: 'inherit',
  fontFamily: 'var(--font)',
  fontSize: 13,
  headerHeight: 36,
  cellHorizontalPadding: 10,
  wrapperBorder: false,
  wrapperBorderRadius: 0,
});
const COLUMN_DEFAULTS = { sortable: false, suppressMovable: true };
/** In pixels. */
const ROW_HEIGHT = 32;
const ROW_HEIGHT_WITH_MEDIA = 48;

function RowGrid({ settled }: { settled: AnsweredQuery }) {
  const { id: workspace, fields, ownRows } = useWorkspace();
  const hidden = useStore((state) => state.hiddenColumns);
  const [api, setApi] = useState<GridApi>();
  const lines = {
    count: settled.count,
    height: fields.some(({ feature }) => mediaKind(feature)) ? ROW_HEIGHT_WITH_MEDIA : ROW_HEIGHT,
  };
  const { rowWindow, top, scrollTo, onScroll } = useRowWindow(api, settled, lines);
  const leaves = useMemo(() => shownLeaves(fields, hidden), [fields, hidden]);
  // Some row is dropped or repeated, so the row numbers need room for a badge.
  const hasBadges = useStore(
    ({ funnel }) => !!funnel && (funnel.kept < ownRows || funnel.indices > funnel.kept),
  );
  const columns = useMemo(
    () => columnDefinitions(leaves, ownRows, hasBadges),
    [leaves, ownRows, hasBadges],
  );

  function onCellKeyDown({ event, node, column, rowIndex }: CellKeyDownEvent) {
    const row = rowWindow.rowOf(node);
    if (!(event instanceof KeyboardEvent) || !row) return;
    const leaf = leaves[Number(column.getColId())];
    const isCopy = event.key === 'c' && (event.ctrlKey || event.metaKey);
    if (isCopy && leaf) {
      cellAsText(row.id, leaf).then(copyText, getState().fail);
    } else if (handleRowKey(event, mediaOf(workspace, fields, row)[0])) {
      event.preventDefault();
    } else if (/^(Arrow(Up|Down)|Page)/.test(event.key)) {
      // The grid has moved its focus already, and the selection follows.
      const position = rowWindow.positionOf(api?.getFocusedCell()?.rowIndex ?? rowIndex);
      void selectAt(position, { shiftKey: event.shiftKey });
    }
  }

  function onCellClicked({ event, node, rowIndex }: CellClickedEvent) {
    const modifiers = event instanceof MouseEvent ? event : {};
    void selectAt(rowWindow.positionOf(rowIndex), modifiers, rowWindow.rowOf(node)?.id);
  }

  return (
    <div className={isWindowed(lines) ? 'scrolled rows-view windowed' : 'scrolled rows-view'}>
      <AgGridReact
        className="grow"
        modules={MODULES}
        theme={THEME}
        rowModelType="infinite"
        datasource={EMPTY_DATASOURCE}
        context={rowWindow}
        maxBlocksInCache={4}
        rowHeight={lines.height}
        rowBuffer={2}
        animateRows={false}
        columnDefs={columns}
        defaultColDef={COLUMN_DEFAULTS}
        onGridReady={(event) => setApi(event.api)}
        onBodyScroll={(event) => event.direction === 'vertical' && onScroll(event.top)}
        onCellClicked={onCellClicked}
        onRowDoubleClicked={() => setState({ dialog: 'detail' })}
        onCellKeyDown={(event) => 'column' in event && onCellKeyDown(event)}
      />
      {isWindowed(lines) && (
        <PositionBar line={Math.round(top)} count={lines.count} onChange={scrollTo} />
      )}
    </div>
  );
}

export default function RowsView() {
  const settled = useStore((state) => state.settled);
  const hasFilters = useStore((state) => state.query.filters.length > 0);
  if (!settled) return <Loading />;
  // With a filter the header stays, since the filter is being typed in it.
  return settled.count === 0 && !hasFilters ? <NoRows /> : <RowGrid settled={settled} />;
}

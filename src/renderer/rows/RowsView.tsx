import {
  CellStyleModule,
  InfiniteRowModelModule,
  RenderApiModule,
  RowStyleModule,
  ScrollApiModule,
  themeQuartz,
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
import type { Settled } from '../store/view.ts';
import { columnDefinitions, leavesOf } from './columns.tsx';
import { cellAsText } from './copy.ts';
import { NO_ROWS, useRowWindow } from './use-row-window.ts';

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

function Table({ settled }: { settled: Settled }) {
  const { id: workspace, fields, ownRows } = useWorkspace();
  const hidden = useStore((state) => state.hiddenColumns);
  const [api, setApi] = useState<GridApi>();
  const lines = {
    count: settled.count,
    height: fields.some(({ feature }) => mediaKind(feature)) ? 48 : 32,
  };
  const { rows, top, scrollTo, onScroll } = useRowWindow(api, settled, lines);
  const leaves = useMemo(
    () => leavesOf(fields).filter(({ column }) => !hidden.includes(fields[column].name)),
    [fields, hidden],
  );
  const hasBadges = useStore(
    ({ funnel }) => !!funnel && (funnel.kept < ownRows || funnel.indices > funnel.kept),
  );
  const columns = useMemo(
    () => columnDefinitions(leaves, ownRows, hasBadges),
    [leaves, ownRows, hasBadges],
  );

  function onKey({ event, node, column, rowIndex }: CellKeyDownEvent) {
    const data = rows.rowOf(node);
    if (!(event instanceof KeyboardEvent) || !data) return;
    const leaf = leaves[Number(column.getColId())];
    if (event.key === 'c' && (event.ctrlKey || event.metaKey) && leaf)
      cellAsText(data.id, leaf).then(copyText, getState().fail);
    else if (handleRowKey(event, mediaOf(workspace, fields, data)[0])) event.preventDefault();
    else if (/^(Arrow(Up|Down)|Page)/.test(event.key))
      void selectAt(rows.positionOf(api?.getFocusedCell()?.rowIndex ?? rowIndex), {
        shiftKey: event.shiftKey,
      });
  }

  return (
    <div className={isWindowed(lines) ? 'scrolled rows-view windowed' : 'scrolled rows-view'}>
      <AgGridReact
        className="grow"
        modules={MODULES}
        theme={THEME}
        rowModelType="infinite"
        datasource={NO_ROWS}
        context={rows}
        maxBlocksInCache={4}
        rowHeight={lines.height}
        rowBuffer={2}
        animateRows={false}
        columnDefs={columns}
        defaultColDef={COLUMN_DEFAULTS}
        onGridReady={(event) => setApi(event.api)}
        onBodyScroll={(event) => event.direction === 'vertical' && onScroll(event.top)}
        onCellClicked={({ event, node, rowIndex }) =>
          void selectAt(
            rows.positionOf(rowIndex),
            event instanceof MouseEvent ? event : {},
            rows.rowOf(node)?.id,
          )
        }
        onRowDoubleClicked={() => setState({ dialog: 'detail' })}
        onCellKeyDown={(event) => 'column' in event && onKey(event)}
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
  return settled.count === 0 && !hasFilters ? <NoRows /> : <Table settled={settled} />;
}

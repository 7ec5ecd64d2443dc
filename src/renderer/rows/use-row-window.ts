/**
 * Feeds the grid a window of the view's rows, since its own scrolling skips rows past a million.
 * The grid only counts rows, and its cells look theirs up by position. Its own cache is filled a
 * turn after the rows are made, which would draw every jump twice.
 */
import type { GridApi, IDatasource } from 'ag-grid-community';
import { useEffectEvent, useLayoutEffect, useState } from 'react';
import { usePages, type PageRow, type RowAt } from '../scrolling/use-pages.ts';
import { windowLength, windowStart, type Lines } from '../scrolling/window.ts';
import { useStore } from '../store/store.ts';
import type { Settled } from '../store/view.ts';

/** Fetched on each side of the screen, so that the wheel finds them there. */
const ROWS_AHEAD = 20;

export const NO_ROWS: IDatasource = { getRows: () => undefined };

/** The grid's context. */
export class RowWindow {
  start = 0;
  length = -1;
  rowAt: RowAt = () => undefined;

  positionOf(rowIndex: number | null | undefined): number {
    return this.start + (rowIndex ?? 0);
  }

  rowOf(node: { rowIndex: number | null } | null): PageRow | undefined {
    return this.rowAt(this.positionOf(node?.rowIndex));
  }
}

export function useRowWindow(api: GridApi | undefined, settled: Settled, lines: Lines) {
  const jump = useStore((state) => state.jump);
  const [rows] = useState(() => new RowWindow());
  // While `isDue`, the grid stays where it is until the rows at `top` have come, and is never blank.
  const [{ top, isDue, query }, setPlace] = useState({
    top: 0,
    isDue: false,
    query: settled.query,
  });
  // New verdicts refresh the rows in place; a new query starts again at the top.
  if (query !== settled.query || (top > 0 && top >= lines.count))
    setPlace({ top: 0, isDue: true, query: settled.query });
  const scrollTo = (line: number) => setPlace({ top: line, isDue: true, query });

  const linesInView = Math.ceil(window.innerHeight / lines.height);
  const clamp = (line: number) => Math.max(0, Math.min(lines.count - 1, Math.floor(line)));
  const first = clamp(Math.min(top, lines.count - linesInView) - ROWS_AHEAD);
  const rowAt = usePages(settled, first, clamp(top + linesInView + ROWS_AHEAD));

  const draw = useEffectEvent((grid: GridApi) => {
    if (isDue && lines.count > 0 && !rowAt(clamp(top))) return;
    rows.rowAt = rowAt;
    if (rows.length !== windowLength(lines))
      grid.setRowCount((rows.length = windowLength(lines)), true);
    if (isDue) {
      // Moving the window under the rows that are there costs less than making new ones.
      const inPlace = Math.floor(top) - Math.round(grid.getVerticalPixelRange().top / lines.height);
      rows.start = windowStart(lines, inPlace < 0 ? rows.start : inPlace, top);
      if (lines.count > 0) grid.ensureIndexVisible(clamp(top) - rows.start, 'top');
      // This makes the rows at the new place now; the grid would wait for the scroll event.
      if (rows.start !== inPlace) grid.setRowCount(rows.length, true);
      setPlace({ top, isDue: false, query });
    }
    grid.refreshCells();
  });
  const due = isDue && top;
  useLayoutEffect(() => {
    if (api && !api.isDestroyed()) draw(api);
  }, [api, rowAt, due, lines.count]);

  const reveal = useEffectEvent((position: number) => {
    const { top: from = 0, bottom: to = 0 } = api?.getVerticalPixelRange() ?? {};
    const offset = (position - rows.start) * lines.height;
    if (offset < from || offset + lines.height > to) scrollTo(position);
  });
  useLayoutEffect(() => {
    if (api && jump) reveal(jump.position);
  }, [api, jump]);

  return {
    rows,
    top,
    scrollTo,
    onScroll(pixels: number) {
      const line = rows.start + pixels / lines.height;
      const leaves = windowStart(lines, rows.start, line) !== rows.start;
      setPlace((place) => (place.isDue ? place : { ...place, top: line, isDue: leaves }));
    },
  };
}

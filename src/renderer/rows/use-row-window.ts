/**
 * Feeds AG Grid a window of the view's rows, since its own scrolling skips rows past a million.
 *
 * The grid is told only how many rows the window has, and each cell looks its row up by position.
 * The grid's own cache is not used: it is filled a turn after the rows are made, which would draw
 * every jump twice.
 */
import type { GridApi, IDatasource } from 'ag-grid-community';
import { useEffectEvent, useLayoutEffect, useState } from 'react';
import { usePages, type PageRow, type RowAt } from '../scrolling/use-pages.ts';
import { windowLength, windowStart, type ListLines } from '../scrolling/window.ts';
import { useStore } from '../store/store.ts';
import type { AnsweredQuery } from '../store/view.ts';

/** This many rows are fetched above and below the screen, ready for the mouse wheel. */
const ROWS_AHEAD = 20;

/** The grid requires a datasource, but gets no rows from it. */
export const EMPTY_DATASOURCE: IDatasource = { getRows: () => undefined };

/** The part of the view that the grid holds. Cells reach it as the grid's `context`. */
export class RowWindow {
  /** The position in the view of the grid's first row. */
  start = 0;
  /** The row count that the grid was last given, or -1 before the first. */
  length = -1;
  rowAt: RowAt = () => undefined;

  positionOf(rowIndex: number | null | undefined): number {
    return this.start + (rowIndex ?? 0);
  }

  rowOf(node: { rowIndex: number | null } | null): PageRow | undefined {
    return this.rowAt(this.positionOf(node?.rowIndex));
  }
}

/**
 * Keeps the grid filled as it scrolls. `top` is the position of the row at the top of the screen,
 * which may be a fraction.
 */
export function useRowWindow(api: GridApi | undefined, settled: AnsweredQuery, lines: ListLines) {
  const jump = useStore((state) => state.jump);
  const [rowWindow] = useState(() => new RowWindow());
  // While `isJumping`, the grid stays where it is until the rows at `top` have arrived, so that it
  // is never blank.
  const [{ top, isJumping, query }, setPlace] = useState({
    top: 0,
    isJumping: false,
    query: settled.query,
  });
  // New verdicts refresh the rows in place; a new query starts again at the top.
  if (query !== settled.query || (top > 0 && top >= lines.count))
    setPlace({ top: 0, isJumping: true, query: settled.query });
  const scrollTo = (line: number) => setPlace({ top: line, isJumping: true, query });

  const linesInView = Math.ceil(window.innerHeight / lines.height);
  const clampLine = (line: number) => Math.max(0, Math.min(lines.count - 1, Math.floor(line)));
  const first = clampLine(Math.min(top, lines.count - linesInView) - ROWS_AHEAD);
  const rowAt = usePages(settled, first, clampLine(top + linesInView + ROWS_AHEAD));

  const draw = useEffectEvent((grid: GridApi) => {
    if (isJumping && lines.count > 0 && !rowAt(clampLine(top))) return;
    rowWindow.rowAt = rowAt;
    if (rowWindow.length !== windowLength(lines)) {
      rowWindow.length = windowLength(lines);
      grid.setRowCount(rowWindow.length, true);
    }
    if (isJumping) {
      // Moving the window under the rows that are there costs less than making new ones.
      const linesScrolled = Math.round(grid.getVerticalPixelRange().top / lines.height);
      const startWithoutScrolling = Math.floor(top) - linesScrolled;
      const preferredStart = startWithoutScrolling < 0 ? rowWindow.start : startWithoutScrolling;
      rowWindow.start = windowStart(lines, preferredStart, top);
      if (lines.count > 0) grid.ensureIndexVisible(clampLine(top) - rowWindow.start, 'top');
      // This makes the rows at the new place now; the grid would wait for the scroll event.
      if (rowWindow.start !== startWithoutScrolling) grid.setRowCount(rowWindow.length, true);
      setPlace({ top, isJumping: false, query });
    }
    grid.refreshCells();
  });
  const jumpTarget = isJumping && top;
  useLayoutEffect(() => {
    if (api && !api.isDestroyed()) draw(api);
  }, [api, rowAt, jumpTarget, lines.count]);

  const reveal = useEffectEvent((position: number) => {
    const { top: from = 0, bottom: to = 0 } = api?.getVerticalPixelRange() ?? {};
    const offset = (position - rowWindow.start) * lines.height;
    if (offset < from || offset + lines.height > to) scrollTo(position);
  });
  useLayoutEffect(() => {
    if (api && jump) reveal(jump.position);
  }, [api, jump]);

  return {
    rowWindow,
    top,
    scrollTo,
    onScroll(pixels: number) {
      const line = rowWindow.start + pixels / lines.height;
      const mustMoveWindow = windowStart(lines, rowWindow.start, line) !== rowWindow.start;
      setPlace((place) =>
        place.isJumping ? place : { ...place, top: line, isJumping: mustMoveWindow },
      );
    },
  };
}

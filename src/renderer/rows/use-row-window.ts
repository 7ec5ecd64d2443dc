/** Feeds the grid a window of the view's rows, since its own scrolling skips rows past a million. */
import type { GridApi, IDatasource } from 'ag-grid-community';
import { useEffect, useEffectEvent, useMemo, useRef, useState } from 'react';
import type { Row } from '../../shared/api/view.ts';
import { messageOf } from '../../shared/errors.ts';
import { call } from '../engine/call.ts';
import { windowLength, windowStart, type Lines } from '../scrolling/window.ts';
import { getState, setState, useStore, useWorkspace } from '../store/store.ts';
import type { Settled } from '../store/view.ts';

export const BLOCK_ROWS = 50;

export function useRowWindow(api: GridApi<Row> | undefined, settled: Settled, lines: Lines) {
  const workspace = useWorkspace().id;
  const jump = useStore((state) => state.jump);
  const start = useRef(0);
  const shownQuery = useRef(settled.query);
  const [top, setTop] = useState(0);
  const { height } = lines;

  const datasource = useMemo<IDatasource>(
    () => ({
      getRows({ startRow, successCallback, failCallback }) {
        const { settled: now = { query: getState().query, count: 0 } } = getState();
        const input = {
          workspace,
          query: now.query,
          offset: start.current + startRow,
          limit: BLOCK_ROWS,
        };
        call('page', input).then(
          ({ rows, count }) => successCallback(rows, windowLength({ count, height })),
          (error: unknown) => {
            failCallback();
            setState({ viewError: messageOf(error) });
          },
        );
      },
    }),
    [workspace, height],
  );

  function scrollTo(line: number, force = false) {
    const next = windowStart(lines, start.current, line);
    const moves = next !== start.current || force;
    start.current = next;
    if (moves) api?.purgeInfiniteCache();
    api?.setRowCount(windowLength(lines), true);
    if (lines.count > 0)
      api?.ensureIndexVisible(Math.min(lines.count - 1, Math.floor(line)) - next, 'top');
    setTop(line);
  }

  const follow = useEffectEvent(() => {
    // New verdicts refresh the rows in place; a new query starts again at the top.
    if (shownQuery.current !== settled.query || top >= lines.count) scrollTo(0, true);
    else {
      api?.setRowCount(windowLength(lines), true);
      api?.refreshInfiniteCache();
    }
    shownQuery.current = settled.query;
  });
  const reveal = useEffectEvent((position: number) => {
    const { top: from = 0, bottom: to = 0 } = api?.getVerticalPixelRange() ?? {};
    const offset = (position - start.current) * height;
    if (offset < from || offset + height > to) scrollTo(position);
  });
  useEffect(() => follow(), [settled]);
  useEffect(() => {
    if (api && jump) reveal(jump.position);
  }, [api, jump]);

  return {
    datasource,
    top,
    scrollTo: (line: number) => scrollTo(line),
    positionOf: (rowIndex: number | null) => start.current + (rowIndex ?? 0),
    onScroll(pixels: number) {
      const line = start.current + pixels / height;
      if (windowStart(lines, start.current, line) === start.current) setTop(line);
      else scrollTo(line);
    },
  };
}

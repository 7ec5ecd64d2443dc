/** Feeds the grid a window of the view's rows, since its own scrolling skips rows past a million. */
import type { GridApi, IDatasource } from 'ag-grid-community';
import { useCallback, useEffect, useEffectEvent, useMemo, useRef, useState } from 'react';
import type { Page, Row } from '../../shared/api/view.ts';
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

  /** Blocks that were fetched ahead of a jump, by their offset in the view. */
  const ahead = useRef(new Map<number, Page>());
  const jumps = useRef(0);

  const fetchBlock = useCallback(
    (offset: number) => {
      const query = getState().settled?.query ?? getState().query;
      return call('page', { workspace, query, offset, limit: BLOCK_ROWS });
    },
    [workspace],
  );

  const datasource = useMemo<IDatasource>(
    () => ({
      getRows({ startRow, successCallback, failCallback }) {
        const offset = start.current + startRow;
        const show = ({ rows, count }: Page) =>
          successCallback(rows, windowLength({ count, height }));
        const ready = ahead.current.get(offset);
        ahead.current.delete(offset);
        if (ready) return show(ready);
        fetchBlock(offset).then(show, (error: unknown) => {
          failCallback();
          setState({ viewError: messageOf(error) });
        });
      },
    }),
    [fetchBlock, height],
  );

  /** The rows are fetched first, so that the grid is drawn once, and never blank. */
  async function scrollTo(line: number, force = false) {
    const turn = ++jumps.current;
    const next = windowStart(lines, start.current, line);
    const first = next + Math.floor(Math.max(0, line - next - 5) / BLOCK_ROWS) * BLOCK_ROWS;
    setTop(line);
    const offsets = [first, first + BLOCK_ROWS];
    const pages = await Promise.all(offsets.map(fetchBlock)).catch(() => []);
    if (turn !== jumps.current || !api || api.isDestroyed()) return;
    ahead.current = new Map(pages.map((page, i) => [offsets[i], page]));
    const moves = next !== start.current || force;
    start.current = next;
    if (force) api.setRowCount(windowLength(lines), true);
    if (lines.count > 0)
      api.ensureIndexVisible(Math.min(lines.count - 1, Math.floor(line)) - next, 'top');
    if (moves) api.purgeInfiniteCache();
  }

  const follow = useEffectEvent(() => {
    ahead.current.clear();
    // New verdicts refresh the rows in place; a new query starts again at the top.
    if (shownQuery.current !== settled.query || top >= lines.count) void scrollTo(0, true);
    else {
      api?.setRowCount(windowLength(lines), true);
      api?.refreshInfiniteCache();
    }
    shownQuery.current = settled.query;
  });
  const reveal = useEffectEvent((position: number) => {
    const { top: from = 0, bottom: to = 0 } = api?.getVerticalPixelRange() ?? {};
    const offset = (position - start.current) * height;
    if (offset < from || offset + height > to) void scrollTo(position);
  });
  useEffect(() => follow(), [settled]);
  useEffect(() => {
    if (api && jump) reveal(jump.position);
  }, [api, jump]);

  return {
    datasource,
    top,
    scrollTo: (line: number) => void scrollTo(line),
    positionOf: (rowIndex: number | null) => start.current + (rowIndex ?? 0),
    onScroll(pixels: number) {
      const line = start.current + pixels / height;
      if (windowStart(lines, start.current, line) === start.current) setTop(line);
      else void scrollTo(line);
    },
  };
}

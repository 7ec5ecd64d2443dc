/** Fetches a view's rows a page at a time, as the gallery or the grid scrolls to them. */
import { useEffect, useMemo, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { EVERYTHING, PAGE_ROWS, type RowPage } from '../../shared/api/view.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { mediaKind, type Field } from '../../shared/features.ts';
import { call } from '../engine/call.ts';
import { getState, setState, useWorkspace } from '../store/store.ts';
import type { AnsweredQuery } from '../store/view.ts';

const PAGES_KEPT = 24;

export type PageRow = RowPage['rows'][number];
/** Returns the row at a position in the view, or undefined if it has not been fetched. */
export type RowAt = (position: number) => PageRow | undefined;

function rowsIn(pages: ReadonlyMap<number, PageRow[]>): RowAt {
  return (position) => pages.get(Math.floor(position / PAGE_ROWS))?.[position % PAGE_ROWS];
}

const NO_ROWS: RowAt = () => undefined;

/**
 * Returns a key for which columns hold which kind of media, such as "0 image,3 audio". Old rows can
 * stand in for new ones only while this stays the same.
 */
function mediaLayoutOf(fields: Field[]): string {
  return fields
    .flatMap(({ feature }, column) => (mediaKind(feature) ? `${column} ${mediaKind(feature)}` : []))
    .join();
}

/** The pages of one view that have been fetched, or are on their way. */
class PageCache {
  readonly layout = mediaLayoutOf(getState().workspace?.fields ?? []);
  private readonly loaded = new Map<number, PageRow[]>();
  private readonly pending = new Map<
    number,
    { rows: Promise<void>; controller: AbortController }
  >();

  constructor(
    private readonly workspace: string,
    private readonly settled: AnsweredQuery,
  ) {
    const { evaluation, firstRows } = getState();
    if (firstRows && !evaluation && settled.query === EVERYTHING) this.loaded.set(0, firstRows);
  }

  rowsSoFar(): RowAt {
    return rowsIn(new Map(this.loaded));
  }

  private fetch(page: number): Promise<void> {
    const controller = new AbortController();
    const { workspace, settled } = this;
    const input = { workspace, query: settled.query, offset: page * PAGE_ROWS, limit: PAGE_ROWS };
    const rows = call('page', input, controller)
      .then((result) => {
        this.loaded.set(page, result.rows);
      })
      .finally(() => {
        // A cancelled page has been removed already, and may have been asked for again since.
        if (!controller.signal.aborted) this.pending.delete(page);
      });
    this.pending.set(page, { rows, controller });
    return rows;
  }

  /**
   * Loads the pages from `first` to `last`, both included, and cancels the fetching of all others.
   */
  async load(first: number, last: number): Promise<RowAt> {
    const isWanted = (page: number) => page >= first && page <= last;
    for (const [page, { controller }] of this.pending) {
      if (isWanted(page)) continue;
      controller.abort();
      this.pending.delete(page);
    }
    const wanted = Array.from({ length: last - first + 1 }, (_, i) => first + i);
    const missing = wanted.filter((page) => !this.loaded.has(page));
    await Promise.all(missing.map((page) => this.pending.get(page)?.rows ?? this.fetch(page)));
    for (const page of this.loaded.keys())
      if (this.loaded.size > PAGES_KEPT && !isWanted(page)) this.loaded.delete(page);
    return this.rowsSoFar();
  }
}

/**
 * Fetches the rows from position `first` to `last`. The previous view's rows stand in until they
 * arrive.
 */
export function usePages(settled: AnsweredQuery, first: number, last: number) {
  const { id: workspace, fields } = useWorkspace();
  const pages = useMemo(() => new PageCache(workspace, settled), [workspace, settled]);
  const firstPage = Math.floor(first / PAGE_ROWS);
  const lastPage = Math.floor(last / PAGE_ROWS);
  const [shown, setShown] = useState(() => ({
    rowAt: pages.rowsSoFar(),
    layout: pages.layout,
    request: 0,
  }));
  const latestRequest = useRef(0);
  useEffect(() => {
    latestRequest.current += 1;
    const request = latestRequest.current;
    function show(rowAt: RowAt) {
      // An answer is shown if it is newer than what is on screen, even if it is not the latest.
      // `flushSync` draws it in this frame.
      const answer = { rowAt, layout: pages.layout, request };
      flushSync(() => setShown((before) => (request > before.request ? answer : before)));
    }
    function showFailure(error: unknown) {
      const isLatest = request === latestRequest.current;
      if (isLatest && !isAbort(error)) setState({ viewError: messageOf(error) });
    }
    pages.load(firstPage, lastPage).then(show, showFailure);
  }, [pages, firstPage, lastPage]);
  return shown.layout === mediaLayoutOf(fields) ? shown.rowAt : NO_ROWS;
}

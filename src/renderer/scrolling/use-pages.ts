import { useEffect, useMemo, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { EVERYTHING, PAGE_ROWS, type Page } from '../../shared/api/view.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { mediaKind, type Field } from '../../shared/features.ts';
import { call } from '../engine/call.ts';
import { getState, setState, useWorkspace } from '../store/store.ts';
import type { Settled } from '../store/view.ts';

const PAGES_KEPT = 24;

export type PageRow = Page['rows'][number];
export type RowAt = (position: number) => PageRow | undefined;

function rowsIn(pages: ReadonlyMap<number, PageRow[]>): RowAt {
  return (position) => pages.get(Math.floor(position / PAGE_ROWS))?.[position % PAGE_ROWS];
}

const NO_ROWS: RowAt = () => undefined;

/** Rows cannot stand in for others whose media are of another kind, or in other columns. */
function mediaLayoutOf(fields: Field[]): string {
  return fields
    .flatMap(({ feature }, column) => (mediaKind(feature) ? `${column} ${mediaKind(feature)}` : []))
    .join();
}

/** The pages of one view that have been fetched, or are on their way. */
class Pages {
  readonly layout = mediaLayoutOf(getState().workspace?.fields ?? []);
  private readonly known = new Map<number, PageRow[]>();
  private readonly coming = new Map<number, { rows: Promise<void>; controller: AbortController }>();

  constructor(
    private readonly workspace: string,
    private readonly settled: Settled,
  ) {
    const { evaluation, firstRows } = getState();
    if (firstRows && !evaluation && settled.query === EVERYTHING) this.known.set(0, firstRows);
  }

  rowsSoFar(): RowAt {
    return rowsIn(new Map(this.known));
  }

  private fetch(page: number): Promise<void> {
    const controller = new AbortController();
    const { workspace, settled } = this;
    const input = { workspace, query: settled.query, offset: page * PAGE_ROWS, limit: PAGE_ROWS };
    const rows = call('page', input, controller)
      .then((result) => void this.known.set(page, result.rows))
      .finally(() => controller.signal.aborted || this.coming.delete(page));
    this.coming.set(page, { rows, controller });
    return rows;
  }

  /** Cancels the fetching of all others. */
  async load(first: number, last: number): Promise<RowAt> {
    const isWanted = (page: number) => page >= first && page <= last;
    for (const [page, { controller }] of this.coming) {
      if (isWanted(page)) continue;
      controller.abort();
      this.coming.delete(page);
    }
    const wanted = Array.from({ length: last - first + 1 }, (_, i) => first + i);
    await Promise.all(
      wanted.map(
        (page) => this.known.has(page) || (this.coming.get(page)?.rows ?? this.fetch(page)),
      ),
    );
    for (const page of this.known.keys())
      if (this.known.size > PAGES_KEPT && !isWanted(page)) this.known.delete(page);
    return this.rowsSoFar();
  }
}

/** Fetches the rows from position `first` to `last`. Those of the last view stand in until they come. */
export function usePages(settled: Settled, first: number, last: number) {
  const { id: workspace, fields } = useWorkspace();
  const pages = useMemo(() => new Pages(workspace, settled), [workspace, settled]);
  const [firstPage, lastPage] = [first, last].map((position) => Math.floor(position / PAGE_ROWS));
  const [shown, setShown] = useState(() => ({
    rowAt: pages.rowsSoFar(),
    layout: pages.layout,
    turn: 0,
  }));
  const turns = useRef(0);
  useEffect(() => {
    const turn = ++turns.current;
    const { layout } = pages;
    pages.load(firstPage, lastPage).then(
      // Rows that come late are still newer than those on screen. They are drawn in this frame.
      (rowAt) =>
        flushSync(() =>
          setShown((before) => (turn > before.turn ? { rowAt, layout, turn } : before)),
        ),
      (error: unknown) =>
        isAbort(error) || turn < turns.current || setState({ viewError: messageOf(error) }),
    );
  }, [pages, firstPage, lastPage]);
  return shown.layout === mediaLayoutOf(fields) ? shown.rowAt : NO_ROWS;
}

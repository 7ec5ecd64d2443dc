import { useEffect, useRef, useState } from 'react';
import type { Page } from '../../shared/api/view.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { call } from '../engine/call.ts';
import { setState, useWorkspace } from '../store/store.ts';
import type { Settled } from '../store/view.ts';

const PAGE_ROWS = 100;
const PAGES_KEPT = 12;

/** Fetches the rows from position `first` to `last`. Those of the last view stand in until they come. */
export function usePages(
  settled: Settled,
  first: number,
  last: number,
): (position: number) => Page['rows'][number] | undefined {
  const workspace = useWorkspace().id;
  const cache = useRef({ settled, pages: new Map<number, Page>() });
  const [pages, setPages] = useState<ReadonlyMap<number, Page>>(new Map());
  const [firstPage, lastPage] = [first, last].map((position) => Math.floor(position / PAGE_ROWS));
  useEffect(() => {
    if (cache.current.settled !== settled) cache.current = { settled, pages: new Map() };
    const known = cache.current.pages;
    const controller = new AbortController();
    async function load(page: number) {
      const input = { workspace, query: settled.query, offset: page * PAGE_ROWS, limit: PAGE_ROWS };
      known.set(page, await call('page', input, { signal: controller.signal }));
    }
    const wanted = Array.from({ length: lastPage - firstPage + 1 }, (_, i) => firstPage + i);
    Promise.all(wanted.filter((page) => !known.has(page)).map(load)).then(
      () => {
        const distant = [...known.keys()].filter((page) => !wanted.includes(page));
        distant
          .slice(0, Math.max(0, known.size - PAGES_KEPT))
          .forEach((page) => known.delete(page));
        setPages(new Map(known));
      },
      (error: unknown) => isAbort(error) || setState({ viewError: messageOf(error) }),
    );
    return () => controller.abort();
  }, [workspace, settled, firstPage, lastPage]);
  return (position) => pages.get(Math.floor(position / PAGE_ROWS))?.rows[position % PAGE_ROWS];
}

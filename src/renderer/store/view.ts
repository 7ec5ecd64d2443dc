/** Which rows the window shows, in which tab, and which of them are selected. */
import type { StateCreator } from 'zustand';
import type { TermKind } from '../../shared/api/captions.ts';
import type { RowsInfo } from '../../shared/api/dataset.ts';
import type { CheckName } from '../../shared/api/quality.ts';
import {
  EVERYTHING,
  type ViewFilter,
  type ViewFocus,
  type RowPage,
  type RowChoice,
  type ViewQuery,
} from '../../shared/api/view.ts';
import { mediaKind } from '../../shared/features.ts';
import type { SessionSlice } from './session.ts';

export type Tab =
  'gallery' | 'captions' | 'rows' | 'features' | 'buckets' | 'quality' | 'metrics' | 'problems';

/** A query that the engine has answered. Views show this, so that a slow sort blanks nothing. */
export interface AnsweredQuery {
  query: ViewQuery;
  count: number;
  revision: number;
}

export interface ViewSlice {
  tab: Tab;
  query: ViewQuery;
  settled?: AnsweredQuery;
  viewError?: string;
  /** The first page as it came with the workspace, before the rules had run. */
  firstRows?: RowPage['rows'];
  /** The row whose verdict is shown. Its position is -1 if it was not picked from the view. */
  current?: { id: number; position: number };
  /** 'all' is every row of the view. */
  selection: ReadonlySet<number> | 'all';
  /** A position that the view should scroll to. A new object is a new request. */
  jump?: { position: number };
  hiddenColumns: string[];
  /** What the pane beside the views shows. */
  sideTab: 'form' | 'yaml' | 'terms';
  /** Set where the user has chosen which text is the caption, and whether it is made of tags. */
  captionColumn?: string;
  termKind?: TermKind;
  /** The check that the user has picked in the Quality view. */
  shownCheck?: CheckName;
  /** The index that the open rows are being compared with. */
  comparison?: string;
  /** Changes the query, and clears the selection. */
  narrow(change: Partial<ViewQuery>): void;
  /** Shows the rows behind a figure, in a view that lists rows. */
  reveal(focus: ViewFocus): void;
  setFilter(column: string, filter: ViewFilter | undefined): void;
  /** The selection, in the form that calls take. */
  chosenRows(): RowChoice;
}

/** The rows of one split, or of all. */
export function countRows({ splits }: Pick<RowsInfo, 'splits'>, split?: string): number {
  return splits
    .filter(({ name }) => split === undefined || name === split)
    .reduce((sum, { rows }) => sum + rows, 0);
}

/** True if the query shows whole splits in their stored order. */
export function isPlain({ show, focus, search, sort, filters, source }: ViewQuery): boolean {
  return show === 'all' && !focus && !search && !sort && !source && filters.length === 0;
}

/** True if excluding a row may take it out of the view, and so move the others. */
export function followsVerdicts({ show, focus }: ViewQuery): boolean {
  return show !== 'all' || focus !== undefined;
}

/** The change to a view that brings back every row, in the order that it has. */
export const UNNARROWED: Partial<ViewQuery> = {
  ...EVERYTHING,
  focus: undefined,
  split: undefined,
  source: undefined,
  folder: undefined,
};

export function listsRows(tab: Tab): boolean {
  return tab === 'gallery' || tab === 'captions' || tab === 'rows';
}

export function freshView(tab: Tab) {
  return {
    settled: undefined,
    viewError: undefined,
    current: undefined,
    jump: undefined,
    comparison: undefined,
    shownCheck: undefined,
    tab,
    query: EVERYTHING,
    selection: new Set<number>(),
    captionColumn: undefined,
    termKind: undefined,
    sideTab: 'form' as const,
    hiddenColumns: [],
  };
}

export const viewSlice: StateCreator<ViewSlice & SessionSlice, [], [], ViewSlice> = (set, get) => ({
  ...freshView('gallery'),
  narrow: (change) =>
    set({
      query: { ...get().query, ...change },
      selection: new Set(),
      current: undefined,
      jump: undefined,
    }),
  reveal(focus) {
    const { tab, workspace } = get();
    const hasMedia = workspace?.fields.some(({ feature }) => mediaKind(feature));
    if (!listsRows(tab)) set({ tab: hasMedia ? 'gallery' : 'rows' });
    get().narrow({ focus, show: 'all' });
  },
  setFilter(column, filter) {
    const others = get().query.filters.filter((each) => each.column !== column);
    get().narrow({ filters: filter ? [...others, filter] : others });
  },
  chosenRows() {
    const { selection, settled, query } = get();
    return selection === 'all' ? { query: settled?.query ?? query } : { ids: [...selection] };
  },
});

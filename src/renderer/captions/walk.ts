/**
 * The walk is the list of rows that Captions goes through, with a cursor in it. Its order is fixed
 * when the view is chosen, so that a row does not slip away when it gets a caption, and the next
 * one is known without asking the engine.
 */
import { create } from 'zustand';
import { clamp } from '../../shared/crops.ts';
import { call } from '../engine/call.ts';
import { completeDrafts, saveDrafts, type RowAtRevision } from '../store/drafts.ts';
import { followSelected } from '../store/follow-selection.ts';
import { getState, requireWorkspace, setState, useStore } from '../store/store.ts';

/** Ids are fetched this far to each side of the cursor. */
const IDS_EACH_SIDE = 10_000;
/** They are fetched again when the cursor comes this close to an end of them. */
const IDS_MARGIN = 2000;
/** Rows are fetched around the cursor, and again each time that it has moved a few rows. */
const ROWS_BEHIND = 16;
const ROWS_AHEAD = 40;
const ROWS_REFETCH_EVERY = 8;

interface Walk {
  ids: number[];
  /** The position of `ids[0]` in the view. */
  firstPosition: number;
  /** How many rows the whole view has. */
  count: number;
  /** The cursor's place in `ids`. */
  cursor: number;
  /** The rows near the cursor, by id. */
  rows: ReadonlyMap<number, RowAtRevision>;
  /** Rises whenever the user comes to a row, so that it tells one visit from the next. */
  visit: number;
}

const EMPTY_WALK: Walk = {
  ids: [],
  firstPosition: 0,
  count: 0,
  cursor: 0,
  rows: new Map(),
  visit: 0,
};

export const useWalk = create<Walk>(() => EMPTY_WALK);

/** Moves the cursor, and makes its row the window's current and selected one. */
function placeCursor(cursor: number, { isNewVisit } = { isNewVisit: true }): void {
  const { ids, firstPosition, visit } = useWalk.getState();
  const position = firstPosition + cursor;
  useWalk.setState({ cursor, visit: isNewVisit ? visit + 1 : visit });
  setState({
    current: { id: ids[cursor], position },
    selection: new Set([ids[cursor]]),
    jump: { position },
  });
}

/**
 * Saves what was typed, and moves the cursor without waiting. Returns false at an end of the view.
 */
export function walkBy(distance: number): boolean {
  const { ids, cursor } = useWalk.getState();
  const to = clamp(cursor + distance, 0, ids.length - 1);
  void saveDrafts();
  if (to !== cursor) placeCursor(to);
  return to !== cursor;
}

/** Loads are numbered, so that one which a later load has overtaken can tell. */
let latestIdLoad = 0;

/**
 * Fetches the ids around the current row. With `keepsCurrentRow`, that row stays in the walk even
 * if it has left the view.
 */
async function loadIds({ keepsCurrentRow }: { keepsCurrentRow: boolean }): Promise<void> {
  latestIdLoad += 1;
  const load = latestIdLoad;
  const { settled, current } = getState();
  if (!settled) return;
  const view = { workspace: requireWorkspace().id, query: settled.query };
  const found = current ? await call('find', { ...view, id: current.id }) : 0;
  // If the current row has left the view, the walk goes on from where it was.
  const position = found >= 0 ? found : clamp(current?.position ?? 0, 0, settled.count);
  const firstPosition = Math.max(0, position - IDS_EACH_SIDE);
  const ids = await call('ids', { ...view, offset: firstPosition, limit: 2 * IDS_EACH_SIDE });
  // In a new view the rows are fetched first, so that the text box never shows without its text.
  if (load === latestIdLoad && !keepsCurrentRow)
    await loadRows({ ids, cursor: position - firstPosition });
  if (load !== latestIdLoad) return;
  // The cursor may have moved meanwhile.
  const id = getState().current?.id;
  const isPutBack = id !== undefined && keepsCurrentRow && !ids.includes(id);
  if (isPutBack) ids.splice(position - firstPosition, 0, id);
  const currentIndex = id === undefined ? -1 : ids.indexOf(id);
  const cursor =
    currentIndex < 0 ? Math.min(ids.length - 1, position - firstPosition) : currentIndex;
  useWalk.setState({ ids, firstPosition, cursor, count: settled.count + Number(isPutBack) });
  if (ids.length > 0) placeCursor(cursor, { isNewVisit: currentIndex < 0 || !keepsCurrentRow });
}

let latestRowLoad = 0;
let shownRowLoad = 0;

/** Fetches the rows near the cursor. They replace all others, which may be out of date. */
async function loadRows(
  { ids, cursor }: Pick<Walk, 'ids' | 'cursor'> = useWalk.getState(),
): Promise<void> {
  latestRowLoad += 1;
  const load = latestRowLoad;
  const { revision, workspace } = getState();
  const wanted = ids.slice(Math.max(0, cursor - ROWS_BEHIND), cursor + ROWS_AHEAD);
  if (!workspace || wanted.length === 0) return;
  const rows = await call('rows', { workspace: workspace.id, ids: wanted });
  if (load <= shownRowLoad) return;
  shownRowLoad = load;
  completeDrafts(rows);
  useWalk.setState({ rows: new Map(rows.map((row) => [row.id, { row, revision }])) });
  // A row whose source has changed has a new id by now.
  const replaced = rows.filter(({ isReplaced }) => isReplaced).map(({ id }) => id);
  if (replaced.includes(getState().current?.id ?? -1)) await followSelected(workspace.id);
  if (replaced.some((id) => id !== getState().current?.id))
    await loadIds({ keepsCurrentRow: true });
}

/** Keeps the walk up to date with the view and the project. Returns a function that ends it. */
export function startWalk(): () => void {
  const run = (work: Promise<void>) => void work.catch(getState().fail);
  let countedRows = requireWorkspace().ownRows;
  const stopFollowingView = useStore.subscribe((state, before) => {
    const { settled, current, revision, workspace } = state;
    const { ids, cursor } = useWalk.getState();
    if (!workspace) return;
    if (settled?.query !== before.settled?.query) return run(loadIds({ keepsCurrentRow: false }));
    if (settled !== before.settled && (ids.length === 0 || workspace.ownRows !== countedRows)) {
      countedRows = workspace.ownRows;
      run(loadIds({ keepsCurrentRow: ids.length > 0 }));
    }
    if (revision !== before.revision) run(loadRows());
    // Something else, such as the details, may have moved to another row.
    if (!current || current.id === before.current?.id || current.id === ids[cursor]) return;
    if (ids.includes(current.id)) placeCursor(ids.indexOf(current.id));
    else run(loadIds({ keepsCurrentRow: true }));
  });
  const stopFollowingCursor = useWalk.subscribe(({ ids, cursor, firstPosition, count }, before) => {
    const stretchOf = (index: number) => Math.floor(index / ROWS_REFETCH_EVERY);
    if (ids === before.ids && stretchOf(cursor) === stretchOf(before.cursor)) return;
    run(loadRows());
    const nearsStart = firstPosition > 0 && cursor < IDS_MARGIN;
    const hasMoreAfter = ids.length >= IDS_EACH_SIDE && firstPosition + ids.length < count;
    const nearsEnd = hasMoreAfter && ids.length - cursor < IDS_MARGIN;
    if (ids === before.ids && (nearsStart || nearsEnd)) run(loadIds({ keepsCurrentRow: true }));
  });
  // While a new view is on its way, a row of the old one would take what is typed for the new.
  if (getState().settled?.query === getState().query) run(loadIds({ keepsCurrentRow: false }));
  return () => {
    stopFollowingView();
    stopFollowingCursor();
    latestIdLoad++;
    shownRowLoad = latestRowLoad;
    useWalk.setState(EMPTY_WALK);
    void saveDrafts();
  };
}

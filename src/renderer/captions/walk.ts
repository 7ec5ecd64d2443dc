/**
 * The rows that Captions walks through. Their order is fixed when the view is chosen, so that a row
 * does not slip away when it gets a caption, and the next one is known without asking the engine.
 */
import { create } from 'zustand';
import { call } from '../engine/call.ts';
import { completeDrafts, saveDrafts, type DatedRow } from '../store/drafts.ts';
import { followSelected } from '../store/follow-selection.ts';
import { getState, openWorkspace, setState, useStore } from '../store/store.ts';

/** Ids are fetched this far to each side of the cursor, and again when it is this close to their end. */
const REACH = 10_000;
const MARGIN = 2000;
/** Rows are fetched around the cursor, and again after this many steps. */
const ROWS_BEHIND = 16;
const ROWS_AHEAD = 40;
const STRIDE = 8;

interface Walk {
  ids: number[];
  /** The position of the first of those in the view, and how many rows that has. */
  first: number;
  count: number;
  /** The cursor's place in `ids`. */
  at: number;
  rows: ReadonlyMap<number, DatedRow>;
  /** Rises whenever the user comes to a row. */
  arrivals: number;
}

const NOWHERE: Walk = { ids: [], first: 0, count: 0, at: 0, rows: new Map(), arrivals: 0 };

export const useWalk = create<Walk>(() => NOWHERE);

function standAt(at: number, isArrival = true): void {
  const { ids, first, arrivals } = useWalk.getState();
  const position = first + at;
  useWalk.setState({ at, arrivals: arrivals + Number(isArrival) });
  setState({
    current: { id: ids[at], position },
    selection: new Set([ids[at]]),
    jump: { position },
  });
}

/** Saves what was typed, and moves at once. False at an end of the view. */
export function walkBy(step: number): boolean {
  const { ids, at } = useWalk.getState();
  const to = Math.max(0, Math.min(ids.length - 1, at + step));
  void saveDrafts();
  if (to !== at) standAt(to);
  return to !== at;
}

let idLoads = 0;

/** With `keepsCursor`, the current row stays in the walk even if it has left the view. */
async function loadIds(keepsCursor: boolean): Promise<void> {
  const load = ++idLoads;
  const { settled, current } = getState();
  if (!settled) return;
  const view = { workspace: openWorkspace().id, query: settled.query };
  const found = current ? await call('find', { ...view, id: current.id }) : 0;
  const place = Math.max(0, found < 0 ? Math.min(settled.count, current?.position ?? 0) : found);
  const first = Math.max(0, place - REACH);
  const ids = await call('ids', { ...view, offset: first, limit: 2 * REACH });
  // Coming to a view, the box never shows without its text.
  if (load === idLoads && !keepsCursor) await loadRows({ ids, at: place - first });
  if (load !== idLoads) return;
  // The cursor may have moved meanwhile.
  const id = getState().current?.id;
  const isKept = id !== undefined && keepsCursor && !ids.includes(id);
  if (isKept) ids.splice(place - first, 0, id);
  const own = id === undefined ? -1 : ids.indexOf(id);
  const at = own < 0 ? Math.min(ids.length - 1, place - first) : own;
  useWalk.setState({ ids, first, at, count: settled.count + Number(isKept) });
  if (ids.length > 0) standAt(at, own < 0 || !keepsCursor);
}

let rowLoads = 0;
let shownLoad = 0;

/** Only the rows of the latest answer are kept, since any other may be out of date. */
async function loadRows({ ids, at }: Pick<Walk, 'ids' | 'at'> = useWalk.getState()): Promise<void> {
  const load = ++rowLoads;
  const { revision, workspace } = getState();
  const wanted = ids.slice(Math.max(0, at - ROWS_BEHIND), at + ROWS_AHEAD);
  if (!workspace || wanted.length === 0) return;
  const rows = await call('rows', { workspace: workspace.id, ids: wanted });
  if (load <= shownLoad) return;
  shownLoad = load;
  completeDrafts(rows);
  useWalk.setState({ rows: new Map(rows.map((row) => [row.id, { row, revision }])) });
  const replaced = rows.filter(({ isReplaced }) => isReplaced).map(({ id }) => id);
  if (replaced.includes(getState().current?.id ?? -1)) await followSelected(workspace.id);
  if (replaced.some((id) => id !== getState().current?.id)) await loadIds(true);
}

/** Keeps the walk in step with the view and the project, until the result is called. */
export function startWalk(): () => void {
  const run = (work: Promise<void>) => void work.catch(getState().fail);
  let countedRows = openWorkspace().ownRows;
  const stopFollowingView = useStore.subscribe((state, before) => {
    const { settled, current, revision, workspace } = state;
    const { ids, at } = useWalk.getState();
    if (!workspace) return;
    if (settled?.query !== before.settled?.query) return run(loadIds(false));
    if (settled !== before.settled && (ids.length === 0 || workspace.ownRows !== countedRows)) {
      countedRows = workspace.ownRows;
      run(loadIds(ids.length > 0));
    }
    if (revision !== before.revision) run(loadRows());
    if (!current || current.id === before.current?.id || current.id === ids[at]) return;
    if (ids.includes(current.id)) standAt(ids.indexOf(current.id));
    else run(loadIds(true));
  });
  const stopFollowingCursor = useWalk.subscribe(({ ids, at, first, count }, before) => {
    if (ids === before.ids && Math.floor(at / STRIDE) === Math.floor(before.at / STRIDE)) return;
    run(loadRows());
    const nearsStart = first > 0 && at < MARGIN;
    const nearsEnd = ids.length >= REACH && first + ids.length < count && ids.length - at < MARGIN;
    if (ids === before.ids && (nearsStart || nearsEnd)) run(loadIds(true));
  });
  run(loadIds(false));
  return () => {
    stopFollowingView();
    stopFollowingCursor();
    idLoads++;
    shownLoad = rowLoads;
    useWalk.setState(NOWHERE);
    void saveDrafts();
  };
}

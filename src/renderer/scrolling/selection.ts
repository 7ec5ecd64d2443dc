/**
 * Selects rows by their position in the view, for the gallery and the grid alike. The selection
 * holds ids, which may have to be fetched, so changes are queued and take effect in the order of
 * the user's clicks and keys.
 */
import { clamp } from '../../shared/crops.ts';
import { call } from '../engine/call.ts';
import { getState, requireWorkspace, setState, type StoreState } from '../store/store.ts';
import { followsVerdicts } from '../store/view.ts';

const MAX_RANGE_ROWS = 1_000_000;

/** The position at which a range that is extended with Shift starts. */
let anchor = 0;
/** The last queued change, and where it will leave the cursor. Undefined if nothing is queued. */
let queue: { done: Promise<void>; position?: number } | undefined;

function enqueue(change: () => Promise<void> | void, position = queue?.position): Promise<void> {
  const done: Promise<void> = (queue?.done ?? Promise.resolve())
    .then(change)
    .catch(getState().fail)
    .finally(() => {
      if (queue?.done === done) queue = undefined;
    });
  queue = { done, position };
  return done;
}

/** Runs `action` once every click and key before it has had its effect on the selection. */
export function afterSelecting(action: () => void): void {
  if (queue) void enqueue(action);
  else action();
}

/** Returns the cursor's position as it will be once the queued changes have taken effect. */
export function cursorPosition(): number | undefined {
  return queue?.position ?? getState().current?.position;
}

export function countSelected({ selection, settled }: StoreState): number {
  return selection === 'all' ? (settled?.count ?? 0) : selection.size;
}

async function idsBetween(from: number, to: number): Promise<number[]> {
  const { settled, query } = getState();
  const offset = Math.min(from, to);
  const limit = Math.min(MAX_RANGE_ROWS, Math.abs(to - from) + 1);
  return call('ids', {
    workspace: requireWorkspace().id,
    query: settled?.query ?? query,
    offset,
    limit,
  });
}

interface Modifiers {
  shiftKey?: boolean;
  ctrlKey?: boolean;
  metaKey?: boolean;
}

/**
 * Selects the row at a position, as a click does: Shift selects a range, and Ctrl or ⌘ adds or
 * removes. Passing the row's id as `knownId` saves a call to the engine.
 */
export async function selectAt(
  position: number,
  { shiftKey, ctrlKey, metaKey }: Modifiers = {},
  knownId?: number,
): Promise<void> {
  const { query, workspace } = getState();
  const extendsRange = shiftKey && cursorPosition() !== undefined;
  if (!extendsRange) anchor = position;
  const from = anchor;
  function select(ids: number[]): void {
    const now = getState();
    const hasViewChanged = now.query !== query || now.workspace?.id !== workspace?.id;
    const id = ids.at(position < from ? 0 : -1);
    if (id === undefined || hasViewChanged) return;
    const next = new Set((ctrlKey || metaKey) && now.selection !== 'all' ? now.selection : []);
    if (!extendsRange && next.has(id)) next.delete(id);
    else ids.forEach((each) => next.add(each));
    setState({ selection: next, current: { id, position } });
  }
  const knownIds = knownId !== undefined && !extendsRange ? [knownId] : undefined;
  if (knownIds && !queue) return select(knownIds);
  // The ids are asked for at once and applied in turn, so that a held key does not fall behind.
  const ids = Promise.resolve(knownIds ?? idsBetween(from, position));
  // The queue reports a failure when its turn comes. Until then, it must not count as unhandled.
  ids.catch(() => undefined);
  return enqueue(async () => select(await ids), position);
}

/** Scrolls to a position, or to the nearest end of the view, and selects the row there. */
export function moveTo(position: number, modifiers?: Modifiers, knownId?: number): Promise<void> {
  const clamped = clamp(position, 0, (getState().settled?.count ?? 1) - 1);
  setState({ jump: { position: clamped } });
  return selectAt(clamped, modifiers, clamped === position ? knownId : undefined);
}

/**
 * Moves the cursor by `distance` rows, backwards if that is negative. In a view that excluded rows
 * drop out of, positions are out of date for a moment after culling. There, the engine is asked for
 * the neighbour of the current row instead.
 */
export function moveCursorBy(
  distance: number,
  idAt?: (position: number) => number | undefined,
): void {
  const { query, settled } = getState();
  const to = (cursorPosition() ?? 0) + distance;
  if (!followsVerdicts(query)) return void moveTo(to, {}, idAt?.(to));
  void enqueue(async () => {
    const { current } = getState();
    if (!current) return;
    const next = await call('neighbour', {
      workspace: requireWorkspace().id,
      query: settled?.query ?? query,
      id: current.id,
      position: Math.max(0, current.position),
      step: distance,
    });
    if (!next || getState().query !== query) return;
    anchor = next.position;
    setState({ current: next, selection: new Set([next.id]), jump: { position: next.position } });
  }, to);
}

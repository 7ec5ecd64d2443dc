/** Selecting rows by their position in the view, for the gallery and the table alike. */
import { call } from '../engine/call.ts';
import { getState, openWorkspace, setState } from '../store/store.ts';
import { followsVerdicts } from '../store/view.ts';

const MAX_RANGE = 1_000_000;

/** Where a range that is extended with Shift starts. */
let anchor = 0;
/** Set while a selection waits for the engine: the last change in line, and where it leaves the cursor. */
let waiting: { done: Promise<void>; position?: number } | undefined;

function wait(change: () => Promise<void> | void, position = waiting?.position): Promise<void> {
  const done: Promise<void> = (waiting?.done ?? Promise.resolve())
    .then(change)
    .catch(getState().fail)
    .finally(() => {
      if (waiting?.done === done) waiting = undefined;
    });
  waiting = { done, position };
  return done;
}

/** Runs `action` once every click and key before it has had its effect on the selection. */
export function afterSelecting(action: () => void): void {
  if (waiting) void wait(action);
  else action();
}

/** Where the next arrow key goes on from. */
export function cursorPosition(): number | undefined {
  return waiting?.position ?? getState().current?.position;
}

async function idsBetween(from: number, to: number): Promise<number[]> {
  const { settled, query } = getState();
  const offset = Math.min(from, to);
  const limit = Math.min(MAX_RANGE, Math.abs(to - from) + 1);
  return call('ids', {
    workspace: openWorkspace().id,
    query: settled?.query ?? query,
    offset,
    limit,
  });
}

interface Keys {
  shiftKey?: boolean;
  ctrlKey?: boolean;
  metaKey?: boolean;
}

/** `known` is the row's id, where it is at hand. */
export async function selectAt(
  position: number,
  { shiftKey, ctrlKey, metaKey }: Keys = {},
  known?: number,
): Promise<void> {
  const { query, workspace } = getState();
  const extend = shiftKey && cursorPosition() !== undefined;
  if (!extend) anchor = position;
  const from = anchor;
  function select(ids: number[]): void {
    const { selection, ...now } = getState();
    const id = ids.at(position < from ? 0 : -1);
    if (id === undefined || now.query !== query || now.workspace?.id !== workspace?.id) return;
    const next = new Set((ctrlKey || metaKey) && selection !== 'all' ? selection : []);
    if (extend || !next.delete(id)) ids.forEach((each) => next.add(each));
    setState({ selection: next, current: { id, position } });
  }
  const atHand = known !== undefined && !extend ? [known] : undefined;
  if (atHand && !waiting) return select(atHand);
  // Asked for at once and applied in turn, so that a held key does not fall behind.
  const ids = Promise.resolve(atHand ?? idsBetween(from, position));
  ids.catch(() => undefined);
  return wait(async () => select(await ids), position);
}

export function moveTo(position: number, keys?: Keys, known?: number): Promise<void> {
  const clamped = Math.max(0, Math.min((getState().settled?.count ?? 1) - 1, position));
  setState({ jump: { position: clamped } });
  return selectAt(clamped, keys, clamped === position ? known : undefined);
}

/**
 * Moves the cursor by some rows. Where culling shifts the view, positions are out of date for a moment,
 * so it goes by the row that the cursor is on.
 */
export function stepBy(step: number, idAt?: (position: number) => number | undefined): void {
  const { query, settled } = getState();
  const to = (cursorPosition() ?? 0) + step;
  if (!followsVerdicts(query)) return void moveTo(to, {}, idAt?.(to));
  void wait(async () => {
    const { current } = getState();
    if (!current) return;
    const input = { ...current, workspace: openWorkspace().id, query: settled?.query ?? query };
    const next = await call('neighbour', { ...input, step, position: Math.max(0, input.position) });
    if (!next || getState().query !== query) return;
    anchor = next.position;
    setState({ current: next, selection: new Set([next.id]), jump: { position: next.position } });
  }, to);
}

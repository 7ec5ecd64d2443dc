/** Selecting rows by their position in the view, for the gallery and the table alike. */
import { call } from '../engine/call.ts';
import { getState, openWorkspace, setState } from '../store/store.ts';

const MAX_RANGE = 1_000_000;

/** Where a range that is extended with Shift starts. */
let anchor = 0;
let turn = 0;

async function idsBetween(from: number, to: number): Promise<number[]> {
  const { settled, query } = getState();
  const [offset, limit] = [Math.min(from, to), Math.min(MAX_RANGE, Math.abs(to - from) + 1)];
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
  const { selection, current, fail } = getState();
  const extend = shiftKey && current !== undefined;
  const own = ++turn;
  if (!extend) anchor = position;
  try {
    const ids = known !== undefined && !extend ? [known] : await idsBetween(anchor, position);
    const id = ids.at(position < anchor ? 0 : -1);
    if (own !== turn || id === undefined) return;
    const next = new Set((ctrlKey || metaKey) && selection !== 'all' ? selection : []);
    if (extend || !next.delete(id)) ids.forEach((each) => next.add(each));
    setState({ selection: next, current: { id, position } });
  } catch (error) {
    fail(error);
  }
}

export function moveTo(position: number, keys?: Keys, known?: number): Promise<void> {
  const clamped = Math.max(0, Math.min((getState().settled?.count ?? 1) - 1, position));
  setState({ jump: { position: clamped } });
  return selectAt(clamped, keys, clamped === position ? known : undefined);
}

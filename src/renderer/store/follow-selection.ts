/**
 * Keeps the selection on the same files when a source changes on disk, which gives its rows new ids,
 * and keeps the current row's position right when the view changes.
 */
import { call } from '../engine/call.ts';
import { moveDrafts } from './drafts.ts';
import { getState, setState, useStore } from './store.ts';
import { followsVerdicts } from './view.ts';

export async function followSelected(workspace: string): Promise<void> {
  const { current, selection, query } = getState();
  const selected = selection === 'all' ? [] : [...selection];
  const ids = current ? [current.id, ...selected] : selected;
  if (ids.length === 0) return;
  const newIds = await call('follow', { workspace, ids });
  const id = current ? newIds[0] : null;
  const position = id === null ? -1 : await call('find', { workspace, query, id });
  const now = getState();
  if (now.workspace?.id !== workspace) return;
  // The user has moved on meanwhile, so start again from where they are.
  if (now.current !== current || now.selection !== selection) return followSelected(workspace);
  if (selected.length > 0 && newIds.some((each, i) => each !== ids[i]))
    setState({
      selection: new Set(newIds.slice(-selected.length).flatMap((each) => each ?? [])),
    });
  if (!current) return;
  if (id === null)
    return setState({
      current: undefined,
      dialog: now.dialog === 'detail' ? undefined : now.dialog,
    });
  // A row that an edit has taken out of the view keeps its place, so that Next goes on from there.
  const place = position < 0 || current.position < 0 ? current.position : position;
  if (id !== current.id) moveDrafts(current.id, id);
  if (id !== current.id || place !== current.position)
    setState({ current: { id, position: place } });
}

export function followSelection(): void {
  useStore.subscribe(({ workspace, query, revision }, before) => {
    if (!workspace || workspace.id !== before.workspace?.id) return;
    const hasNewRows = workspace.project?.key !== before.workspace.project?.key;
    if (hasNewRows || (revision !== before.revision && followsVerdicts(query)))
      followSelected(workspace.id).catch(getState().fail);
  });
}

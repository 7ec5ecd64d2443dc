import type { Inputs } from '../../shared/api/calls.ts';
import { call } from '../engine/call.ts';
import { getState, openWorkspace, refresh } from '../store/store.ts';

export async function applyEdit(edit: Omit<Inputs['edit'], 'workspace' | 'apply'>): Promise<void> {
  const input = { ...edit, workspace: openWorkspace().id, apply: true };
  await getState()
    .track('Editing', (options) => call('edit', input, options))
    .then(refresh, getState().fail);
}

export function travelEdits(travel: 'undo' | 'redo'): void {
  call('edits', { workspace: openWorkspace().id, travel }).then(refresh, getState().fail);
}

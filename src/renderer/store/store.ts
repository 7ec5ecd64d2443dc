import { create, type StateCreator } from 'zustand';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { documentsSlice, type DocumentsSlice } from './documents.ts';
import { jobsSlice, type JobsSlice } from './jobs.ts';
import { sessionSlice, type SessionSlice } from './session.ts';
import { viewSlice, type ViewSlice } from './view.ts';

export type State = SessionSlice & DocumentsSlice & ViewSlice & JobsSlice;
export type Slice<Part> = StateCreator<State, [], [], Part>;

export const useStore = create<State>()((...tools) => ({
  ...sessionSlice(...tools),
  ...documentsSlice(...tools),
  ...viewSlice(...tools),
  ...jobsSlice(...tools),
}));

export const { getState, setState } = useStore;

/** For the parts of the window that exist only while a dataset is open. */
export function openWorkspace({ workspace }: State = getState()): WorkspaceInfo {
  if (!workspace) throw new Error('No dataset is open');
  return workspace;
}

export function useWorkspace(): WorkspaceInfo {
  return useStore(openWorkspace);
}

/** Makes every view ask the engine again. */
export function refresh(): void {
  setState(({ revision }) => ({ revision: revision + 1 }));
}

export function closeDialog(): void {
  setState({ dialog: undefined, isCropping: false });
}

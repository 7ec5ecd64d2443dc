/** The window's one store. Each slice is a file beside this one, and the `follow-` files react to it. */
import { create } from 'zustand';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import { documentsSlice, type DocumentsSlice } from './documents.ts';
import { jobsSlice, type JobsSlice } from './jobs.ts';
import { sessionSlice, type SessionSlice } from './session.ts';
import { viewSlice, type ViewSlice } from './view.ts';

export type StoreState = SessionSlice & DocumentsSlice & ViewSlice & JobsSlice;

export const useStore = create<StoreState>()((...store) => ({
  ...sessionSlice(...store),
  ...documentsSlice(...store),
  ...viewSlice(...store),
  ...jobsSlice(...store),
}));

export const { getState, setState } = useStore;

/** The open workspace, for the parts of the window that exist only while there is one. */
export function requireWorkspace({ workspace }: StoreState = getState()): WorkspaceInfo {
  if (!workspace) throw new Error('No dataset is open');
  return workspace;
}

export function useWorkspace(): WorkspaceInfo {
  return useStore(requireWorkspace);
}

/** Makes every view ask the engine again. */
export function refresh(): void {
  setState(({ revision }) => ({ revision: revision + 1 }));
}

export function closeDialog(): void {
  setState({ dialog: undefined, isCropping: false });
}

/** Reads the sources' files behind the views, and looks at the disk again when the window gains focus. */
import { call } from '../engine/call.ts';
import { askStatus, keepDocuments } from './project.ts';
import { getState, setState, useStore, type State } from './store.ts';

/** The first screen of pictures comes first, where there is much to read. */
const START_AFTER_MS = 700;
const FEW_FILES = 200;
const SHOW_EVERY_MS = 2000;

let readingFor: string | undefined;
let refreshing: Promise<void> | undefined;

async function readFiles(workspace: string, unread: number): Promise<void> {
  const { track, fail } = getState();
  const isOpen = () => getState().workspace?.id === workspace;
  readingFor = workspace;
  await new Promise((start) => setTimeout(start, unread > FEW_FILES ? START_AFTER_MS : 0));
  const showing = setInterval(
    () => isOpen() && void askStatus(false).catch(() => undefined),
    SHOW_EVERY_MS,
  );
  try {
    if (isOpen())
      await track('Reading files', (options) => call('readFiles', { workspace }, options));
  } catch (error) {
    if (isOpen()) {
      fail(error);
      setState({ isReadingPaused: true });
    }
  } finally {
    clearInterval(showing);
  }
  if (isOpen()) await askStatus().catch(fail);
  if (readingFor === workspace) readingFor = undefined;
  readIfNeeded(getState());
}

function readIfNeeded({ workspace, isReadingPaused, evaluation }: State): void {
  const unread = workspace?.project?.unread ?? 0;
  if (workspace && evaluation && unread > 0 && !isReadingPaused && readingFor !== workspace.id)
    void readFiles(workspace.id, unread);
}

async function lookAgain(): Promise<void> {
  const { workspace, track, fail } = getState();
  if (!workspace) return;
  try {
    await keepDocuments();
    await track('Looking for changes', (options) =>
      call('refresh', { workspace: workspace.id }, options),
    );
    await askStatus(false);
    setState(({ refreshes }) => ({ refreshes: refreshes + 1 }));
  } catch (error) {
    if (getState().workspace?.id === workspace.id) fail(error);
  }
}

export function refreshSources(): Promise<void> {
  return (refreshing ??= lookAgain().finally(() => (refreshing = undefined)));
}

export function followSources(): void {
  useStore.subscribe((state, before) => {
    readIfNeeded(state);
    // A folder opens on what was last seen of it.
    const isFirstCount = state.evaluation && !before.evaluation;
    if (isFirstCount && state.workspace?.project?.sources.some(({ isListed }) => isListed))
      setTimeout(() => void refreshSources(), START_AFTER_MS);
  });
  window.addEventListener('focus', () => getState().evaluation && void refreshSources());
}

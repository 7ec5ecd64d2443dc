/** Reads the sources' files behind the views, and looks at the disk again when the window gains focus. */
import { call } from '../engine/call.ts';
import { isLoadingTiles } from '../media/loader.ts';
import { syncWithProject, inTurn, saveDocumentsToProject } from './project.ts';
import { getState, setState, useStore, type StoreState } from './store.ts';

/** Reading waits this long for the first screen of pictures to be asked for. */
const START_AFTER_MS = 700;
/** It then waits for those pictures to arrive, but no longer than this in all. */
const START_WITHIN_MS = 5000;
const POLL_MS = 50;
/** So few are read before anyone could notice, and need not wait. */
const FEW_FILES = 200;
const SHOW_EVERY_MS = 2000;

/** The id of the workspace whose files are being read. */
let readingFor: string | undefined;
let refreshing: Promise<void> | undefined;

async function afterFirstScreen(): Promise<void> {
  const sleep = (ms: number) => new Promise((wake) => setTimeout(wake, ms));
  const deadline = Date.now() + START_WITHIN_MS;
  await sleep(START_AFTER_MS);
  while (isLoadingTiles() && Date.now() < deadline) await sleep(POLL_MS);
}

async function readFiles(workspace: string, unread: number): Promise<void> {
  const { track, fail } = getState();
  const isOpen = () => getState().workspace?.id === workspace;
  readingFor = workspace;
  if (unread > FEW_FILES) await afterFirstScreen();
  const showing = setInterval(() => {
    if (isOpen()) syncWithProject(false).catch(() => undefined);
  }, SHOW_EVERY_MS);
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
  if (isOpen()) await syncWithProject().catch(fail);
  if (readingFor === workspace) readingFor = undefined;
  readIfNeeded(getState());
}

function readIfNeeded({ workspace, isReadingPaused, evaluation }: StoreState): void {
  const unread = workspace?.project?.unread ?? 0;
  if (workspace && evaluation && unread > 0 && !isReadingPaused && readingFor !== workspace.id)
    void readFiles(workspace.id, unread);
}

async function lookAgain(): Promise<void> {
  const { workspace, track, fail } = getState();
  if (!workspace) return;
  try {
    await inTurn(saveDocumentsToProject);
    await track('Looking for changes', (options) =>
      call('refresh', { workspace: workspace.id }, options),
    );
    await syncWithProject(false);
    setState(({ refreshes }) => ({ refreshes: refreshes + 1 }));
  } catch (error) {
    if (getState().workspace?.id === workspace.id) fail(error);
  }
}

export function refreshSources(): Promise<void> {
  refreshing ??= lookAgain().finally(() => {
    refreshing = undefined;
  });
  return refreshing;
}

/** True while a folder shows what was last seen of it, and the disk has not been looked at again. */
function isUnchecked({ evaluation, workspace }: StoreState): boolean {
  return !!evaluation && !!workspace?.project?.isUnchecked;
}

export function followSources(): void {
  useStore.subscribe((state, before) => {
    readIfNeeded(state);
    const isNewlyUnchecked = isUnchecked(state) && !isUnchecked(before);
    if (isNewlyUnchecked) void afterFirstScreen().then(refreshSources);
  });
  window.addEventListener('focus', () => {
    if (getState().evaluation) void refreshSources();
  });
}

/** The ways that something gets opened. */
import type { CallInputs, OpenRequest } from '../../shared/api/calls.ts';
import type { WorkspaceInfo } from '../../shared/api/dataset.ts';
import type { PickRequest } from '../../shared/api/desktop.ts';
import { fileName } from '../../shared/config/describe.ts';
import { mediaKind } from '../../shared/features.ts';
import { call } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { sideForTile } from '../media/addresses.ts';
import { freshDocuments } from '../store/documents.ts';
import { requireSaved } from '../store/drafts.ts';
import type { Toast } from '../store/jobs.ts';
import { syncWithProject, saveDocumentsToProject } from '../store/project.ts';
import type { SampleKind } from '../store/session.ts';
import { getState, setState, type StoreState } from '../store/store.ts';
import { freshView } from '../store/view.ts';

let opening: AbortController | undefined;
let lastPicked: string | undefined;

/** A toast's action, such as Undo, belongs to the workspace that was open when it was offered. */
function toastsWithoutActions(): Toast[] {
  return getState().toasts.filter(({ action }) => !action);
}

/** Puts a newly opened workspace on the screen, with nothing left of the one before. */
function showWorkspace(
  request: OpenRequest,
  workspace: WorkspaceInfo,
  firstRows: StoreState['firstRows'],
): void {
  const folder = workspace.project?.folder;
  const opened = folder ? { paths: [folder] } : { ...request, paths: workspace.paths };
  const isSame = ({ paths }: OpenRequest) =>
    [opened, workspace].some((each) => String(each.paths) === String(paths));
  const hasMedia = workspace.fields.some(({ feature }) => mediaKind(feature));
  setState({
    ...freshDocuments(workspace.documents),
    ...freshView(hasMedia ? 'gallery' : 'rows'),
    workspace,
    firstRows,
    request: opened,
    recent: [opened, ...getState().recent.filter((each) => !isSame(each))],
    dropped: undefined,
    shownSource: undefined,
    joining: undefined,
    isReadingPaused: false,
    locating: undefined,
    dialog: undefined,
    toasts: toastsWithoutActions(),
  });
}

/** Opens paths in place of what is open, once that is saved. A later call cancels an earlier one. */
export async function open(
  request: OpenRequest,
  how: Pick<CallInputs['open'], 'afresh' | 'relocation'> = {},
): Promise<void> {
  const { track, tell, fail, preferences } = getState();
  const previewSide = sideForTile(preferences.tileSize);
  const input = { ...request, ...how, upright: true, inPlace: true, previewSide };
  opening?.abort();
  try {
    await requireSaved();
    await saveDocumentsToProject();
    opening = new AbortController();
    const result = await track('Opening', (options) => call('open', input, options), opening);
    if ('needsImport' in result) throw new Error('Data that is opened in place needs no import');
    if ('script' in result) return setState({ trusting: result });
    if ('missingShard' in result)
      return setState({ locating: { request, stored: result.missingShard } });

    const { workspace, firstRows } = result;
    showWorkspace(request, workspace, firstRows);
    const folder = workspace.project?.folder;
    if (!folder) return;
    if (workspace.isRestored)
      tell(`Opened the project ${fileName(folder)}, which has your changes to this.`, {
        label: 'Start afresh',
        run: () => void open(request, { afresh: true }),
      });
    await syncWithProject(false);
  } catch (error) {
    fail(error);
  }
}

/** Opens the paths, or asks first if they could instead be added to the open project. */
export async function addOrOpen(paths: string[]): Promise<void> {
  const { workspace, fail } = getState();
  if (!workspace || workspace.index) return open({ paths });
  try {
    const { areSources, ...found } = await call('areSources', { paths });
    if (areSources) setState({ dropped: { paths, ...found } });
    else await open({ paths });
  } catch (error) {
    fail(error);
  }
}

export async function reopen(): Promise<void> {
  const { request } = getState();
  if (request) await open(request);
}

export async function closeWorkspace(): Promise<void> {
  try {
    await requireSaved();
  } catch (error) {
    return getState().fail(error);
  }
  await saveDocumentsToProject();
  setState({
    workspace: undefined,
    dialog: undefined,
    toasts: toastsWithoutActions(),
    ...freshDocuments({ base: { text: '' }, multireso: { text: '' } }),
  });
  await call('close', {}).catch(getState().fail);
}

/**
 * Asks the user for paths: in a native dialog on the desktop, and among the server's folders in a
 * browser. Returns none if the dialog is dismissed.
 */
export async function pick(request: PickRequest): Promise<string[]> {
  if (!desktop) return new Promise((resolve) => setState({ picking: { ...request, resolve } }));
  const { workspace, recent } = getState();
  const listed = workspace?.project?.sources.findLast(({ isListed }) => isListed)?.path;
  const near = listed ?? workspace?.folder ?? lastPicked ?? recent.at(0)?.paths[0];
  const paths = await desktop.pick({ ...request, near });
  lastPicked = paths.at(0) ?? lastPicked;
  return paths;
}

export async function pickAndOpen(want: 'folder' | 'files'): Promise<void> {
  const paths = await pick({ title: 'Open', want: desktop ? want : 'files' });
  if (paths.length > 0) await open({ paths });
}

export async function openSample(kind: SampleKind): Promise<void> {
  const { track, fail } = getState();
  try {
    const folders = await track('Making the sample', (options) => call('sample', {}, options));
    setState({ sample: { kind, folder: folders[kind] } });
    await open({ paths: [folders[kind]] });
  } catch (error) {
    fail(error);
  }
}

/** Loads the preferences, and opens whatever Quiver was started with. */
export async function startSession(): Promise<void> {
  try {
    const { preferences, recent, start, notices } = await call('session', {});
    setState({ preferences, recent });
    notices.forEach((notice) => getState().fail(notice));
    const asked = (await desktop?.takePaths()) ?? [];
    const first = asked.length > 0 ? { paths: asked } : start;
    if (first) await open(first);
  } catch (error) {
    getState().fail(error);
  }
  setState({ isReady: true });
  await desktop?.ready();
}

/** The ways that something gets opened. */
import type { OpenRequest } from '../../shared/api/calls.ts';
import type { PickRequest } from '../../shared/api/desktop.ts';
import { mediaKind } from '../../shared/features.ts';
import { call } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { freshDocuments } from '../store/documents.ts';
import { getState, setState } from '../store/store.ts';
import { freshView } from '../store/view.ts';

let opening: AbortController | undefined;
let lastPicked: string | undefined;

async function keepDraft(): Promise<void> {
  const { workspace, documents, past } = getState();
  if (workspace && past.length > 0)
    await call('saveDraft', { workspace: workspace.id, documents }).catch(() => undefined);
}

export async function open(request: OpenRequest): Promise<void> {
  const { track, fail } = getState();
  opening?.abort();
  try {
    await keepDraft();
    const result = await track(
      'Opening',
      (options) => call('open', { ...request, upright: true }, options),
      (opening = new AbortController()),
    );
    if ('needsImport' in result) return setState({ planning: request.paths, dialog: undefined });
    if ('script' in result) return setState({ trusting: result });
    if ('missingShard' in result)
      return setState({ locating: { request, stored: result.missingShard } });
    const { workspace } = result;
    const opened = { ...request, paths: workspace.paths };
    const others = getState().recent.filter(({ paths }) => String(paths) !== String(opened.paths));
    setState({
      ...freshDocuments(workspace.documents),
      ...freshView(workspace.fields.some(({ feature }) => mediaKind(feature)) ? 'gallery' : 'rows'),
      workspace,
      request: opened,
      recent: [opened, ...others],
      planning: undefined,
      locating: undefined,
      dialog: undefined,
    });
  } catch (error) {
    fail(error);
  }
}

export async function reopen(): Promise<void> {
  const { request } = getState();
  if (request) await open(request);
}

export async function closeWorkspace(): Promise<void> {
  await keepDraft();
  setState({
    workspace: undefined,
    dialog: undefined,
    ...freshDocuments({ base: { text: '' }, multireso: { text: '' } }),
  });
  await call('close', {}).catch(getState().fail);
}

/** A native dialog on the desktop, and the server's folders in a browser. Empty if dismissed. */
export async function pick(request: PickRequest): Promise<string[]> {
  if (!desktop) return new Promise((resolve) => setState({ picking: { ...request, resolve } }));
  const { workspace, recent } = getState();
  const near = workspace?.folder ?? lastPicked ?? recent.at(0)?.paths[0];
  const paths = await desktop.pick({ ...request, near });
  lastPicked = paths.at(0) ?? lastPicked;
  return paths;
}

export async function pickAndOpen(want: 'folder' | 'files'): Promise<void> {
  const paths = await pick({ title: 'Open', want: desktop ? want : 'files' });
  if (paths.length > 0) await open({ paths });
}

export async function openSample(kind: 'images' | 'audio'): Promise<void> {
  const { track, fail } = getState();
  await track('Making the sample', (options) => call('sample', {}, options)).then(
    (sample) => open({ paths: [sample[kind]] }),
    fail,
  );
}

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

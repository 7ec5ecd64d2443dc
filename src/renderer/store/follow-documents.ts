/** Keeps the counts, the project and the user's own files in step with the configs' text. */
import { DOCUMENTS, type DocumentName } from '../../shared/api/dataset.ts';
import { call } from '../engine/call.ts';
import { saveDocumentsSoon, showEvaluation } from './project.ts';
import { getState, setState, useStore } from './store.ts';

const POLL_MS = 1000;

let evaluating: AbortController | undefined;

async function evaluate(): Promise<void> {
  const { workspace, documents, track } = getState();
  evaluating?.abort();
  if (!workspace) return;
  const texts = { base: documents.base.text, multireso: documents.multireso.text };
  const input = { workspace: workspace.id, texts, configPath: documents.base.file?.path };
  evaluating = new AbortController();
  const evaluation = await track(
    'Counting',
    (options) => call('evaluate', input, options),
    evaluating,
  );
  showEvaluation(workspace.id, evaluation);
}

/** Records what the file says now. With `adopt`, the document takes that text too, undoably. */
export function noteFile(name: DocumentName, path: string, text: string, adopt: boolean): void {
  if (adopt) getState().setText(name, text);
  setState(({ documents }) => ({
    documents: { ...documents, [name]: { ...documents[name], file: { path, text } } },
    conflict: undefined,
  }));
}

/** Takes over a config file that another program has changed, unless the window has changed it too. */
async function checkDisk(name: DocumentName): Promise<void> {
  const { file } = getState().documents[name];
  if (!file) return;
  const onDisk = await call('readConfig', { path: file.path });
  const now = getState().documents[name];
  if (typeof onDisk !== 'string' || now.file !== file || onDisk === file.text) return;
  const hasOwnChanges = now.text !== file.text && now.text !== onDisk;
  if (!hasOwnChanges) noteFile(name, file.path, onDisk, true);
  else if (getState().conflict?.text !== onDisk) setState({ conflict: { name, text: onDisk } });
}

export function followDocuments(): void {
  useStore.subscribe((state, before) => {
    const isOtherWorkspace = state.workspace?.id !== before.workspace?.id;
    if (!isOtherWorkspace && state.documents === before.documents) return;
    evaluate().catch(state.fail);
    if (!isOtherWorkspace) saveDocumentsSoon(state);
  });
  // Polled, because file watchers miss network disks and editors that replace the file.
  setInterval(
    () => DOCUMENTS.forEach((name) => void checkDisk(name).catch(() => undefined)),
    POLL_MS,
  );
}

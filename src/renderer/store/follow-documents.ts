/** Keeps the counts, the draft and the files on disk in step with the configs' text. */
import { DOCUMENTS, type DocumentName } from '../../shared/api/dataset.ts';
import { call } from '../engine/call.ts';
import { getState, setState, useStore } from './store.ts';

const DRAFT_AFTER_MS = 250;
const POLL_MS = 1000;

let evaluating: AbortController | undefined;
let drafting: number | undefined;

export async function evaluate(): Promise<void> {
  const { workspace, documents, track } = getState();
  evaluating?.abort();
  if (!workspace) return;
  const texts = { base: documents.base.text, multireso: documents.multireso.text };
  const input = { workspace: workspace.id, texts, configPath: documents.base.file?.path };
  const evaluation = await track(
    'Counting',
    (options) => call('evaluate', input, options),
    (evaluating = new AbortController()),
  );
  setState((state) => {
    const updated = { ...workspace, ...evaluation.table };
    const isSame = JSON.stringify(updated) === JSON.stringify(workspace);
    return {
      evaluation,
      funnel: evaluation.funnel ?? state.funnel,
      revision: state.revision + 1,
      ...(!isSame && { workspace: updated }),
    };
  });
}

function saveDraft(): void {
  const { workspace, documents, fail } = getState();
  if (workspace) call('saveDraft', { workspace: workspace.id, documents }).catch(fail);
}

/** Records what the file says now. With `adopt`, the document takes that text too, undoably. */
export function noteFile(name: DocumentName, path: string, text: string, adopt: boolean): void {
  if (adopt) getState().setText(name, text);
  setState(({ documents }) => ({
    documents: { ...documents, [name]: { ...documents[name], file: { path, text } } },
    conflict: undefined,
  }));
}

async function checkDisk(name: DocumentName): Promise<void> {
  const { file } = getState().documents[name];
  const onDisk = file && (await call('readConfig', { path: file.path }));
  const now = getState().documents[name];
  if (!file || typeof onDisk !== 'string' || now.file !== file || onDisk === file.text) return;
  if (now.text === file.text || now.text === onDisk) noteFile(name, file.path, onDisk, true);
  else if (getState().conflict?.text !== onDisk) setState({ conflict: { name, text: onDisk } });
}

export function followDocuments(): void {
  useStore.subscribe((state, before) => {
    const isOther = state.workspace?.id !== before.workspace?.id;
    if (!isOther && state.documents === before.documents) return;
    evaluate().catch(state.fail);
    clearTimeout(drafting);
    if (!isOther) drafting = setTimeout(saveDraft, DRAFT_AFTER_MS);
  });
  // Polled, because file watchers miss network disks and editors that replace the file.
  setInterval(
    () => DOCUMENTS.forEach((name) => void checkDisk(name).catch(() => undefined)),
    POLL_MS,
  );
}

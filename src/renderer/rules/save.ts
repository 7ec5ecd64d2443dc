import type { DocumentName } from '../../shared/api/dataset.ts';
import { call } from '../engine/call.ts';
import { pick } from '../opening/open.ts';
import { noteFile } from '../store/follow-documents.ts';
import { getState, openWorkspace } from '../store/store.ts';

export async function saveDocument(name: DocumentName, asNew: boolean): Promise<void> {
  const { documents, tell, fail } = getState();
  const known = documents[name].file?.path;
  const beside =
    name === 'multireso'
      ? documents.base.file?.path.replace(/\.ya?ml$/i, '_multireso$&')
      : undefined;
  const start =
    known ??
    beside ??
    `${openWorkspace().folder}/${name === 'base' ? 'config' : 'config_multireso'}.yaml`;
  const [path] =
    known && !asNew ? [known] : await pick({ title: 'Save the config', want: 'save', start });
  if (!path) return;
  try {
    const { text } = getState().documents[name];
    await call('writeConfig', { path, text });
    noteFile(name, path, text, false);
    tell(`Saved ${path}.`);
  } catch (error) {
    fail(error);
  }
}

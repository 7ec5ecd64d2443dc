import type { DocumentName } from '../../shared/api/dataset.ts';
import { call } from '../engine/call.ts';
import { pick } from '../opening/open.ts';
import { noteFile } from '../store/follow-documents.ts';
import { parsedBase } from '../store/parsed.ts';
import { getState, openWorkspace } from '../store/store.ts';

/** Outside its project, a config finds the project's lists only by their whole paths. */
function nameListsInFull(): void {
  const folder = openWorkspace().project?.folder;
  const { config } = parsedBase(getState());
  if (!folder || !config) return;
  const inFull = (path: string) =>
    /^lists\/[0-9a-f]{12}\//.test(path) ? `${folder}/${path}` : path;
  const sections = { filter: config.md5Rules, repeater: config.md5Repeaters };
  const edits = Object.entries(sections).flatMap(([section, rules]) =>
    rules.flatMap(({ paths }, i) => {
      if (paths.every((path) => inFull(path) === path)) return [];
      return {
        path: [section, 'md5', i, 'path'],
        value: paths.length > 1 ? paths.map(inFull) : inFull(paths[0]),
      };
    }),
  );
  getState().edit('base', edits);
}

export async function saveDocument(name: DocumentName, asNew: boolean): Promise<void> {
  const { documents, tell, fail } = getState();
  const known = documents[name].file?.path;
  const beside =
    name === 'multireso'
      ? documents.base.file?.path.replace(/\.ya?ml$/i, '_multireso$&')
      : undefined;
  const { folder, project } = openWorkspace();
  const start =
    known ??
    beside ??
    `${folder}${folder === project?.folder ? '-' : '/'}${name === 'base' ? 'config' : 'config_multireso'}.yaml`;
  const [path] =
    known && !asNew ? [known] : await pick({ title: 'Save the config', want: 'save', start });
  if (!path) return;
  try {
    if (name === 'base') nameListsInFull();
    const { text } = getState().documents[name];
    await call('writeConfig', { path, text });
    noteFile(name, path, text, false);
    tell(`Saved ${path}.`);
  } catch (error) {
    fail(error);
  }
}

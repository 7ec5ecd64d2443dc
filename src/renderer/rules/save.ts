/** Saves a config as a file of the user's. */
import type { DocumentName } from '../../shared/api/dataset.ts';
import { call } from '../engine/call.ts';
import { pick } from '../opening/open.ts';
import { noteFile } from '../store/follow-documents.ts';
import { parsedBase } from '../store/parsed.ts';
import { getState, requireWorkspace } from '../store/store.ts';

/**
 * Gives the project's lists their whole paths, by which alone a config outside it can find them.
 */
function nameListsInFull(): void {
  const folder = requireWorkspace().project?.folder;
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

/** Where to offer to save a config that has no file yet. */
function suggestedPath(name: DocumentName): string {
  const basePath = getState().documents.base.file?.path;
  if (name === 'multireso' && basePath !== undefined)
    return basePath.replace(/\.ya?ml$/i, '_multireso$&');
  const { folder, project } = requireWorkspace();
  const file = name === 'base' ? 'config.yaml' : 'config_multireso.yaml';
  // The file goes beside a project's own folder, and inside any other.
  return folder === project?.folder ? `${folder}-${file}` : `${folder}/${file}`;
}

/** Saves a config to its file. It asks for a path if there is none yet, or if `asNew` is set. */
export async function saveDocument(name: DocumentName, asNew: boolean): Promise<void> {
  const { documents, tell, fail } = getState();
  const known = documents[name].file?.path;
  const start = known ?? suggestedPath(name);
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

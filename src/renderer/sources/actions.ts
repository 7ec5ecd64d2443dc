/** Changes to a project's sources. Each is an edit of the config's `source`, and so one step to undo. */
import type { SourceInfo } from '../../shared/api/project.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import type { Edit } from '../../shared/config/edit.ts';
import type { SourceEntry } from '../../shared/config/model.ts';
import { sourceValue } from '../../shared/config/spell.ts';
import { call } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { pick, reopen } from '../opening/open.ts';
import { append } from '../rules/additions.ts';
import { parsedBase } from '../store/parsed.ts';
import { changeProject, undo } from '../store/project.ts';
import { getState, openWorkspace, setState } from '../store/store.ts';

export function addEntries(entries: string[]): void {
  const known = parsedBase(getState()).config?.sources.map(({ pattern }) => pattern) ?? [];
  const added = entries.filter((entry) => !known.includes(entry));
  if (added.length === 0) getState().tell('That is a source already.');
  else append(['source'], ...added);
}

export async function pickAndAdd(want: 'folder' | 'files' = 'folder'): Promise<void> {
  const { fail, tell } = getState();
  if (openWorkspace().index)
    return tell('An index takes no other sources. Open its config to add one.');
  const paths = await pick({ title: 'Add a source', want: desktop ? want : 'files' });
  if (paths.length === 0) return;
  await call('areSources', { paths }).then(({ areSources, entries }) => {
    if (areSources) addEntries(entries);
    else fail('A project, a config, an index or a script is no source. Open it instead.');
  }, fail);
}

function changeEntries(edits: (entries: SourceEntry[]) => Edit[], typedIn?: string): void {
  const { config } = parsedBase(getState());
  if (config) getState().edit('base', edits(config.sources), typedIn);
  else getState().fail('The config has an error. Mend it in the YAML tab first.');
}

export function setRepeat(positions: number[], repeat: number): void {
  changeEntries(
    (entries) =>
      positions.map((at) => ({
        path: ['source', at],
        value: sourceValue({ ...entries[at], repeat }),
      })),
    `repeat ${positions.join()}`,
  );
}

/** Without a repeat, the folder goes by its source's again. */
export function setFolderRepeat(
  pattern: string,
  at: number | undefined,
  repeat: number | undefined,
): void {
  const value = repeat === undefined ? undefined : sourceValue({ pattern, repeat, exclude: [] });
  if (at === undefined) append(['source'], ...(value === undefined ? [] : [value]));
  else if (repeat === undefined) changeEntries(() => [{ path: ['source', at], value }]);
  else setRepeat([at], repeat);
}

export function removeSource({ path, entries, folders }: SourceInfo): void {
  const positions = [...entries, ...folders.map(({ entry }) => entry)].sort((a, b) => b - a);
  setState({ shownSource: undefined });
  changeEntries(() => positions.map((at) => ({ path: ['source', at], value: undefined })));
  getState().tell(`Removed ${fileName(path)}. Its files stay, and so do its edits.`, {
    label: 'Undo',
    run: undo,
  });
}

export async function locateSource(from: string): Promise<void> {
  const isFile = /\.(zip|tar|t?gz|[ct]sv|jsonl?|parquet)$/i.test(from);
  const [to] = await pick({
    title: `Where is ${fileName(from)} now?`,
    want: isFile ? 'file' : 'folder',
  });
  const moved =
    to &&
    (await changeProject('Looking there', (workspace, options) =>
      call('relocate', { workspace, from, to }, options),
    ));
  if (moved) await reopen();
}

export async function pickAndJoin(): Promise<void> {
  const [joining] = await pick({ title: 'Join a table', want: 'file' });
  if (joining) setState({ joining });
}

/** Narrows the views, and leaves one that shows no rows. */
export function showRows(change: Partial<ViewQuery>): void {
  const { tab, narrow } = getState();
  narrow(change);
  if (tab === 'problems') setState({ tab: 'gallery' });
}

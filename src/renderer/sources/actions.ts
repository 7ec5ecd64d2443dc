/**
 * Changes to a project's sources. Most are an edit of the config's `source`, and so one history
 * step to undo.
 */
import { isLayoutRuleOn } from '../../shared/api/import.ts';
import type { LayoutRule } from '../../shared/api/layouts.ts';
import type { ReadingOptions, SourceDetail, SourceInfo } from '../../shared/api/project.ts';
import type { ViewQuery } from '../../shared/api/view.ts';
import { fileName } from '../../shared/config/describe.ts';
import type { YamlEdit } from '../../shared/config/edit.ts';
import type { SourceEntry } from '../../shared/config/model.ts';
import { sourceValue } from '../../shared/config/spell.ts';
import { call } from '../engine/call.ts';
import { desktop } from '../engine/desktop.ts';
import { pick, reopen } from '../opening/open.ts';
import { appendToConfig } from '../rules/additions.ts';
import { parsedBase } from '../store/parsed.ts';
import { changeProject, tellUndoable } from '../store/project.ts';
import { getState, requireWorkspace, setState } from '../store/store.ts';

function isNewEntry(pattern: string): boolean {
  return !parsedBase(getState()).config?.sources.some((source) => source.pattern === pattern);
}

/**
 * Adds `entries` to `source`, along with entries that repeat the folders under `paths` which are
 * named like `10_name`. It is all one history step.
 */
export async function addSources(paths: string[], entries: string[]): Promise<void> {
  const { track, fail } = getState();
  const workspace = requireWorkspace().id;
  try {
    const repeats = await track('Listing files', (options) =>
      call('folderRepeats', { workspace, paths }, options),
    );
    if (getState().workspace?.id !== workspace) return;
    const added = [
      ...entries.filter(isNewEntry),
      ...repeats.filter(({ pattern }) => isNewEntry(pattern)).map(sourceValue),
    ];
    if (added.length > 0) appendToConfig(['source'], ...added);
    else if (entries.length > 0) getState().tell('That is a source already.');
  } catch (error) {
    fail(error);
  }
}

export function setReading(path: string, reading: ReadingOptions) {
  return changeProject('Reading it again', (workspace, options) =>
    call('setReading', { workspace, path, reading }, options),
  );
}

/**
 * Turns a layout rule of a source off or on. The repeats that came from folders' names leave the
 * config with the rule `repeats`, and come back with it.
 */
export async function toggleLayoutRule(
  source: SourceInfo,
  { reading, layout }: SourceDetail,
  rule: LayoutRule,
): Promise<void> {
  const wasOn = isLayoutRuleOn(reading, rule);
  const without = wasOn
    ? [...(reading.without ?? []), rule]
    : reading.without?.filter((each) => each !== rule);
  const namedRepeats = source.folders.filter(({ name, repeat }) =>
    layout.repeats.some((each) => each.folder === name && each.repeat === repeat),
  );
  if (rule === 'repeats' && namedRepeats.length > 0)
    removeEntries(namedRepeats.map(({ entry }) => entry));
  // A chosen table or column would keep the rule `tables` in force.
  const clearedChoices = rule === 'tables' ? { tables: undefined, mediaColumn: undefined } : {};
  await setReading(source.path, {
    ...reading,
    ...clearedChoices,
    without: without?.length ? without : undefined,
  });
  if (rule === 'repeats' && !wasOn) await addSources([source.path], []);
}

export async function pickAndAdd(want: 'folder' | 'files' = 'folder'): Promise<void> {
  const { fail, tell } = getState();
  if (requireWorkspace().index)
    return tell('An index takes no other sources. Open its config to add one.');
  const paths = await pick({ title: 'Add a source', want: desktop ? want : 'files' });
  if (paths.length === 0) return;
  await call('areSources', { paths }).then(({ areSources, entries }) => {
    if (areSources) void addSources(paths, entries);
    else fail('A project, a config, an index or a script is no source. Open it instead.');
  }, fail);
}

/** Edits `source`. Quick changes with the same `typedIn` are undone as one. */
function changeEntries(edits: (entries: SourceEntry[]) => YamlEdit[], typedIn?: string): void {
  const { config } = parsedBase(getState());
  if (config) getState().edit('base', edits(config.sources), typedIn);
  else getState().fail('The config has an error. Mend it in the YAML tab first.');
}

/** Sets the repeat of the entries at these positions of `source`. */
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

/**
 * Sets the repeat of a folder, whose entry in `source` is at position `at` if it has one. Without a
 * repeat the entry is removed, and the folder takes its source's repeat again.
 */
export function setFolderRepeat(
  pattern: string,
  at: number | undefined,
  repeat: number | undefined,
): void {
  if (at === undefined) {
    const added = repeat === undefined ? [] : [sourceValue({ pattern, repeat, exclude: [] })];
    appendToConfig(['source'], ...added);
  } else if (repeat === undefined) {
    removeEntries([at]);
  } else {
    setRepeat([at], repeat);
  }
}

function removeEntries(positions: number[]): void {
  const lastFirst = [...positions].sort((a, b) => b - a);
  changeEntries(() => lastFirst.map((at) => ({ path: ['source', at], value: undefined })));
}

export function removeSource({ path, entries, folders }: SourceInfo): void {
  setState({ shownSource: undefined });
  removeEntries([...entries, ...folders.map(({ entry }) => entry)]);
  tellUndoable(`Removed ${fileName(path)}. Its files stay, and so do its edits.`);
}

export async function locateSource(from: string): Promise<void> {
  const isFile = /\.(zip|tar|t?gz|[ct]sv|jsonl?|parquet|xlsx)$/i.test(from);
  const [to] = await pick({
    title: `Where is ${fileName(from)} now?`,
    want: isFile ? 'file' : 'folder',
  });
  if (!to) return;
  const moved = await changeProject('Looking there', (workspace, options) =>
    call('relocate', { workspace, from, to }, options),
  );
  if (moved) await reopen();
}

export async function pickAndJoin(): Promise<void> {
  const [joining] = await pick({ title: 'Join a table', want: 'file' });
  if (joining) setState({ joining });
}

/** Narrows the views, and leaves Problems for the gallery, since Problems shows no rows. */
export function showRows(change: Partial<ViewQuery>): void {
  const { tab, narrow } = getState();
  narrow(change);
  if (tab === 'problems') setState({ tab: 'gallery' });
}

/** Excludes rows and restores them, through MD5 lists that rules of the config name. */
import type { RowChoice } from '../../shared/api/view.ts';
import type { YamlEdit } from '../../shared/config/edit.ts';
import type { Md5Rule } from '../../shared/config/model.ts';
import { PROJECT_LIST_PATH } from '../../shared/config/project-lists.ts';
import { InputError } from '../../shared/errors.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import { afterSelecting, moveCursorBy } from '../scrolling/selection.ts';
import { parsedBase } from '../store/parsed.ts';
import { syncWithProject, inTurn, tellUndoable } from '../store/project.ts';
import { getState, requireWorkspace, setState } from '../store/store.ts';
import { dropListed, listPathForConfig } from './additions.ts';

/** When more rows than this are excluded, the count of their copies would say little. */
const MAX_ROWS_TO_COUNT_COPIES = 1000;

function md5Rules(): Md5Rule[] {
  const { config } = parsedBase(getState());
  if (!config) throw new InputError('The config has an error. Mend it in the YAML tab first.');
  return config.md5Rules;
}

function dropsOneTextFile(rule: Md5Rule): boolean {
  return (
    rule.action === 'in' &&
    !rule.isValid &&
    rule.paths.length === 1 &&
    rule.paths[0].endsWith('.txt')
  );
}

async function exclude(workspace: string, rows: RowChoice): Promise<void> {
  const { track, tell } = getState();
  const rules = md5Rules();
  // A rule of this name that the user has turned into something else is left alone.
  const isUsable = (name: string) =>
    rules.every((rule) => rule.name !== name || (dropsOneTextFile(rule) && !rule.keywords));
  const name = ['excluded', 'excluded_2', 'excluded_3'].find(isUsable) ?? 'excluded_here';
  const extend = rules.find((rule) => rule.name === name)?.paths[0];
  const { path, added } = await track('Excluding', (options) =>
    call('writeList', { workspace, rows, name, extend }, options),
  );
  if (added === 0) return tell('That is excluded already.');
  dropListed({ name, path });
  const ids = 'ids' in rows && rows.ids.length <= MAX_ROWS_TO_COUNT_COPIES ? rows.ids : [];
  const copies = ids.length > 0 ? await call('countCopies', { workspace, ids }) : 0;
  const also = copies > 0 ? `, and with that ${plural(copies, 'exact copy', 'exact copies')}` : '';
  tellUndoable(`Excluded ${plural(added, 'file')}${also}.`);
}

/**
 * Takes the rows off every list that the window made. A list of the user's own is never changed.
 */
async function restore(workspace: string, rows: RowChoice): Promise<void> {
  const { track, tell, edit } = getState();
  const isWindowList = (rule: Md5Rule) =>
    dropsOneTextFile(rule) &&
    (PROJECT_LIST_PATH.test(rule.paths[0]) || rule.name.startsWith('excluded'));
  const paths = md5Rules().flatMap((rule) => (isWindowList(rule) ? rule.paths : []));
  const lists = await track('Restoring', (options) =>
    call('unlist', { workspace, rows, paths }, options),
  );
  const edits = md5Rules().flatMap((rule, at): YamlEdit[] => {
    const list = isWindowList(rule) ? lists[paths.indexOf(rule.paths[0])] : undefined;
    if (!list?.removed) return [];
    if (!list.path) return [{ path: ['filter', 'md5', at], value: undefined }];
    return [{ path: ['filter', 'md5', at, 'path'], value: listPathForConfig(list.path) }];
  });
  // The last goes first, so that a removal does not move the rules still to be edited.
  edit('base', edits.reverse());
  await syncWithProject(false);
  const [id, ...others] = 'ids' in rows ? rows.ids : [];
  const isOneRow = id !== undefined && others.length === 0;
  const row = isOneRow ? await call('row', { workspace, id }) : undefined;
  const removed = Math.max(0, ...lists.map((list) => list.removed));
  if (row && row.copies === 0)
    tell(`It is still left out. ${row.verdict.join('; ').replace(/^d/, 'D')}.`);
  else if (removed === 0) tell('Nothing here was excluded.');
  else tellUndoable(`Restored ${plural(removed, 'file')}.`);
}

export function cull(action: 'exclude' | 'restore', rows: RowChoice): void {
  const { id, index } = requireWorkspace();
  const { tell, fail } = getState();
  if (index) return tell('An index has no rules. Open its config or its data to exclude rows.');
  if ('ids' in rows && rows.ids.length === 0) return;
  const apply = action === 'exclude' ? exclude : restore;
  inTurn(() => apply(id, rows)).catch(fail);
}

export function restoreSelected(): void {
  afterSelecting(() => cull('restore', getState().chosenRows()));
}

/**
 * Excludes the selected rows, or with `onlyCurrent` just the one that the details show. From a
 * single row the cursor moves on, and it does so first, while that row is still in the view.
 */
export function excludeSelected(onlyCurrent = false): void {
  const { selection, current } = getState();
  const isOneRow = onlyCurrent || (selection !== 'all' && selection.size === 1);
  let rows: RowChoice = { ids: [] };
  afterSelecting(() => {
    const now = getState();
    rows = onlyCurrent && now.current ? { ids: [now.current.id] } : now.chosenRows();
    if (!isOneRow) setState({ selection: new Set() });
  });
  if (isOneRow && current && current.position >= 0 && !requireWorkspace().index) moveCursorBy(1);
  afterSelecting(() => cull('exclude', rows));
}

/** Rules that other views add to the config. */
import type { RowChoice } from '../../shared/api/view.ts';
import { appending, type Edit } from '../../shared/config/edit.ts';
import type { ColumnRule, YamlPath } from '../../shared/config/model.ts';
import { columnRuleValue, type YamlValue } from '../../shared/config/spell.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import { afterSelecting } from '../scrolling/selection.ts';
import { parsedBase } from '../store/parsed.ts';
import { undo } from '../store/project.ts';
import { getState, openWorkspace, setState } from '../store/store.ts';

/** Appends to a list of the base config, making the list if there is none. */
export function append(path: YamlPath, ...values: YamlValue[]): void {
  getState().edit('base', appending(getState().documents.base.text, path, values));
}

export function addColumnRules(rules: ColumnRule[]): void {
  append(['filter', 'column'], ...rules.map(columnRuleValue));
}

/** A project's own lists are named from its folder, unless the config is also a file of the user's. */
export function spellList(path: string): string {
  return getState().documents.base.file ? path : path.split(/[\\/]/).slice(-3).join('/');
}

/** Puts each list under the rule of its name, which drops what it lists. One undo takes all back. */
export function dropListed(...lists: { name: string; path: string; keywords?: string[] }[]): void {
  const rules = parsedBase(getState()).config?.md5Rules ?? [];
  const changes: Edit[] = [];
  const added: YamlValue[] = [];
  for (const { name, path, keywords } of lists) {
    const at = rules.findIndex((rule) => rule.name === name);
    const keys = { path: spellList(path), ...(keywords && { arrow_file_keyword: keywords }) };
    if (at < 0) added.push({ name, ...keys, type: 'list', action: 'in', is_valid: false });
    for (const [key, value] of at < 0 ? [] : Object.entries(keys))
      changes.push({ path: ['filter', 'md5', at, key], value });
  }
  getState().edit('base', [
    ...changes,
    ...appending(getState().documents.base.text, ['filter', 'md5'], added),
  ]);
}

async function exclude(rows: RowChoice): Promise<void> {
  const { track, tell } = getState();
  const rules = parsedBase(getState()).config?.md5Rules ?? [];
  // A rule of this name that the user has turned into something else is left alone.
  const isOurs = (name: string) =>
    rules.every(
      (rule) =>
        rule.name !== name ||
        (rule.action === 'in' &&
          !rule.isValid &&
          rule.paths.length === 1 &&
          !rule.keywords &&
          rule.paths[0].endsWith('.txt')),
    );
  const name = ['excluded', 'excluded_2', 'excluded_3'].find(isOurs) ?? 'excluded_here';
  const input = {
    workspace: openWorkspace().id,
    rows,
    name,
    extend: rules.find((rule) => rule.name === name)?.paths[0],
  };
  const { path, added } = await track('Listing MD5s', (options) =>
    call('writeList', input, options),
  );
  if (added === 0) return tell('These rows are excluded already.');
  dropListed({ name, path });
  tell(`Excluded ${plural(added, 'file')}.`, { label: 'Undo', run: undo });
}

export function excludeSelected(): void {
  afterSelecting(() => {
    const { chosenRows, fail, workspace } = getState();
    const rows = chosenRows();
    if (workspace?.index || ('ids' in rows && rows.ids.length === 0)) return;
    setState({ selection: new Set() });
    exclude(rows).catch(fail);
  });
}

/** Rules that other views add to the config. */
import { editsToAppend, type YamlEdit } from '../../shared/config/edit.ts';
import type { ColumnRule, YamlPath } from '../../shared/config/model.ts';
import { columnRuleValue, type YamlValue } from '../../shared/config/spell.ts';
import { parsedBase } from '../store/parsed.ts';
import { getState } from '../store/store.ts';

/** Appends to a list of the base config, making the list if there is none. */
export function appendToConfig(path: YamlPath, ...values: YamlValue[]): void {
  getState().edit('base', editsToAppend(getState().documents.base.text, path, values));
}

export function addColumnRules(rules: ColumnRule[]): void {
  appendToConfig(['filter', 'column'], ...rules.map(columnRuleValue));
}

/**
 * The path by which the config names one of the project's lists: relative to the project's folder,
 * or in full if the config is also a file of the user's.
 */
export function listPathForConfig(path: string): string {
  return getState().documents.base.file ? path : path.split(/[\\/]/).slice(-3).join('/');
}

/**
 * Drops the rows of each list through the MD5 rule of its name, which is added if there is none.
 * One undo takes it all back.
 */
export function dropListed(...lists: { name: string; path: string; keywords?: string[] }[]): void {
  const rules = parsedBase(getState()).config?.md5Rules ?? [];
  const changes: YamlEdit[] = [];
  const added: YamlValue[] = [];
  for (const { name, path, keywords } of lists) {
    const at = rules.findIndex((rule) => rule.name === name);
    const keys = {
      path: listPathForConfig(path),
      ...(keywords && { arrow_file_keyword: keywords }),
    };
    if (at < 0) {
      added.push({ name, ...keys, type: 'list', action: 'in', is_valid: false });
    } else {
      for (const [key, value] of Object.entries(keys))
        changes.push({ path: ['filter', 'md5', at, key], value });
    }
  }
  getState().edit('base', [
    ...changes,
    ...editsToAppend(getState().documents.base.text, ['filter', 'md5'], added),
  ]);
}

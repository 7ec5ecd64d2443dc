import type { CallInputs } from '../../shared/api/calls.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import { appendToConfig, dropListed, listPathForConfig } from '../rules/additions.ts';
import { parsedBase } from '../store/parsed.ts';
import { tellUndoable } from '../store/project.ts';
import { getState } from '../store/store.ts';

/** Turns a finding into a rule of the base config. Accepting it again replaces that rule's list. */
export async function accept(input: CallInputs['accept']): Promise<void> {
  const { track, tell, edit } = getState();
  const remedy = await track('Making a rule', (options) => call('accept', input, options));
  const name = input.check.replaceAll('-', '_');
  if (remedy.rule === 'dedup') {
    edit('base', [{ path: ['remove_md5_dup'], value: true }]);
    return tellUndoable('The config now keeps the first row of each file.');
  }
  if (remedy.files === 0) return tell('Every sample was spared, so no rule was added.');
  if (remedy.rule === 'drop') {
    const listsBySplit = remedy.scoped?.map(({ split, ...list }) => ({
      name: split === 'train' ? name : `${name}_in_${split}`,
      ...list,
    }));
    const lists = listsBySplit ?? [{ name, path: remedy.path }];
    dropListed(...lists);
    return tellUndoable(`A rule now drops ${plural(remedy.files, 'file')}.`);
  }
  const at =
    parsedBase(getState()).config?.md5Repeaters.findIndex((each) => each.name === name) ?? -1;
  if (at >= 0)
    edit('base', [
      { path: ['repeater', 'md5', at, 'path'], value: listPathForConfig(remedy.path) },
    ]);
  else
    appendToConfig(['repeater', 'md5'], {
      name,
      path: listPathForConfig(remedy.path),
      type: 'dict',
      plus: 0,
    });
  tellUndoable(`A rule now repeats ${plural(remedy.files, 'file')}.`);
}

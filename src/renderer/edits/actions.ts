import type { Inputs } from '../../shared/api/calls.ts';
import type { TableInfo } from '../../shared/api/dataset.ts';
import type { RowChoice } from '../../shared/api/view.ts';
import { isEditable, type Field } from '../../shared/features.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import { changeProject, undo } from '../store/project.ts';
import { getState } from '../store/store.ts';

/** False if it failed, which is told. */
export async function applyEdit(
  edit: Omit<Inputs['edit'], 'workspace' | 'apply'>,
): Promise<boolean> {
  const done = await changeProject('Editing', (workspace, options) =>
    call('edit', { ...edit, workspace, apply: true, addsClass: true }, options),
  );
  return done !== undefined;
}

export async function moveRows(rows: RowChoice, split: string): Promise<void> {
  const done = await changeProject('Moving', (workspace, options) =>
    call('move', { workspace, rows, split }, options),
  );
  if (!done) return;
  const { moved } = done.result;
  if (moved === 0) getState().tell(`These rows are in ${split} already.`);
  else getState().tell(`Moved ${plural(moved, 'row')} to ${split}.`, { label: 'Undo', run: undo });
}

/** The splits that there are, and the usual ones. */
export function splitChoices({ splits }: TableInfo): string[] {
  return [...new Set(['train', 'validation', 'test', ...splits.map(({ name }) => name)])];
}

/** Captions and labels, but not the columns that Quiver works out. */
export function editableFields({ fields, project }: TableInfo): Field[] {
  return fields.filter((field) => isEditable(field) && !project?.computed.includes(field.name));
}

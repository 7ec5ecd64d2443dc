/** Applies edits and moves to rows, and says which columns can be edited. */
import type { CallInputs } from '../../shared/api/calls.ts';
import type { RowsInfo } from '../../shared/api/dataset.ts';
import type { TextChange } from '../../shared/api/edits.ts';
import type { RowChoice } from '../../shared/api/view.ts';
import { usualCaptionName, isEditable, isText, type Field } from '../../shared/features.ts';
import { plural } from '../../shared/wording.ts';
import { call } from '../engine/call.ts';
import { changeProject, tellUndoable } from '../store/project.ts';
import type { EditScope } from '../store/session.ts';
import { getState, requireWorkspace, setState, type StoreState } from '../store/store.ts';

type EditRequest = Omit<CallInputs['edit'], 'workspace' | 'apply'>;

/** Applies an edit, and returns how many rows changed. A failure is shown, and gives undefined. */
export async function applyEdit(edit: EditRequest): Promise<number | undefined> {
  const done = await changeProject('Editing', (workspace, options) =>
    call('edit', { ...edit, workspace, apply: true, addsClass: true }, options),
  );
  return done?.result.count;
}

/**
 * Applies an edit and tells the user how many rows changed, since those may be out of sight.
 * Returns whether it succeeded.
 */
export async function applyAndTell(edit: EditRequest): Promise<boolean> {
  const count = await applyEdit(edit);
  if (count === 0) getState().tell('No row had to change.');
  else if (count) tellUndoable(`Changed ${plural(count, 'row')}.`);
  return count !== undefined;
}

/** Opens the dialog that edits many rows, with its fields filled in from `change`. */
export function openBulkEdit(scope: EditScope, change?: TextChange): void {
  setState({ dialog: 'edit', editing: { scope, change } });
}

/**
 * Returns the name of the column that Captions edits and whose tags are counted. If the data has no
 * captions yet, that is `text`, which the first typing creates.
 */
export function captionColumnOf(state: StoreState): string {
  const { fields } = requireWorkspace(state);
  const chosen = fields.find(({ name }) => name === state.captionColumn);
  return chosen?.name ?? usualCaptionName(fields);
}

/** Returns the columns that can be chosen as the caption column, with the usual one first. */
export function textColumns(state: StoreState): string[] {
  const usual = captionColumnOf({ ...state, captionColumn: undefined });
  const texts = editableFields(requireWorkspace(state)).filter(({ feature }) => isText(feature));
  return [...new Set([usual, ...texts.map(({ name }) => name)])];
}

export async function moveRows(rows: RowChoice, split: string): Promise<void> {
  const done = await changeProject('Moving', (workspace, options) =>
    call('move', { workspace, rows, split }, options),
  );
  if (!done) return;
  const { moved } = done.result;
  if (moved === 0) getState().tell(`These rows are in ${split} already.`);
  else tellUndoable(`Moved ${plural(moved, 'row')} to ${split}.`);
}

/**
 * Returns the splits to which rows can be moved: the usual three, and any others that the data has.
 */
export function splitChoices({ splits }: RowsInfo): string[] {
  return [...new Set(['train', 'validation', 'test', ...splits.map(({ name }) => name)])];
}

/** Returns the fields of captions and labels, without those that Quiver computes. */
export function editableFields({ fields, project }: RowsInfo): Field[] {
  return fields.filter((field) => isEditable(field) && !project?.computed.includes(field.name));
}

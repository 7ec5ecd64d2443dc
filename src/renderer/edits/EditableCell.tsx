/** Edits the cells of one row in the details. */
import type { ReactNode } from 'react';
import type { RowDetail, ShownCell } from '../../shared/api/view.ts';
import type { Field } from '../../shared/features.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { Notice } from '../controls/Notice.tsx';
import { call } from '../engine/call.ts';
import {
  isUnsaved,
  MAX_EDITED_LENGTH,
  saveDrafts,
  typeText,
  useDraft,
  type RowAtRevision,
} from '../store/drafts.ts';
import { changeProject } from '../store/project.ts';
import { useWorkspace } from '../store/store.ts';
import { applyEdit, editableFields } from './actions.ts';
import { AddClass } from './Additions.tsx';

interface Props {
  dated: RowAtRevision;
  field: Field;
  cell: ShownCell;
  children: ReactNode;
}

/** About this many characters fit on a line of the text box. */
const LINE_LENGTH = 48;

/** A text box for a cell. What is typed is saved when the box is left, in whatever way. */
function TextCell({ dated, field: { name }, cell }: Omit<Props, 'children'>) {
  const place = { id: dated.row.id, column: name, asCaption: false };
  const draft = useDraft(place, dated);
  const text = draft?.text ?? String(cell ?? '');
  const lines = text
    .split('\n')
    .reduce((sum, line) => sum + Math.ceil((line.length + 1) / LINE_LENGTH), 0);
  return (
    <>
      <textarea
        className="input text-cell"
        aria-label={name}
        aria-invalid={!!draft?.failure}
        data-undoes-project={isUnsaved(draft) ? undefined : ''}
        rows={Math.min(8, Math.max(2, lines))}
        value={text}
        onChange={({ target }) => typeText(place, target.value)}
        onBlur={() => void saveDrafts()}
        onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) => {
          if (key === 'Enter' && (ctrlKey || metaKey))
            currentTarget.closest<HTMLElement>('[role=dialog]')?.focus();
        }}
      />
      {draft?.failure && <Notice tone="error">This is not saved yet. {draft.failure}</Notice>}
    </>
  );
}

/** Shows a control that edits the cell, if it is a caption or a label, and otherwise `children`. */
export function EditableCell({ children, ...props }: Props) {
  const { dated, field, cell } = props;
  const { name, feature } = field;
  const isEditable = editableFields(useWorkspace()).includes(field);
  if (!isEditable || String(cell).length > MAX_EDITED_LENGTH) return children;
  if (feature.kind !== 'label') return <TextCell {...props} />;
  const set = (text: string) =>
    void applyEdit({ rows: { ids: [dated.row.id] }, column: name, change: { kind: 'set', text } });
  return (
    <div className="row wrap">
      <Select
        className="grow"
        label={name}
        value={feature.names[Number(cell ?? -1)] ?? ''}
        options={plainOptions(feature.names)}
        onChange={set}
      />
      <AddClass column={name} />
    </div>
  );
}

/** Says that a cell is edited. If its source has changed too, both are shown, to choose between. */
export function EditNote({
  row: { id, modelWritten },
  edit: { column, conflict },
}: {
  row: RowDetail;
  edit: NonNullable<RowDetail['edits']>[number];
}) {
  const settle = (keep: 'edit' | 'source') =>
    void changeProject('Editing', (workspace) =>
      call('settle', { workspace, rows: { ids: [id] }, column, keep }),
    );
  const model = modelWritten?.find((mark) => mark.column === column)?.model;
  if (!conflict)
    return (
      <p className="muted">
        {model === undefined ? 'Edited here.' : `Written by ${model}.`}{' '}
        {model !== undefined && (
          <>
            <button type="button" className="accent" onClick={() => settle('edit')}>
              Accept
            </button>
            {' · '}
          </>
        )}
        <button type="button" className="accent" onClick={() => settle('source')}>
          Revert
        </button>
      </p>
    );
  return (
    <Notice tone="warning">
      <div className="stack">
        <p>
          This has changed on disk too, where it is now{' '}
          {conflict.theirs === null ? 'empty.' : <q>{conflict.theirs}</q>}
        </p>
        <div className="row wrap">
          <button type="button" className="button small" onClick={() => settle('edit')}>
            Keep my edit
          </button>
          <button type="button" className="button small" onClick={() => settle('source')}>
            Take the file’s
          </button>
        </div>
      </div>
    </Notice>
  );
}

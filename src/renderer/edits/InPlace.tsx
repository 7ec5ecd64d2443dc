import { Pencil } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { RowDetail, Shown } from '../../shared/api/view.ts';
import type { Field } from '../../shared/features.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { Notice } from '../controls/Notice.tsx';
import { call } from '../engine/call.ts';
import { changeProject } from '../store/project.ts';
import { useWorkspace } from '../store/store.ts';
import { AddClass } from './Additions.tsx';
import { applyEdit, editableFields } from './actions.ts';

/** A longer text may have been cut short for display, and saving that would lose its end. */
const MAX_LENGTH = 100_000;

interface Props {
  id: number;
  field: Field;
  cell: Shown;
  children: ReactNode;
}

/** Shows `children`, with a way to edit the cell if it is a caption or a label. */
export function InPlace({ id, field, cell, children }: Props) {
  const [draft, setDraft] = useState<string>();
  const workspace = useWorkspace();
  const { name, feature } = field;
  if (!editableFields(workspace).includes(field) || String(cell).length > MAX_LENGTH)
    return children;
  const set = (text: string) =>
    void applyEdit({ rows: { ids: [id] }, column: name, change: { kind: 'set', text } }).then(
      (isDone) => isDone && setDraft(undefined),
    );
  if (feature.kind === 'label')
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
  if (draft === undefined) {
    return (
      <div className="row">
        <div className="grow">{children}</div>
        <IconButton
          label={`Edit ${name}`}
          icon={Pencil}
          onClick={() => setDraft(String(cell ?? ''))}
        />
      </div>
    );
  }
  return (
    <div className="stack">
      <textarea
        className="input"
        aria-label={name}
        rows={4}
        autoFocus
        value={draft}
        onChange={({ target }) => setDraft(target.value)}
      />
      <div className="row">
        <button type="button" className="button small primary" onClick={() => set(draft)}>
          Apply
        </button>
        <button type="button" className="button small" onClick={() => setDraft(undefined)}>
          Cancel
        </button>
      </div>
    </div>
  );
}

/** Says that a cell is edited. If its source has changed too, both are shown, to choose between. */
export function EditNote({
  id,
  edit: { column, conflict },
}: {
  id: number;
  edit: NonNullable<RowDetail['edits']>[number];
}) {
  const settle = (keep: 'edit' | 'source') => () =>
    void changeProject('Editing', (workspace) =>
      call('settle', { workspace, rows: { ids: [id] }, column, keep }),
    );
  if (!conflict)
    return (
      <p className="muted">
        Edited here.{' '}
        <button type="button" className="accent" onClick={settle('source')}>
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
          <button type="button" className="button small" onClick={settle('edit')}>
            Keep my edit
          </button>
          <button type="button" className="button small" onClick={settle('source')}>
            Take the file’s
          </button>
        </div>
      </div>
    </Notice>
  );
}

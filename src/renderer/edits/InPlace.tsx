import { Pencil } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Shown } from '../../shared/api/view.ts';
import { isEditable, type Field } from '../../shared/features.ts';
import { plainOptions, Select } from '../controls/Choice.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { applyEdit } from './actions.ts';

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
  const { name, feature } = field;
  if (!isEditable(field) || String(cell).length > MAX_LENGTH) return children;
  const set = (text: string) =>
    void applyEdit({ rows: { ids: [id] }, column: name, change: { kind: 'set', text } }).then(() =>
      setDraft(undefined),
    );
  if (feature.kind === 'label')
    return (
      <Select
        label={name}
        value={feature.names[Number(cell ?? -1)] ?? ''}
        options={plainOptions(feature.names)}
        onChange={set}
      />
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

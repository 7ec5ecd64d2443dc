import { useState } from 'react';
import type { Change } from '../../shared/api/edits.ts';
import { captionColumn } from '../../shared/features.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { plainOptions, SelectField } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { useCall } from '../engine/queries.ts';
import { closeDialog, getState, useWorkspace } from '../store/store.ts';
import { applyEdit, editableFields } from './actions.ts';
import './edits.css';

const KINDS = [
  ['replace', 'Find and replace'],
  ['prefix', 'Add a prefix'],
  ['set', 'Set to'],
] as const;

export function BulkEdit() {
  const { id: workspace, fields } = useWorkspace();
  const editable = editableFields(useWorkspace());
  const [rows] = useState(getState().chosenRows);
  const [column, setColumn] = useState((fields[captionColumn(fields)] ?? editable[0]).name);
  const [kind, setKind] = useState<Change['kind']>('replace');
  const [find, setFind] = useState('');
  const [text, setText] = useState('');
  const feature = editable.find(({ name }) => name === column)?.feature;
  const classes = feature?.kind === 'label' ? feature.names : undefined;
  const change: Change = classes
    ? { kind: 'set', text }
    : kind === 'replace'
      ? { kind, find, text }
      : { kind, text };
  const isReady = classes ? text.trim() !== '' : kind !== 'replace' || find !== '';
  const { data, error, isFetching } = useCall(
    'edit',
    { workspace, rows, column, change, apply: false, addsClass: true },
    isReady,
  );
  const preview = isReady && !error ? data : undefined;
  return (
    <Dialog
      title="Edit the selected rows"
      size="wide"
      onClose={closeDialog}
      onSubmit={() =>
        void applyEdit({ rows, column, change }).then((isDone) => isDone && closeDialog())
      }
      actions={
        <button className="button primary" disabled={!preview?.count || isFetching}>
          Change {plural(preview?.count ?? 0, 'row')}
        </button>
      }
    >
      <div className="row">
        <SelectField
          label="Column"
          value={column}
          options={plainOptions(editable.map(({ name }) => name))}
          onChange={setColumn}
        />
        {classes ? (
          <>
            <TextField
              label="Class"
              list="classes"
              placeholder="one that exists, or a new one"
              value={text}
              onChange={setText}
            />
            <datalist id="classes">
              {classes.map((name) => (
                <option key={name} value={name} />
              ))}
            </datalist>
          </>
        ) : (
          <>
            <SelectField label="Change" value={kind} options={KINDS} onChange={setKind} />
            {kind === 'replace' && <TextField label="Find" value={find} onChange={setFind} />}
            <TextField
              label={kind === 'replace' ? 'Replace with' : 'Text'}
              value={text}
              onChange={setText}
            />
          </>
        )}
      </div>
      {error && <Notice tone="error">{error.message}</Notice>}
      <table className="table edit-preview" aria-label="Preview">
        <thead>
          <tr>
            <th>Row</th>
            <th>Before</th>
            <th>After</th>
          </tr>
        </thead>
        <tbody>
          {preview?.examples.map(({ id, number, before, after }) => (
            <tr key={id}>
              <td className="muted">{formatCount(number ?? id)}</td>
              <td className="muted">{before}</td>
              <td>{after}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {!preview?.count && <p className="muted">No row would change.</p>}
    </Dialog>
  );
}

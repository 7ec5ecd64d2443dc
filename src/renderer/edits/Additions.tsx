/** Buttons that add a column to the data, or a class to a column of labels. */
import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { SelectField } from '../controls/Choice.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { call } from '../engine/call.ts';
import { changeProject } from '../store/project.ts';

const COLUMN_KINDS = [
  ['text', 'Text'],
  ['classes', 'Classes'],
] as const;

interface Props {
  title: string;
  children?: ReactNode;
  add(workspace: string, name: string): Promise<void>;
}

/** A button that asks for a name in a dialog. `children` are further fields of that dialog. */
function AddButton({ title, children, add }: Props) {
  // Undefined while the dialog is closed.
  const [name, setName] = useState<string>();
  const close = () => setName(undefined);
  async function submit(typed: string) {
    if (await changeProject('Adding', (workspace) => add(workspace, typed))) close();
  }
  return (
    <>
      <button type="button" className="button small" onClick={() => setName('')}>
        <Plus /> {title}…
      </button>
      {name !== undefined && (
        <Dialog
          title={title}
          onClose={close}
          onSubmit={() => void submit(name)}
          actions={
            <button className="button primary" disabled={!name.trim()}>
              Add
            </button>
          }
        >
          <div className="row">
            <TextField autoFocus label="Name" value={name} onChange={setName} />
            {children}
          </div>
        </Dialog>
      )}
    </>
  );
}

export function AddColumn() {
  const [holds, setHolds] = useState<'text' | 'classes'>('text');
  return (
    <AddButton
      title="Add a column"
      add={(workspace, name) => call('addColumn', { workspace, name, holds })}
    >
      <SelectField label="It holds" value={holds} options={COLUMN_KINDS} onChange={setHolds} />
    </AddButton>
  );
}

export function AddClass({ column }: { column: string }) {
  return (
    <AddButton
      title="Add a class"
      add={(workspace, name) => call('addClass', { workspace, column, name })}
    />
  );
}

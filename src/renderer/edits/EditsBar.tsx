import { Redo2, Undo2 } from 'lucide-react';
import { useState } from 'react';
import { plural } from '../../shared/wording.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { PathField } from '../controls/PathField.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { useRun } from '../export/use-run.tsx';
import { open } from '../opening/open.ts';
import { closeDialog, setState, useWorkspace } from '../store/store.ts';
import { travelEdits } from './actions.ts';
import './edits.css';

export function EditsBar() {
  const { data } = useCall('edits', { workspace: useWorkspace().id });
  if (!data?.canUndo && !data?.canRedo) return null;
  return (
    <section className="edits-bar row" aria-label="Edits">
      <strong>{plural(data.cells, 'unsaved edit')}</strong>
      <span className="muted grow clip">Rules and search see them once saved.</span>
      <IconButton
        label="Undo edit"
        icon={Undo2}
        disabled={!data.canUndo}
        onClick={() => travelEdits('undo')}
      />
      <IconButton
        label="Redo edit"
        icon={Redo2}
        disabled={!data.canRedo}
        onClick={() => travelEdits('redo')}
      />
      <button
        className="button small"
        disabled={!data.canUndo}
        onClick={() => setState({ dialog: 'saveEdits' })}
      >
        Save as a new dataset…
      </button>
    </section>
  );
}

export function SaveEdits() {
  const { id: workspace, folder } = useWorkspace();
  const [target, setTarget] = useState(`${folder}-edited`);
  const { isRunning, status, start } = useRun<void>('Saving');
  const save = () =>
    start((options) =>
      call('saveEdits', { workspace, target }, options).then(() => open({ paths: [target] })),
    );
  return (
    <Dialog
      title="Save as a new dataset"
      onClose={closeDialog}
      onSubmit={() => void save()}
      actions={
        <button className="button primary" disabled={isRunning || !target}>
          Save
        </button>
      }
    >
      {status}
      <p className="muted">
        Every row is copied, with your edits. The open dataset stays as it is.
      </p>
      <div className="row">
        <PathField label="Folder" want="folder" value={target} onChange={setTarget} />
      </div>
    </Dialog>
  );
}

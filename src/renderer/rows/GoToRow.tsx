import { useState } from 'react';
import { messageOf } from '../../shared/errors.ts';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { TextField } from '../controls/TextInput.tsx';
import { call } from '../engine/call.ts';
import { moveTo } from '../scrolling/selection.ts';
import { getState, openWorkspace, setState } from '../store/store.ts';

export function GoToRow() {
  const [text, setText] = useState('');
  const [failure, setFailure] = useState('');
  const digits = text.replace(/[,\s]/g, '');
  async function go() {
    const { settled, query, tab } = getState();
    const id = Number(digits);
    const position = await call('find', {
      workspace: openWorkspace().id,
      query: settled?.query ?? query,
      id,
    });
    if (position < 0)
      return setFailure(`Row ${text} is not among the rows shown. Rows are numbered from 0.`);
    setState({ dialog: undefined, tab: tab === 'gallery' ? tab : 'rows' });
    await moveTo(position, {}, id);
  }
  return (
    <Dialog
      title="Go to row"
      size="small"
      onClose={() => setState({ dialog: undefined })}
      onSubmit={() => void go().catch((error: unknown) => setFailure(messageOf(error)))}
      actions={
        <button className="button primary" disabled={!/^\d{1,12}$/.test(digits)}>
          Go
        </button>
      }
    >
      <TextField label="Row number" autoFocus inputMode="numeric" value={text} onChange={setText} />
      {failure && <Notice tone="error">{failure}</Notice>}
    </Dialog>
  );
}

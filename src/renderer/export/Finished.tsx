import type { ReactNode } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { closeDialog } from '../store/store.ts';

/** The dialog that takes an export form's place once the export is done. */
export function Finished({ title, children }: { title: string; children: ReactNode }) {
  const done = (
    <button type="button" className="button primary" onClick={closeDialog}>
      Done
    </button>
  );
  return (
    <Dialog title={title} size="wide" onClose={closeDialog} actions={done}>
      {children}
    </Dialog>
  );
}

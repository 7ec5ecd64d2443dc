import type { ReactNode } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { closeDialog } from '../store/store.ts';

interface Props {
  title?: string;
  /** The choice among the kinds of export. */
  tools: ReactNode;
  /** The label of the button that starts the export. */
  action?: string;
  isDisabled: boolean;
  /** Why the export would be refused. This is shown beside the button, and disables it. */
  refusal?: string;
  onSubmit(): void;
  children: ReactNode;
}

/** The dialog around the fields of every kind of export. */
export function ExportForm({
  title = 'Export',
  action = 'Export',
  isDisabled,
  refusal,
  ...rest
}: Props) {
  const button = (
    <>
      {refusal && <Notice tone="error">{refusal}</Notice>}
      <button className="button primary" disabled={isDisabled || !!refusal}>
        {action}
      </button>
    </>
  );
  return <Dialog title={title} size="wide" onClose={closeDialog} actions={button} {...rest} />;
}

import type { ReactNode } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { closeDialog } from '../store/store.ts';

interface Props {
  title?: string;
  /** The choice among the kinds of export. */
  tools: ReactNode;
  /** What its button says. */
  action?: string;
  isDisabled: boolean;
  onSubmit(): void;
  children: ReactNode;
}

/** The frame that every kind of export has. */
export function ExportForm({ title = 'Export', action = 'Export', isDisabled, ...rest }: Props) {
  const button = (
    <button className="button primary" disabled={isDisabled}>
      {action}
    </button>
  );
  return <Dialog title={title} size="wide" onClose={closeDialog} actions={button} {...rest} />;
}

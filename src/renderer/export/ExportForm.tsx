import type { ReactNode } from 'react';
import { Dialog } from '../controls/Dialog.tsx';
import { Notice } from '../controls/Notice.tsx';
import { closeDialog } from '../store/store.ts';

interface Props {
  title?: string;
  /** The choice among the kinds of export. */
  tools: ReactNode;
  /** What its button says. */
  action?: string;
  isDisabled: boolean;
  /** Why it would be refused. It stands beside the button, which it turns off. */
  refusal?: string;
  onSubmit(): void;
  children: ReactNode;
}

/** The frame that every kind of export has. */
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

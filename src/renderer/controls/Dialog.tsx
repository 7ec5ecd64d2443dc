import * as Radix from '@radix-ui/react-dialog';
import { X } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { IconButton } from './IconButton.tsx';

interface Props {
  title: string;
  size?: 'small' | 'wide' | 'full';
  /** Beside the title. */
  tools?: ReactNode;
  /** Beside Cancel. A plain button among them submits. */
  actions?: ReactNode;
  /** Gives the focus to the dialog as a whole, for keys of its own, and not to its first button. */
  focusesItself?: boolean;
  children: ReactNode;
  onClose(): void;
  onSubmit?(): void;
  onKeyDown?(event: KeyboardEvent): void;
}

/** Gives the focus back, or to the view if what had it is gone, so that the keys go on working. */
function returnFocus(opener: Element | null): void {
  if (document.activeElement !== document.body) return;
  const isThere = opener?.isConnected && opener !== document.body;
  const wanted = isThere ? opener : document.querySelector('.caption-box textarea, .gallery');
  if (wanted instanceof HTMLElement) wanted.focus({ preventScroll: true });
}

export function Dialog({
  title,
  size,
  tools,
  actions,
  focusesItself,
  children,
  onClose,
  onSubmit,
  onKeyDown,
}: Props) {
  const [opener] = useState(document.activeElement);
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="overlay">
          <Radix.Content
            className={`dialog ${size ?? ''}`}
            aria-describedby={undefined}
            onKeyDown={onKeyDown}
            onCloseAutoFocus={() => returnFocus(opener)}
            onOpenAutoFocus={(event) => {
              if (!focusesItself || !(event.target instanceof HTMLElement)) return;
              event.preventDefault();
              event.target.focus();
            }}
          >
            <header className="row">
              <Radix.Title className="grow clip">{title}</Radix.Title>
              {tools}
              <IconButton label="Close" icon={X} onClick={onClose} />
            </header>
            <form
              onSubmit={(event) => {
                event.preventDefault();
                event.stopPropagation();
                onSubmit?.();
              }}
            >
              <div className="dialog-body">{children}</div>
              {actions && (
                <footer className="row">
                  {onSubmit && (
                    <button type="button" className="button" onClick={onClose}>
                      Cancel
                    </button>
                  )}
                  {actions}
                </footer>
              )}
            </form>
          </Radix.Content>
        </Radix.Overlay>
      </Radix.Portal>
    </Radix.Root>
  );
}

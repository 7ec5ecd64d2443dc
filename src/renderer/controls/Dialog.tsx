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

/** Unless a field has taken the focus. The first button, which would get it, may be Close or another tab. */
function focusItself(event: Event): void {
  event.preventDefault();
  if (event.target instanceof HTMLElement) event.target.focus();
}

export function Dialog({
  title,
  size,
  tools,
  actions,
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
            onOpenAutoFocus={focusItself}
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

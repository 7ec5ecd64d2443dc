import * as Radix from '@radix-ui/react-dialog';
import { X } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { IconButton } from './IconButton.tsx';

interface Props {
  title: string;
  size?: 'small' | 'wide' | 'full';
  /** Controls that stand beside the title. */
  tools?: ReactNode;
  /** The buttons of the footer. One without `type="button"` submits the form. */
  actions?: ReactNode;
  children: ReactNode;
  onClose(): void;
  /** A dialog that has this also gets a Cancel button. */
  onSubmit?(): void;
  onKeyDown?(event: KeyboardEvent): void;
}

/**
 * Gives the focus back to the element that opened the dialog. If that is gone, the view gets it, so
 * that its keys go on working.
 */
function returnFocus(opener: Element | null): void {
  if (document.activeElement !== document.body) return;
  const isOpenerPresent = opener?.isConnected && opener !== document.body;
  const wanted = isOpenerPresent
    ? opener
    : document.querySelector('.caption-box textarea, .gallery');
  if (wanted instanceof HTMLElement) wanted.focus({ preventScroll: true });
}

/**
 * Focuses the dialog itself. Radix would focus the first button, which may be Close or another tab.
 * This is not called if a field has already taken the focus.
 */
function focusItself(event: Event): void {
  event.preventDefault();
  if (event.target instanceof HTMLElement) event.target.focus();
}

/** A modal dialog, whose body and footer are one form. */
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

import { CircleAlert, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { reopen } from '../opening/open.ts';
import { Message } from './Message.tsx';

/** What a view shows in place of its contents. */
export function Placeholder({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
}) {
  return (
    <div className="placeholder">
      <Icon />
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Loading({ label = 'Loading' }: { label?: string }) {
  return (
    <div className="placeholder" role="status">
      <LoaderCircle className="spin" />
      {label}…
    </div>
  );
}

export function Failure({ message }: { message: string }) {
  return (
    <Placeholder icon={CircleAlert} title="This cannot be shown">
      <p role="alert">
        <Message text={message} />
      </p>
      <button type="button" className="button" onClick={() => void reopen()}>
        Open the dataset again
      </button>
    </Placeholder>
  );
}

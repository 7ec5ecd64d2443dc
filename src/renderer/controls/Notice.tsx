import { CircleAlert, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { Message } from './Message.tsx';

const ICONS = { error: CircleAlert, warning: TriangleAlert, note: Info };

/** A boxed error, warning or note. A plain string is taken for a `Message` from the engine. */
export function Notice({ tone, children }: { tone: keyof typeof ICONS; children: ReactNode }) {
  const Icon = ICONS[tone];
  return (
    <div className={`notice ${tone}`} role={tone === 'error' ? 'alert' : undefined}>
      <Icon />
      <div className="grow">
        {typeof children === 'string' ? <Message text={children} /> : children}
      </div>
    </div>
  );
}

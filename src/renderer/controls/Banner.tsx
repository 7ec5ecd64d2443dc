/** A line above the views, and the buttons in it. */
import type { ReactNode } from 'react';

export function Banner({
  label,
  isWarning,
  children,
}: {
  label: string;
  isWarning?: boolean;
  children: ReactNode;
}) {
  return (
    <section
      className={isWarning ? 'project-notice row warning' : 'project-notice row'}
      aria-label={label}
    >
      {children}
    </section>
  );
}

export function BannerAction({ onClick, children }: { onClick(): unknown; children: ReactNode }) {
  return (
    <button className="button small" onClick={() => void onClick()}>
      {children}
    </button>
  );
}

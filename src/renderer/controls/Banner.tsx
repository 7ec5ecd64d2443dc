import type { ReactNode } from 'react';

/** A line above the views that tells of something in the project, such as unsaved text. */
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

/** A button in a `Banner`. */
export function BannerAction({ onClick, children }: { onClick(): unknown; children: ReactNode }) {
  return (
    <button className="button small" onClick={() => void onClick()}>
      {children}
    </button>
  );
}

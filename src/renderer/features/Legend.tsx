import './features.css';

/** A line of text above a chart, with the key to the colours of kept and dropped rows. */
export function Legend({ children }: { children: string }) {
  return (
    <p className="legend row muted">
      <span className="grow clip">{children}</span>
      <i className="swatch kept" /> kept <i className="swatch" /> dropped
    </p>
  );
}

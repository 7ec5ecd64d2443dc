import './scrolling.css';

/** Stands in for the scroll bar of a list that is too long for the browser's. See window.ts. */
export function PositionBar({
  line,
  count,
  onChange,
}: {
  line: number;
  count: number;
  onChange(line: number): void;
}) {
  return (
    <div className="position-bar">
      <input
        type="range"
        aria-label="Position"
        min={0}
        max={count - 1}
        value={line}
        onChange={(event) => onChange(event.target.valueAsNumber)}
      />
    </div>
  );
}

/** A list of things with their counts, as bars. */
import type { ViewFilter } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';
import { barSize } from './Histogram.tsx';

interface CountBar {
  label: string;
  shown: number;
  /** Absent where the kept rows were not counted apart. */
  kept?: number;
  /** What a click on it narrows the views to. */
  filters: ViewFilter[];
}

export function CountBars({ bars }: { bars: CountBar[] }) {
  const active = useStore((state) => state.query.filters);
  const narrow = useStore((state) => state.narrow);
  const highestCount = Math.max(...bars.map(({ shown }) => shown));
  const isSet = (filter: ViewFilter) =>
    active.some((each) => JSON.stringify(each) === JSON.stringify(filter));
  return bars.map(({ label, shown, kept, filters }, i) => {
    const isActive = filters.every(isSet);
    const others = active.filter((each) => filters.every(({ column }) => column !== each.column));
    return (
      <button
        key={i}
        className="class-bar"
        aria-pressed={isActive}
        title={kept === undefined ? label : `${label}: ${formatCount(kept)} kept`}
        onClick={() => narrow({ filters: isActive ? others : [...others, ...filters] })}
      >
        <span className="clip">{label || '(empty)'}</span>
        <span className="track">
          <i
            className={kept === undefined ? 'whole' : undefined}
            style={{ width: barSize(shown, highestCount) }}
          />
          {kept !== undefined && (
            <i className="kept" style={{ width: barSize(kept, highestCount) }} />
          )}
        </span>
        <span className="figure muted">{formatCount(shown)}</span>
      </button>
    );
  });
}

import { useState } from 'react';
import type { Bin } from '../../shared/api/charts.ts';
import type { Filter } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';
import { barSize, type ChartProps } from './Histogram.tsx';

const FIRST_SHOWN = 8;

/** Stands where the bars of this many classes will be. */
export function ClassBarsRoom({ classes }: { classes: number }) {
  const lines = Math.min(classes, FIRST_SHOWN + 1);
  return <div style={{ height: `calc(${lines} * var(--class-bar-height))` }} />;
}

export function ClassBars({ field: { name: column }, distribution: { of, bins } }: ChartProps) {
  const active = useStore(({ query }) =>
    JSON.stringify(query.filters.find((each) => each.column === column)),
  );
  const setFilter = useStore((state) => state.setFilter);
  const [showsAll, setShowsAll] = useState(false);
  const ranked = [...bins].sort((a, b) => b.shown - a.shown);
  const filterOf = ({ label = '', from }: Bin): Filter =>
    of === 'texts'
      ? { kind: 'equals', column, text: label }
      : { kind: 'range', column, min: from, max: from };
  return (
    <div>
      {ranked.slice(0, showsAll ? undefined : FIRST_SHOWN).map((bin) => {
        const isActive = active === JSON.stringify(filterOf(bin));
        return (
          <button
            key={bin.from}
            className="class-bar"
            aria-pressed={isActive}
            title={`${formatCount(bin.kept)} kept`}
            onClick={() => setFilter(column, isActive ? undefined : filterOf(bin))}
          >
            <span className="clip">{bin.label || '(empty)'}</span>
            <span className="track">
              <i style={{ width: barSize(bin.shown, ranked[0].shown) }} />
              <i className="kept" style={{ width: barSize(bin.kept, ranked[0].shown) }} />
            </span>
            <span className="figure muted">{formatCount(bin.shown)}</span>
          </button>
        );
      })}
      {!showsAll && bins.length > FIRST_SHOWN && (
        <button className="button quiet small" onClick={() => setShowsAll(true)}>
          Show all {formatCount(bins.length)}
        </button>
      )}
    </div>
  );
}

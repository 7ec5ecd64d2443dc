import { useState } from 'react';
import type { HistogramBin } from '../../shared/api/charts.ts';
import type { ViewFilter } from '../../shared/api/view.ts';
import { formatCount } from '../../shared/wording.ts';
import { CountBars } from './CountBars.tsx';
import type { ChartProps } from './Histogram.tsx';

const FIRST_SHOWN = 8;

/** Reserves the room that the bars of this many classes will take, so that nothing moves later. */
export function ClassBarsPlaceholder({ classes }: { classes: number }) {
  const lines = Math.min(classes, FIRST_SHOWN + 1);
  return <div style={{ height: `calc(${lines} * var(--class-bar-height))` }} />;
}

/** A bar for each class or distinct text of a column, the commonest first. */
export function ClassBars({ field: { name: column }, distribution: { of, bins } }: ChartProps) {
  const [showsAll, setShowsAll] = useState(false);
  const ranked = [...bins].sort((a, b) => b.shown - a.shown);
  const filterOf = ({ label = '', from }: HistogramBin): ViewFilter =>
    of === 'texts'
      ? { kind: 'equals', column, text: label }
      : { kind: 'range', column, min: from, max: from };
  return (
    <div>
      <CountBars
        bars={ranked
          .slice(0, showsAll ? undefined : FIRST_SHOWN)
          .map((bin) => ({ ...bin, label: bin.label ?? '', filters: [filterOf(bin)] }))}
      />
      {!showsAll && bins.length > FIRST_SHOWN && (
        <button className="button quiet small" onClick={() => setShowsAll(true)}>
          Show all {formatCount(bins.length)}
        </button>
      )}
    </div>
  );
}

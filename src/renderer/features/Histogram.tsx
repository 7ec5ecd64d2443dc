/** The histogram of a column's numbers or lengths. Dragging across it filters every view. */
import { useState, type KeyboardEvent, type PointerEvent } from 'react';
import type { HistogramBin, Distribution } from '../../shared/api/charts.ts';
import { clamp } from '../../shared/crops.ts';
import type { Field } from '../../shared/features.ts';
import { formatCount, formatNumber } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';

export interface ChartProps {
  field: Field;
  distribution: Distribution;
}

/** Returns a bar's length in CSS. A bar with any rows at all stays visible. */
export function barSize(count: number, highestCount: number): string {
  return count > 0 ? `max(2px, ${(count / highestCount) * 100}%)` : '0';
}

function describeBin({ from, to, shown, kept }: HistogramBin): string {
  return `${formatNumber(from)} to under ${formatNumber(to)}: ${formatCount(shown)} rows, ${formatCount(kept)} kept`;
}

/** The bins that are being chosen, from the one where the drag began to the one where it is now. */
interface Brush {
  anchor: number;
  end: number;
}

function endsOf({ anchor, end }: Brush) {
  return { low: Math.min(anchor, end), high: Math.max(anchor, end) };
}

function Axis({ bins }: { bins: HistogramBin[] }) {
  const first = bins[0];
  const last = bins[bins.length - 1];
  const middle = Math.floor(bins.length / 2);
  // A last bin that is wider than the others holds the outliers.
  const isOpenEnded = last.to - last.from > (first.to - first.from) * 1.5;
  return (
    <div className="axis">
      <span>{formatNumber(first.from)}</span>
      {bins.length > 3 && (
        <span style={{ left: `${(middle / bins.length) * 100}%` }}>
          {formatNumber(bins[middle].from)}
        </span>
      )}
      <span>{isOpenEnded ? `≥ ${formatNumber(last.from)}` : formatNumber(last.to)}</span>
    </div>
  );
}

export function Histogram({ field: { name: column }, distribution: { of, bins } }: ChartProps) {
  const filter = useStore(({ query }) => query.filters.find((each) => each.column === column));
  const setFilter = useStore((state) => state.setFilter);
  const [brush, setBrush] = useState<Brush>();
  const highestCount = Math.max(1, ...bins.map(({ shown }) => shown));
  const last = bins.length - 1;
  const { min = -Infinity, max = Infinity } =
    filter?.kind === 'range' || filter?.kind === 'length' ? filter : {};
  function isChosen(bin: HistogramBin, i: number): boolean {
    if (!brush) return bin.to > min && bin.from < max;
    const { low, high } = endsOf(brush);
    return i >= low && i <= high;
  }

  /** A brush that reaches an end of the chart leaves that side open, as a rule would. */
  function applyBrush(chosen: Brush | undefined) {
    setBrush(undefined);
    if (!chosen) return;
    const { low, high } = endsOf(chosen);
    if (low === 0 && high === last) return setFilter(column, undefined);
    setFilter(column, {
      kind: of === 'lengths' ? 'length' : 'range',
      column,
      min: low > 0 ? bins[low].from : undefined,
      max: high < last ? bins[high].to : undefined,
      open: true,
    });
  }
  function binUnder({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return clamp(Math.floor(((clientX - left) / width) * bins.length), 0, last);
  }
  function onKeyDown({ key, shiftKey }: KeyboardEvent) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (direction) {
      const end = clamp((brush?.end ?? -1) + direction, 0, last);
      setBrush({ anchor: shiftKey && brush ? brush.anchor : end, end });
    } else if (key === 'Enter') {
      applyBrush(brush);
    } else if (key === 'Escape') {
      applyBrush({ anchor: 0, end: last });
    }
  }

  return (
    <div className="histogram">
      <div
        className="histogram-bars"
        role="group"
        aria-label={`Histogram of ${column}. Choose bars with the arrow keys and Shift, then press Enter.`}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onBlur={() => setBrush(undefined)}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          setBrush({ anchor: binUnder(event), end: binUnder(event) });
        }}
        onPointerMove={(event) =>
          brush && event.buttons === 1 && setBrush({ ...brush, end: binUnder(event) })
        }
        // React may not have drawn the last move yet, so the end is taken from the release itself.
        onPointerUp={(event) => applyBrush(brush && { ...brush, end: binUnder(event) })}
      >
        {bins.map((bin, i) => (
          <div
            key={i}
            className={(brush ?? filter) && !isChosen(bin, i) ? 'faded' : undefined}
            title={describeBin(bin)}
          >
            <i style={{ height: barSize(bin.shown, highestCount) }} />
            <i className="kept" style={{ height: barSize(bin.kept, highestCount) }} />
          </div>
        ))}
      </div>
      <Axis bins={bins} />
    </div>
  );
}

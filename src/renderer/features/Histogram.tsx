import { useState, type KeyboardEvent, type PointerEvent } from 'react';
import type { Bin, Distribution } from '../../shared/api/charts.ts';
import type { Field } from '../../shared/features.ts';
import { formatCount, formatNumber } from '../../shared/wording.ts';
import { useStore } from '../store/store.ts';

export interface ChartProps {
  field: Field;
  distribution: Distribution;
}

/** A bar with any rows at all stays visible. */
export function barSize(count: number, most: number): string {
  return count > 0 ? `max(2px, ${(count / most) * 100}%)` : '0';
}

function describeBin({ from, to, shown, kept }: Bin): string {
  return `${formatNumber(from)} to under ${formatNumber(to)}: ${formatCount(shown)} rows, ${formatCount(kept)} kept`;
}

export function Histogram({ field: { name: column }, distribution: { of, bins } }: ChartProps) {
  const filter = useStore(({ query }) => query.filters.find((each) => each.column === column));
  const setFilter = useStore((state) => state.setFilter);
  const [brush, setBrush] = useState<[anchor: number, end: number]>();
  const most = Math.max(1, ...bins.map(({ shown }) => shown));
  const last = bins.length - 1;
  const { min = -Infinity, max = Infinity } =
    filter?.kind === 'range' || filter?.kind === 'length' ? filter : {};
  const isChosen = (bin: Bin, i: number) =>
    brush ? i >= Math.min(...brush) && i <= Math.max(...brush) : bin.to > min && bin.from < max;

  /** A brush that reaches an end of the chart leaves that side open, as a rule would. */
  function commit(range: [number, number] | undefined) {
    setBrush(undefined);
    if (!range) return;
    const first = Math.min(...range);
    const final = Math.max(...range);
    const bounds = {
      min: first > 0 ? bins[first].from : undefined,
      max: final < last ? bins[final].to : undefined,
    };
    const isAll = first === 0 && final === last;
    setFilter(
      column,
      isAll
        ? undefined
        : { kind: of === 'lengths' ? 'length' : 'range', column, ...bounds, open: true },
    );
  }
  function binUnder({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return Math.max(0, Math.min(last, Math.floor(((clientX - left) / width) * bins.length)));
  }
  function onKeyDown({ key, shiftKey }: KeyboardEvent) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const end = Math.max(0, Math.min(last, (brush?.[1] ?? -1) + (step ?? 0)));
    if (step) setBrush([shiftKey && brush ? brush[0] : end, end]);
    else if (key === 'Enter') commit(brush);
    else if (key === 'Escape') commit([0, last]);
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
          setBrush([binUnder(event), binUnder(event)]);
        }}
        onPointerMove={(event) =>
          brush && event.buttons === 1 && setBrush([brush[0], binUnder(event)])
        }
        // React may not have drawn the last move yet, so the end is taken from the release itself.
        onPointerUp={(event) => commit(brush && [brush[0], binUnder(event)])}
      >
        {bins.map((bin, i) => (
          <div
            key={i}
            className={(brush ?? filter) && !isChosen(bin, i) ? 'faded' : undefined}
            title={describeBin(bin)}
          >
            <i style={{ height: barSize(bin.shown, most) }} />
            <i className="kept" style={{ height: barSize(bin.kept, most) }} />
          </div>
        ))}
      </div>
      <div className="axis">
        <span>{formatNumber(bins[0].from)}</span>
        {bins.length > 3 && (
          <span style={{ left: `${(Math.floor(bins.length / 2) / bins.length) * 100}%` }}>
            {formatNumber(bins[Math.floor(bins.length / 2)].from)}
          </span>
        )}
        <span>
          {last > 0 && bins[last].to - bins[last].from > (bins[0].to - bins[0].from) * 1.5
            ? `≥ ${formatNumber(bins[last].from)}`
            : formatNumber(bins[last].to)}
        </span>
      </div>
    </div>
  );
}

/** The funnel: a line for each rule, with how many rows it drops. A click shows those rows. */
import type { ViewFocus } from '../../shared/api/view.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { barSize } from '../features/Histogram.tsx';
import { getState, useStore } from '../store/store.ts';
import { countRows } from '../store/view.ts';
import { useRuleLabels } from './names.ts';

interface FunnelLineProps {
  label: string;
  /** How many rows the earlier lines have left. */
  before: number;
  /** How many rows there are in all. */
  rows: number;
  dropped: number;
  /** Narrows the views to the dropped rows. */
  focus: ViewFocus;
  /** The rows that no other rule drops. */
  only?: { count: number; focus: ViewFocus };
}

function FunnelLine({ label, before, rows, dropped, focus, only }: FunnelLineProps) {
  const activeFocus = useStore((state) => JSON.stringify(state.query.focus));
  const toggle = (next: ViewFocus) =>
    activeFocus === JSON.stringify(next)
      ? getState().narrow({ focus: undefined })
      : getState().reveal(next);
  return (
    <li>
      <button
        className="funnel-line"
        title={label}
        aria-pressed={activeFocus === JSON.stringify(focus)}
        onClick={() => toggle(focus)}
      >
        <span className="clip">{label}</span>
        <span className="track">
          <i style={{ width: barSize(before, rows) }} />
          <i className="kept" style={{ width: barSize(before - dropped, rows) }} />
        </span>
        <span className="figure">{dropped > 0 ? `−${formatCount(dropped)}` : '0'}</span>
      </button>
      {only && (
        <button
          className="figure muted"
          title="Rows that no other rule drops"
          aria-label={`${formatCount(only.count)} dropped only by ${label}`}
          aria-pressed={activeFocus === JSON.stringify(only.focus)}
          onClick={() => toggle(only.focus)}
        >
          {formatCount(only.count)}
        </button>
      )}
    </li>
  );
}

export function Funnel() {
  const funnel = useStore((state) => state.funnel);
  const labels = useRuleLabels();
  const allRows = useStore(({ workspace }) => (workspace ? countRows(workspace) : 0));
  if (!funnel) return null;
  const { rows, steps: rules, duplicates, kept } = funnel;
  const inNoSource = allRows - rows;
  const rowsBefore = (ruleIndex: number) =>
    rules.slice(0, ruleIndex).reduce((left, { dropped }) => left - dropped, rows);
  return (
    <section className={rows >= 1e6 ? 'funnel millions' : 'funnel'} aria-label="Funnel">
      <header>
        <span className="clip">
          <strong>{plural(rows, 'row')}</strong>
          {inNoSource > 0 && (
            <span className="muted"> · {formatCount(inNoSource)} in no source</span>
          )}
        </span>
        {rules.length > 0 && (
          <>
            <span className="figure muted">drops</span>
            <span className="figure muted">alone</span>
          </>
        )}
      </header>
      <ul>
        {rules.map(({ dropped, only }, ruleIndex) => (
          <FunnelLine
            key={ruleIndex}
            label={labels[ruleIndex]}
            rows={rows}
            before={rowsBefore(ruleIndex)}
            dropped={dropped}
            focus={{ kind: 'step', step: ruleIndex, only: false }}
            only={{ count: only, focus: { kind: 'step', step: ruleIndex, only: true } }}
          />
        ))}
        {duplicates !== undefined && (
          <FunnelLine
            label="duplicates"
            rows={rows}
            before={kept + duplicates}
            dropped={duplicates}
            focus={{ kind: 'duplicates' }}
          />
        )}
      </ul>
    </section>
  );
}

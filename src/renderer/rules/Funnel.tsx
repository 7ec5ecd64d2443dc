import type { Focus } from '../../shared/api/view.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { barSize } from '../features/Histogram.tsx';
import { getState, useStore } from '../store/store.ts';
import { countRows } from '../store/view.ts';
import { useStepLabels } from './names.ts';

interface LineProps {
  label: string;
  /** Rows that reach this line, and of all rows. */
  before: number;
  rows: number;
  dropped: number;
  focus: Focus;
  only?: { count: number; focus: Focus };
}

function Line({ label, before, rows, dropped, focus, only }: LineProps) {
  const active = useStore((state) => JSON.stringify(state.query.focus));
  const toggle = (next: Focus) =>
    active === JSON.stringify(next)
      ? getState().narrow({ focus: undefined })
      : getState().reveal(next);
  return (
    <li>
      <button
        className="funnel-step"
        title={label}
        aria-pressed={active === JSON.stringify(focus)}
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
          aria-pressed={active === JSON.stringify(only.focus)}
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
  const labels = useStepLabels();
  const outside =
    useStore(({ workspace }) => (workspace ? countRows(workspace) : 0)) - (funnel?.rows ?? 0);
  if (!funnel) return null;
  const { rows, steps, duplicates, kept } = funnel;
  const before = (step: number) =>
    steps.slice(0, step).reduce((left, { dropped }) => left - dropped, rows);
  return (
    <section className={rows >= 1e6 ? 'funnel millions' : 'funnel'} aria-label="Funnel">
      <header>
        <span className="clip">
          <strong>{plural(rows, 'row')}</strong>
          {outside > 0 && <span className="muted"> · {formatCount(outside)} in no source</span>}
        </span>
        {steps.length > 0 && (
          <>
            <span className="figure muted">drops</span>
            <span className="figure muted">alone</span>
          </>
        )}
      </header>
      <ul>
        {steps.map(({ dropped, only }, step) => (
          <Line
            key={step}
            label={labels[step]}
            rows={rows}
            before={before(step)}
            dropped={dropped}
            focus={{ kind: 'step', step, only: false }}
            only={{ count: only, focus: { kind: 'step', step, only: true } }}
          />
        ))}
        {duplicates !== undefined && (
          <Line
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

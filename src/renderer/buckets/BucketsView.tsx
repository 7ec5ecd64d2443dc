import { Shapes } from 'lucide-react';
import type { BucketReport, Focus, ViewQuery } from '../../shared/api/view.ts';
import { columnIndex, mediaKind } from '../../shared/features.ts';
import { formatCount, formatPercent } from '../../shared/wording.ts';
import { Failure, Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { GalleryView } from '../gallery/GalleryView.tsx';
import { useStore, useWorkspace } from '../store/store.ts';
import { BucketChart } from './BucketChart.tsx';
import { Candidates } from './Candidates.tsx';
import './buckets.css';

const BUCKET_FOCUSES = ['bucket', 'too-small', 'no-size', 'upscaled', 'worst-crops'];

/** The figures here are of kept rows, so looking at one shows those, unless dropped ones were asked for. */
export function useToggleFocus(): (focus: Focus) => void {
  const { focus: active, show } = useStore((state) => state.query);
  const narrow = useStore((state) => state.narrow);
  return (focus) => {
    const isActive = JSON.stringify(focus) === JSON.stringify(active);
    narrow(isActive ? { focus: undefined } : { focus, show: show === 'dropped' ? show : 'kept' });
  };
}

function Figures({ report }: { report: BucketReport }) {
  const active = useStore((state) => state.query.focus?.kind);
  const toggle = useToggleFocus();
  const figures = [
    { kind: 'worst-crops', value: formatPercent(report.meanLoss), name: 'mean crop, worst first' },
    { kind: 'upscaled', value: formatCount(report.upscaled), name: 'will be upscaled' },
    { kind: 'too-small', value: formatCount(report.tooSmall), name: 'under min_size' },
    { kind: 'no-size', value: formatCount(report.noSize), name: 'without a size' },
  ] as const;
  return (
    <div className="bucket-figures">
      {figures
        .filter(({ kind }) => kind !== 'no-size' || report.noSize > 0)
        .map(({ kind, value, name }) => (
          <button
            key={kind}
            className="clip"
            aria-pressed={active === kind}
            onClick={() => toggle({ kind })}
          >
            <strong>{value}</strong> <span className="muted">{name}</span>
          </button>
        ))}
    </div>
  );
}

function Buckets({ query }: { query: ViewQuery }) {
  const isFocused = BUCKET_FOCUSES.includes(query.focus?.kind ?? '');
  const isEvaluated = useStore((state) => state.evaluation !== undefined);
  // The chart ignores its own focus, so that the other buckets stay there to be clicked.
  const input = {
    workspace: useWorkspace().id,
    query: { ...query, sort: undefined, focus: isFocused ? undefined : query.focus },
  };
  const { data: report, error } = useCall('buckets', input, isEvaluated);
  if (error) return <Failure message={error.message} />;
  if (!report) return <Loading label="Sorting into buckets" />;
  return (
    <div className={isFocused ? 'fill buckets focused' : 'scroll buckets'}>
      <div className="bucket-top">
        <Figures report={report} />
        <BucketChart report={report} showsKept={query.show !== 'dropped'} />
      </div>
      {isFocused ? <GalleryView /> : <Candidates />}
    </div>
  );
}

export function BucketsView() {
  const { fields } = useWorkspace();
  const query = useStore((state) => state.settled?.query);
  if (
    !fields.some(({ feature }) => mediaKind(feature) === 'image') &&
    columnIndex(fields, 'height') < 0
  ) {
    return (
      <Placeholder icon={Shapes} title="Buckets are for images">
        <p>This dataset has neither images nor height and width columns.</p>
      </Placeholder>
    );
  }
  return query ? <Buckets query={query} /> : <Loading />;
}

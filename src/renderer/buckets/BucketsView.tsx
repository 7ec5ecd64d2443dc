/** The Buckets tab: how the trainer will sort the kept rows into resolution buckets and batches. */
import { Shapes } from 'lucide-react';
import type { ViewQuery } from '../../shared/api/view.ts';
import { hasSizes } from '../../shared/features.ts';
import { Failure, Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { GalleryView } from '../gallery/GalleryView.tsx';
import { useStore, useWorkspace } from '../store/store.ts';
import { BucketChart } from './BucketChart.tsx';
import { Candidates } from './Candidates.tsx';
import { Figures } from './Figures.tsx';
import { BUCKET_FOCUSES } from './focus.ts';
import { Shares } from './Shares.tsx';
import './buckets.css';

function Buckets({ query }: { query: ViewQuery }) {
  const isFocused = BUCKET_FOCUSES.includes(query.focus?.kind ?? '');
  const isEvaluated = useStore((state) => state.evaluation !== undefined);
  // The chart ignores its own focus, so that the other buckets stay there to be clicked.
  const input = {
    workspace: useWorkspace().id,
    query: { ...query, sort: undefined, focus: isFocused ? undefined : query.focus },
  };
  const { data: report, error, isFetching } = useCall('buckets', input, isEvaluated);
  if (error) return <Failure message={error.message} />;
  if (!report) return <Loading label="Sorting into buckets" />;
  return (
    <div className={isFocused ? 'fill buckets focused' : 'scroll buckets'}>
      <div className="bucket-top">
        <Figures report={report} />
        <BucketChart report={report} showsKept={query.show !== 'dropped'} />
      </div>
      {isFocused ? (
        <GalleryView />
      ) : (
        <>
          <Shares sources={report.sources} />
          <Candidates isPaused={isFetching} />
        </>
      )}
    </div>
  );
}

export function BucketsView() {
  const { fields } = useWorkspace();
  const query = useStore((state) => state.settled?.query);
  if (!hasSizes(fields)) {
    return (
      <Placeholder icon={Shapes} title="Buckets are for images">
        <p>This dataset has neither images nor height and width columns.</p>
      </Placeholder>
    );
  }
  return query ? <Buckets query={query} /> : <Loading />;
}

import { CircleCheck, ScanSearch } from 'lucide-react';
import { useState } from 'react';
import type { Progress } from '../../shared/api/jobs.ts';
import {
  CHECKS,
  type CheckName,
  type FindingCount,
  type Thresholds,
} from '../../shared/api/quality.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { JobProgress } from '../controls/JobProgress.tsx';
import { Failure, Loading, Placeholder } from '../controls/Placeholder.tsx';
import { useCall } from '../engine/queries.ts';
import { canFindSimilar } from '../models/similarity.ts';
import { setState, useStore, useWorkspace } from '../store/store.ts';
import { FindingPane } from './FindingPane.tsx';
import { CHECKING, runChecks } from './run-check.ts';
import './quality.css';

export function QualityView() {
  const info = useWorkspace();
  const workspace = info.id;
  const isRunning = useStore(({ jobs }) => jobs.some(({ title }) => title === CHECKING));
  const [thresholds, setThresholds] = useState<Thresholds>({});
  const chosen = useStore((state) => state.shownCheck);
  const choose = (check: CheckName) => setState({ shownCheck: check });
  const [progress, setProgress] = useState<Progress>();
  const following = useCall('check', { workspace, start: false, thresholds }, true, setProgress);
  const { data: counts, error } = following;
  // New vectors may take minutes to compare, during which the counts are the old ones.
  const isCatchingUp = following.isFetching && progress && progress.done < progress.total;

  if (error) return <Failure message={error.message} />;
  if (counts === undefined || isRunning)
    return <Loading label={isRunning ? CHECKING : undefined} />;
  if (!counts) {
    return (
      <Placeholder icon={ScanSearch} title="Find what is wrong">
        <p>
          Quiver decodes every file, and looks for broken, poor and duplicate samples. Results are
          kept, so a second check is quick.
        </p>
        <button className="button primary" onClick={() => void runChecks(thresholds)}>
          Run the check
        </button>
      </Placeholder>
    );
  }
  const shown =
    counts.find(({ check }) => check === chosen) ?? counts.find(({ count }) => count > 0);
  const item = ({ check, count }: FindingCount) => (
    <button
      key={check}
      className={count > 0 ? 'list-item' : 'list-item muted'}
      aria-current={check === shown?.check}
      onClick={() => choose(check)}
    >
      <span className="grow clip">{CHECKS[check].title}</span>{' '}
      <span className="figure">{formatCount(count)}</span>
    </button>
  );
  // One whose threshold has been moved stays in its place, whatever it finds.
  const isListed = ({ check, count }: FindingCount) => count > 0 || check in thresholds;
  const empty = counts.filter((each) => !isListed(each));
  return (
    <div className="quality">
      <nav aria-label="Findings">
        {counts.filter(isListed).map(item)}
        {empty.length > 0 && (
          <details>
            <summary className="muted">{plural(empty.length, 'check')} found nothing</summary>
            {empty.map(item)}
          </details>
        )}
        {isCatchingUp && (
          <div className="stack more-checks">
            <JobProgress title={CHECKING} progress={progress} />
          </div>
        )}
        {canFindSimilar(info) && !info.project?.vectors && (
          <div className="stack more-checks">
            <p className="muted">Cropped and mirrored copies, and outliers, take embeddings.</p>
            <button className="button small" onClick={() => setState({ dialog: 'vectors' })}>
              Add embeddings…
            </button>
          </div>
        )}
      </nav>
      {!shown ? (
        <Placeholder icon={CircleCheck} title="Nothing is wrong">
          <p>No check found a broken, poor or duplicate sample.</p>
        </Placeholder>
      ) : (
        <FindingPane
          key={shown.check}
          {...shown}
          threshold={thresholds[shown.check]}
          onThreshold={(value) => {
            choose(shown.check);
            setThresholds({ ...thresholds, [shown.check]: value });
          }}
        />
      )}
    </div>
  );
}

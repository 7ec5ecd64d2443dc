import { LoaderCircle } from 'lucide-react';
import type { Progress } from '../../shared/api/jobs.ts';
import { formatAmount } from '../../shared/wording.ts';

/** A job's label with a progress bar, or with a spinner while the total is unknown. */
export function JobProgress({ title, progress }: { title: string; progress?: Progress }) {
  const label = progress?.label ?? title;
  return (
    <>
      <span className="clip">{label}</span>
      {progress?.total ? (
        <progress aria-label={label} max={progress.total} value={progress.done} />
      ) : (
        <LoaderCircle className="spin" role="progressbar" aria-label={label} />
      )}
      {progress && <span className="muted figure">{formatAmount(progress)}</span>}
    </>
  );
}

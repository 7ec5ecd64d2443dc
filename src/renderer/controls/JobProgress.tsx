import type { Progress } from '../../shared/api/jobs.ts';
import { formatAmount } from '../../shared/wording.ts';

export function JobProgress({ title, progress }: { title: string; progress?: Progress }) {
  const label = progress?.label ?? title;
  return (
    <>
      <span className="clip">{label}</span>
      <progress
        aria-label={label}
        max={progress?.total || undefined}
        value={progress?.total ? progress.done : undefined}
      />
      {progress && <span className="muted figure">{formatAmount(progress)}</span>}
    </>
  );
}

import { useEffect, useState } from 'react';
import type { Progress } from '../../shared/api/jobs.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { JobProgress } from './JobProgress.tsx';
import { Notice } from './Notice.tsx';
import type { CallOptions } from '../engine/call.ts';
import { requireSaved } from '../store/drafts.ts';

/**
 * Runs a job that belongs to a dialog, and cancels it when the dialog closes. `start` saves any
 * typed text first, and returns undefined if the job fails or is stopped. `status` is an element
 * that shows the progress, the failure and the warnings.
 */
export function useRun<Result>(title: string) {
  const [running, setRunning] = useState<AbortController>();
  const [progress, setProgress] = useState<Progress>();
  const [warnings, setWarnings] = useState<string[]>([]);
  const [outcome, setOutcome] = useState<{ result?: Result; failure?: string }>({});
  useEffect(() => () => running?.abort(), [running]);

  async function start(
    work: (options: CallOptions) => Promise<Result>,
  ): Promise<Result | undefined> {
    const controller = new AbortController();
    setRunning(controller);
    setProgress(undefined);
    setWarnings([]);
    setOutcome({});
    try {
      await requireSaved();
      const onWarning = (warning: string) => setWarnings((earlier) => [...earlier, warning]);
      const result = await work({ signal: controller.signal, onProgress: setProgress, onWarning });
      setOutcome({ result });
      return result;
    } catch (error) {
      setOutcome({ failure: isAbort(error) ? undefined : messageOf(error) });
      return undefined;
    } finally {
      setRunning(undefined);
    }
  }

  const status = (
    <>
      {running && (
        <div className="row run-status">
          <JobProgress title={title} progress={progress} />
          <button type="button" className="button small" onClick={() => running.abort()}>
            Stop
          </button>
        </div>
      )}
      {outcome.failure && <Notice tone="error">{outcome.failure}</Notice>}
      {warnings.map((warning, i) => (
        <Notice key={i} tone="warning">
          {warning}
        </Notice>
      ))}
    </>
  );
  return { result: outcome.result, isRunning: running !== undefined, status, start };
}

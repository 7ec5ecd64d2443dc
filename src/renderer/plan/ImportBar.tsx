import { useEffect, useState } from 'react';
import type { Plan } from '../../shared/api/calls.ts';
import type { Progress } from '../../shared/api/jobs.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import { JobProgress } from '../controls/JobProgress.tsx';
import { Notice } from '../controls/Notice.tsx';
import { PathField } from '../controls/PathField.tsx';
import { call } from '../engine/call.ts';
import { open } from '../opening/open.ts';
import { getState } from '../store/store.ts';

export function ImportBar({
  plan,
  isStale,
  onLeave,
}: {
  plan?: Plan;
  isStale: boolean;
  onLeave(): void;
}) {
  const [typed, setTyped] = useState<string>();
  const [running, setRunning] = useState<AbortController>();
  const [progress, setProgress] = useState<Progress>();
  const [outcome, setOutcome] = useState<{ tone: 'error' | 'note'; message: string }>();
  const target = typed ?? plan?.target ?? '';
  useEffect(() => () => running?.abort(), [running]);

  async function start(overwrite: boolean) {
    const controller = new AbortController();
    setRunning(controller);
    setOutcome(undefined);
    setProgress(undefined);
    try {
      const options = {
        signal: controller.signal,
        onProgress: setProgress,
        onWarning: (warning: string) => getState().tell(warning),
      };
      const { path, unchanged } = await call(
        'import',
        { plan: plan?.id ?? '', target, overwrite },
        options,
      );
      if (unchanged)
        getState().tell('Nothing has changed since the last import, so that dataset was opened.');
      await open({ paths: [path] });
    } catch (error) {
      const cancelled = {
        tone: 'note',
        message: 'Cancelled. Importing again carries on from the shards that were finished.',
      } as const;
      setOutcome(isAbort(error) ? cancelled : { tone: 'error', message: messageOf(error) });
    } finally {
      setRunning(undefined);
    }
  }

  return (
    <div className="import-bar">
      <div className="stack">
        {outcome && (
          <Notice tone={outcome.tone}>
            {outcome.message}{' '}
            {outcome.message.includes('--overwrite') && (
              <button className="button small" onClick={() => void start(true)}>
                Replace it
              </button>
            )}
          </Notice>
        )}
        {running ? (
          <div className="row running">
            <JobProgress title="Importing" progress={progress} />
            <button className="button" onClick={() => running.abort()}>
              Cancel
            </button>
          </div>
        ) : (
          <div className="row">
            <PathField label="Destination" want="folder" value={target} onChange={setTyped} />
            <button className="button" onClick={onLeave}>
              Back
            </button>
            <button
              className="button primary"
              disabled={!plan || isStale || !target}
              onClick={() => void start(false)}
            >
              Import
            </button>
          </div>
        )}
      </div>
    </div>
  );
}

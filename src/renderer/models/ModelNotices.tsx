/**
 * The banners about models: a run that was stopped or had problems, and rows that lack an
 * embedding.
 */
import { X } from 'lucide-react';
import { useState } from 'react';
import type { CaptionRunStatus } from '../../shared/api/captioning.ts';
import { formatCount, plural } from '../../shared/wording.ts';
import { Banner, BannerAction } from '../controls/Banner.tsx';
import { Dialog } from '../controls/Dialog.tsx';
import { IconButton } from '../controls/IconButton.tsx';
import { call } from '../engine/call.ts';
import { useCall } from '../engine/queries.ts';
import { changeProject } from '../store/project.ts';
import { getState, requireWorkspace, setState, useStore, useWorkspace } from '../store/store.ts';
import { askModel } from './captioning.ts';
import './models.css';

function RunProblems({ count, onClose }: { count: number; onClose(): void }) {
  const { data } = useCall('runProblems', { workspace: useWorkspace().id, dismiss: false });
  return (
    <Dialog title={`${plural(count, 'row')} got no text`} size="wide" onClose={onClose}>
      <div className="scroll" role="group" aria-label="Problems" tabIndex={0}>
        <table className="table run-problems">
          <thead>
            <tr>
              <th>Row</th>
              <th>Why</th>
            </tr>
          </thead>
          <tbody>
            {data?.map(({ name, message }, i) => (
              <tr key={i}>
                <td>{name}</td>
                <td>{message}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {data && data.length < count && (
        <p className="muted">and {formatCount(count - data.length)} more</p>
      )}
    </Dialog>
  );
}

/**
 * Opens the dialog again for the rows that failed. They are selected if all are known, since a row
 * whose text was to be replaced still has it, and so is not among those without a text.
 */
async function askAgain(column: string, count: number): Promise<void> {
  const problems = await call('runProblems', { workspace: requireWorkspace().id, dismiss: false });
  const ids = problems.flatMap(({ id }) => id ?? []);
  if (ids.length < count) return askModel('missing', column);
  setState({ selection: new Set(ids) });
  askModel('selected', column);
}

function RunNotice({ model, column, isFinished, written, problems }: CaptionRunStatus) {
  const [showsProblems, setShowsProblems] = useState(false);
  const dismiss = () =>
    void changeProject('Dismissing', (workspace) =>
      call('runProblems', { workspace, dismiss: true }),
    );
  return (
    <Banner label="The model's last run" isWarning>
      <span className="grow clip">
        {isFinished
          ? `${plural(problems, 'row')} got no text from ${model}.`
          : `${model} has not finished. It wrote ${plural(written, 'row')}.`}
      </span>
      {problems > 0 && (
        <BannerAction onClick={() => setShowsProblems(true)}>
          Show {plural(problems, 'problem')}
        </BannerAction>
      )}
      {isFinished ? (
        <BannerAction onClick={() => askAgain(column, problems).catch(getState().fail)}>
          Ask again…
        </BannerAction>
      ) : (
        <BannerAction onClick={() => askModel('missing', column)}>Go on…</BannerAction>
      )}
      <IconButton label="Dismiss the run" icon={X} onClick={dismiss} />
      {showsProblems && <RunProblems count={problems} onClose={() => setShowsProblems(false)} />}
    </Banner>
  );
}

export function ModelNotices() {
  const { id, project } = useWorkspace();
  const isCaptioning = useStore(({ captioningIn }) => captioningIn === id);
  const isPaused = useStore(({ embeddingPausedIn }) => embeddingPausedIn === id);
  const pending = project?.vectors?.pending ?? 0;
  return (
    <>
      {project?.lastRun && !isCaptioning && <RunNotice {...project.lastRun} />}
      {isPaused && pending > 0 && (
        <Banner label="Missing embeddings" isWarning>
          <span className="grow">
            {plural(pending, 'row has', 'rows have')} no embedding yet, and cannot be found by
            similarity.
          </span>
          <BannerAction onClick={() => setState({ embeddingPausedIn: undefined })}>
            {pending === 1 ? 'Embed it' : 'Embed them'}
          </BannerAction>
          <BannerAction onClick={() => setState({ dialog: 'vectors' })}>
            Choose a model…
          </BannerAction>
        </Banner>
      )}
    </>
  );
}

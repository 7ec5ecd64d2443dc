import { X } from 'lucide-react';
import { IconButton } from '../controls/IconButton.tsx';
import { JobProgress } from '../controls/JobProgress.tsx';
import { Message } from '../controls/Message.tsx';
import { isCurrent } from '../store/jobs.ts';
import { useStore } from '../store/store.ts';

export function StatusBar() {
  const jobs = useStore((state) => state.jobs);
  return (
    <footer className="status-bar row">
      {jobs.length === 0 && <span className="muted">Ready</span>}
      {jobs.map((job) => (
        <div key={job.id} className="row">
          <JobProgress {...job} />
          <button
            className="button quiet small"
            aria-label={`Cancel: ${job.title}`}
            onClick={job.cancel}
          >
            Cancel
          </button>
        </div>
      ))}
    </footer>
  );
}

export function Toasts() {
  const toasts = useStore((state) => state.toasts);
  const step = useStore((state) => state.historyStep);
  const dismiss = useStore((state) => state.dismiss);
  return (
    <div className="toasts" aria-live="polite">
      {toasts
        .filter((toast) => isCurrent(toast, step))
        .map(({ id, tone, message, action }) => (
          <div
            key={id}
            className={`toast row ${tone}`}
            role={tone === 'error' ? 'alert' : 'status'}
          >
            <span className="grow">
              <Message text={message} />
            </span>
            {action && (
              <button
                className="button small"
                onClick={() => {
                  dismiss(id);
                  action.run();
                }}
              >
                {action.label}
              </button>
            )}
            <IconButton label="Dismiss" icon={X} onClick={() => dismiss(id)} />
          </div>
        ))}
    </div>
  );
}

import type { Progress } from '../../shared/api/jobs.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import type { CallOptions } from '../engine/call.ts';
import type { Slice } from './store.ts';

export interface RunningJob {
  id: number;
  title: string;
  progress?: Progress;
  cancel(): void;
}

export interface Toast {
  id: number;
  tone: 'error' | 'note';
  message: string;
  /** With `step`, the toast is shown only while that is the latest change. */
  action?: { label: string; run(): void; step?: number };
}

export interface JobsSlice {
  jobs: RunningJob[];
  toasts: Toast[];
  /** Shows `work` in the status bar, with its progress and a way to cancel it. */
  track<T>(
    title: string,
    work: (options: Required<CallOptions>) => Promise<T>,
    controller?: AbortController,
  ): Promise<T>;
  tell(message: string, action?: Toast['action']): void;
  /** Shows an error, unless it only says that something was cancelled. */
  fail(error: unknown): void;
  dismiss(id: number): void;
}

/** Quicker work would only make the status bar flicker. */
const SHOW_AFTER_MS = 200;
const NOTE_MS = 8000;
const MAX_TOASTS = 3;
let nextId = 0;

export function isCurrent({ action }: Toast, step: number): boolean {
  return (action?.step ?? step) === step;
}

export const jobsSlice: Slice<JobsSlice> = (set, get) => {
  function show(toast: Omit<Toast, 'id'>): number {
    const others = get().toasts.filter(
      (each) => each.message !== toast.message && isCurrent(each, get().step),
    );
    set({ toasts: [...others, { ...toast, id: ++nextId }].slice(-MAX_TOASTS) });
    return nextId;
  }
  return {
    jobs: [],
    toasts: [],
    async track(title, work, controller = new AbortController()) {
      let job: RunningJob = { id: ++nextId, title, cancel: () => controller.abort() };
      const isShown = () => get().jobs.some(({ id }) => id === job.id);
      const timer = setTimeout(() => set({ jobs: [...get().jobs, job] }), SHOW_AFTER_MS);
      const onProgress = (progress: Progress) => {
        job = { ...job, progress };
        if (isShown()) set({ jobs: get().jobs.map((each) => (each.id === job.id ? job : each)) });
      };
      try {
        return await work({
          signal: controller.signal,
          onProgress,
          onWarning: (warning) => get().tell(warning),
        });
      } finally {
        clearTimeout(timer);
        if (isShown()) set({ jobs: get().jobs.filter(({ id }) => id !== job.id) });
      }
    },
    tell(message, action) {
      const id = show({ tone: 'note', message, action });
      setTimeout(() => get().dismiss(id), NOTE_MS);
    },
    fail: (error) => void (isAbort(error) || show({ tone: 'error', message: messageOf(error) })),
    dismiss: (id) => set({ toasts: get().toasts.filter((toast) => toast.id !== id) }),
  };
};

/** The jobs in the status bar, and the notes and errors that are shown above it. */
import type { StateCreator } from 'zustand';
import type { Progress } from '../../shared/api/jobs.ts';
import { isAbort, messageOf } from '../../shared/errors.ts';
import type { CallOptions } from '../engine/call.ts';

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
  /** With `step`, the toast is shown only while that history step is the latest. */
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
let nextId = 1;

/** False once a later change has made the toast's action, such as Undo, mean something else. */
export function isCurrent({ action }: Toast, step: number): boolean {
  return (action?.step ?? step) === step;
}

export const jobsSlice: StateCreator<JobsSlice & { historyStep: number }, [], [], JobsSlice> = (
  set,
  get,
) => {
  function show(toast: Omit<Toast, 'id'>): number {
    const others = get().toasts.filter(
      (each) => each.message !== toast.message && isCurrent(each, get().historyStep),
    );
    const id = nextId++;
    set({ toasts: [...others, { ...toast, id }].slice(-MAX_TOASTS) });
    return id;
  }
  return {
    jobs: [],
    toasts: [],
    async track(title, work, controller = new AbortController()) {
      const id = nextId++;
      let job: RunningJob = { id, title, cancel: () => controller.abort() };
      const isShown = () => get().jobs.some((each) => each.id === id);
      const timer = setTimeout(() => set({ jobs: [...get().jobs, job] }), SHOW_AFTER_MS);
      const onProgress = (progress: Progress) => {
        job = { ...job, progress };
        if (isShown()) set({ jobs: get().jobs.map((each) => (each.id === id ? job : each)) });
      };
      try {
        return await work({
          signal: controller.signal,
          onProgress,
          onWarning: (warning) => get().tell(warning),
        });
      } finally {
        clearTimeout(timer);
        if (isShown()) set({ jobs: get().jobs.filter((each) => each.id !== id) });
      }
    },
    tell(message, action) {
      const id = show({ tone: 'note', message, action });
      setTimeout(() => get().dismiss(id), NOTE_MS);
    },
    fail(error) {
      if (!isAbort(error)) show({ tone: 'error', message: messageOf(error) });
    },
    dismiss: (id) => set({ toasts: get().toasts.filter((toast) => toast.id !== id) }),
  };
};

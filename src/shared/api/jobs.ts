export interface Progress {
  label: string;
  done: number;
  /** 0 while it is unknown. */
  total: number;
  unit: 'shards' | 'pieces' | 'rows' | 'files' | 'bytes';
}

/** One line of a job's streamed reply. The last is a result or an error. */
export type JobEvent<Result> =
  { progress: Progress } | { warning: string } | { result: Result } | { error: string };

/** In one request. */
export const MAX_CALLS = 500;

/** What a call reports while it runs. */

export interface Progress {
  label: string;
  done: number;
  /** It is 0 while the total is unknown. */
  total: number;
  unit: 'shards' | 'pieces' | 'rows' | 'files' | 'bytes';
}

/** One line of a job's streamed reply. The last is a result or an error. */
export type JobEvent<Result> =
  { progress: Progress } | { warning: string } | { result: Result } | { error: string };

/** The most calls that one request may carry. */
export const MAX_CALLS = 500;

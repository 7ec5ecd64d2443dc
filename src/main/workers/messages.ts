/** The messages between a `Thread` and its worker. An `id` stands for one run of a task. */
import type { Progress } from '../../shared/api/jobs.ts';
import { InputError } from '../../shared/errors.ts';
import { explainError } from '../system/failure.ts';

/** Tells a worker to run a task, to cancel one, or to end. */
export type WorkerRequest =
  { id: number; task: string; input: unknown } | { id: number; cancel: true } | 'end';

/** A worker's news of a task: any progress and warnings, and last its output or its failure. */
export type WorkerReply = { id: number } & (
  { output: unknown } | { failure: Failure } | { progress: Progress } | { warning: string }
);

/** An error as plain data. Cloning one would lose its class, which says whether it is a bug. */
interface Failure {
  name: string;
  message: string;
  stack?: string;
}

export function toFailure(error: unknown): Failure {
  const { name, message, stack } = explainError(error);
  return { name, message, stack };
}

export function fromFailure({ name, message, stack }: Failure): Error {
  const error = name === 'InputError' ? new InputError(message) : new Error(message);
  return Object.assign(error, { name, stack });
}

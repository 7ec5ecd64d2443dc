import type { Progress } from '../../shared/api/jobs.ts';
import { InputError } from '../../shared/errors.ts';
import { explain } from '../system/failure.ts';

export type Request =
  { id: number; task: string; input: unknown } | { id: number; cancel: true } | 'end';

export type Reply = { id: number } & (
  { output: unknown } | { failure: Failure } | { progress: Progress } | { warning: string }
);

/** An error as plain data. Cloning one would lose its class, which says whether it is a bug. */
export interface Failure {
  name: string;
  message: string;
  stack?: string;
}

export function toFailure(error: unknown): Failure {
  const { name, message, stack } = explain(error);
  return { name, message, stack };
}

export function fromFailure({ name, message, stack }: Failure): Error {
  return Object.assign(name === 'InputError' ? new InputError(message) : new Error(message), {
    name,
    stack,
  });
}

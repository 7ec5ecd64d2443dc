import { setTimeout as sleep } from 'node:timers/promises';

export const MAX_ATTEMPTS = 5;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;

export function isPassingStatus(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501);
}

/** Waits as long as the server asked, or else twice as long after each attempt. */
export function backOff(attempt: number, signal: AbortSignal, response?: Response): Promise<void> {
  const asked = Number(response?.headers.get('Retry-After') ?? NaN) * 1000;
  return sleep(
    Math.min(LONGEST_WAIT_MS, asked >= 0 ? asked : FIRST_WAIT_MS * 2 ** (attempt - 1)),
    undefined,
    { signal },
  );
}

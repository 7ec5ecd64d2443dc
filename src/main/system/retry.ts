/** Whether a failed request is worth another try, and how long to wait before it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../shared/wording.ts';

export const MAX_ATTEMPTS = 5;
const FIRST_WAIT_MS = 250;
/** Twelve of the Hub's five-minute windows. Beyond that, an error serves better than a wait. */
const LONGEST_WAIT_SECONDS = 3600;

/** The part of a job that waiting needs. */
interface WaitingJob {
  signal: AbortSignal;
  warn(message: string): void;
}

/**
 * For each job, when the wait that it last warned of ends, so that parallel requests warn only
 * once.
 */
const warnedUntil = new WeakMap<WaitingJob, number>();
/** Servers give waits in whole seconds, so two that end this close together are the same wait. */
const SAME_WAIT_MS = 1000;

/** Whether an HTTP status may not recur: a timeout, too many requests, or a fault of the server. */
export function isTransientStatus(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501);
}

/**
 * The waits that a `RateLimit` header asks for. `"api";r=0;t=55` says that no requests remain, and
 * that there will be more in 55 seconds.
 */
function secondsToReset(headers: Headers): number[] {
  return (headers.get('RateLimit') ?? '')
    .split(',')
    .filter((limit) => /;\s*r\s*=\s*0\b/.test(limit))
    .flatMap((limit) => /;\s*t\s*=\s*(\d+)/.exec(limit)?.[1] ?? [])
    .map((seconds) => Number(seconds) + 1); // The server may have rounded down.
}

/**
 * The wait that a `Retry-After` header asks for, if any. It holds seconds or a date. A date is read
 * by the server's clock, if it gives one.
 */
function secondsToRetry(headers: Headers): number[] {
  const value = headers.get('Retry-After') ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return [Math.ceil(Number(value))];
  const now = Date.parse(headers.get('Date') ?? '') || Date.now();
  const seconds = Math.ceil((Date.parse(value) - now) / 1000);
  return seconds >= 0 ? [seconds] : [];
}

/**
 * How many seconds a response asks us to wait, if it says. Every answer of the Hub has a
 * `RateLimit` header, but that counts only in a 429.
 */
export function requestedWaitSeconds({ status, headers }: Response): number | undefined {
  const waits = [...secondsToRetry(headers), ...(status === 429 ? secondsToReset(headers) : [])];
  return waits.length > 0 ? Math.max(...waits) : undefined;
}

export function describeWait(seconds: number): string {
  return seconds < 60 ? `${seconds} s` : formatDuration(seconds);
}

export function shouldRetry(response: Response, attempt: number): boolean {
  return (
    attempt < MAX_ATTEMPTS &&
    isTransientStatus(response.status) &&
    (requestedWaitSeconds(response) ?? 0) <= LONGEST_WAIT_SECONDS
  );
}

/** Waits as long as the failed `response` asks, or else twice as long after each attempt. */
export async function backOff(
  attempt: number,
  job: WaitingJob,
  response?: Response,
): Promise<void> {
  const pause = (ms: number) => sleep(ms, undefined, { signal: job.signal });
  const seconds = response && requestedWaitSeconds(response);
  if (!response || seconds === undefined) return pause(FIRST_WAIT_MS * 2 ** (attempt - 1));
  const end = performance.now() + seconds * 1000;
  const isNewWait = end > (warnedUntil.get(job) ?? -Infinity) + SAME_WAIT_MS;
  if (seconds > 0 && isNewWait) {
    const reason = response.status === 429 ? 'too many requests' : 'it is busy';
    job.warn(
      `${new URL(response.url).host} answered ${response.status}: ${reason}. Waiting ${describeWait(seconds)}, as it asks.`,
    );
    warnedUntil.set(job, end);
  }
  return pause(seconds * 1000);
}

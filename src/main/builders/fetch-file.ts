/** Downloads one file. After a dropped connection it carries on where it was, if the server can. */
import { InputError } from '../../shared/errors.ts';
import { OutputFile } from '../system/output.ts';
import { describeRoute, request, rootCauseOf } from '../system/request.ts';
import {
  requestedWaitSeconds,
  backOff,
  describeWait,
  isTransientStatus,
  MAX_ATTEMPTS,
  shouldRetry,
} from '../system/retry.ts';
import type { Job } from '../workers/job.ts';

/**
 * A URL as messages show it: without its user, password and query, any of which may be a secret.
 */
export function shownUrl(source: string): string {
  return source.replace(/^(https?:\/\/)(?:[^/@]*@)?([^?#]*).*/is, '$1$2');
}

function refusalOf(url: string, response: Response): InputError {
  const { status, statusText, headers } = response;
  // The Hugging Face Hub gives its reason in this header.
  const reason = headers.get('X-Error-Message');
  const answer = `${status} ${statusText}${reason ? ` (${reason})` : ''}`;
  const wait = requestedWaitSeconds(response);
  const later = wait ? `Run again in ${describeWait(wait)}.` : 'Try again later.';
  const cure = isTransientStatus(status) ? later : 'Check the address.';
  return new InputError(`${shownUrl(url)} answered ${answer}. ${cure}`);
}

/** What tells this version of a file from others. Null if a download of it cannot be resumed. */
function versionOf({ headers }: Response): string | null {
  if (headers.has('Content-Encoding')) return null;
  return headers.get('ETag') ?? headers.get('Last-Modified');
}

/**
 * Downloads `url` to `path`. `verify` is given the whole file before that takes its name, and may
 * throw.
 */
export async function fetchFile(
  url: string,
  path: string,
  verify: (file: string) => Promise<void>,
  job: Job,
): Promise<void> {
  const target = new URL(url);
  // `fetch` refuses these too, but quotes the password.
  if (target.username || target.password)
    throw new InputError(
      `${shownUrl(url)} has a user or password, which downloads cannot send. Use a signed address, or a local copy.`,
    );
  let output = new OutputFile(path);
  let version: string | null = null;
  try {
    for (let attempt = 1; ; attempt++) {
      let response: Response | undefined;
      const received = output.size;
      try {
        const resume: Record<string, string> =
          version && received > 0 ? { Range: `bytes=${received}-`, 'If-Range': version } : {};
        response = await request(url, {
          headers: { 'Accept-Encoding': 'identity', ...resume },
          signal: job.signal,
        });
        if (!response.ok || !response.body) {
          await response.body?.cancel();
          if (!shouldRetry(response, attempt)) throw refusalOf(url, response);
          await backOff(attempt, job, response);
          continue;
        }
        const isResumed = response.headers.get('Content-Range')?.startsWith(`bytes ${received}-`);
        if (!isResumed) {
          output.discard();
          output = new OutputFile(path);
        }
        version = versionOf(response);
        const remaining = response.headers.get('Content-Length');
        const total = remaining === null ? 0 : output.size + Number(remaining);
        for await (const block of response.body) {
          output.write(block);
          job.progress({ label: 'Downloading', done: output.size, total, unit: 'bytes' });
        }
        break;
      } catch (error) {
        job.signal.throwIfAborted();
        if (error instanceof InputError) throw error;
        // A resumed download that got further starts its count of attempts afresh.
        if (response?.status === 206 && output.size > received) attempt = 1;
        if (attempt >= MAX_ATTEMPTS)
          throw new InputError(
            `${shownUrl(url)} failed ${MAX_ATTEMPTS} times (${rootCauseOf(error)}). Check ${describeRoute(target)}, and run again.`,
          );
        await backOff(attempt, job);
      }
    }
    output.close();
    await verify(output.temporary);
    output.commit();
  } finally {
    output.discard();
  }
}

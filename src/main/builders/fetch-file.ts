/** Downloads one file. After a dropped connection it carries on where it was, if the server can. */
import { InputError, messageOf } from '../../shared/errors.ts';
import { OutputFile } from '../system/output.ts';
import { backOff, isPassingStatus, MAX_ATTEMPTS } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';

/** Without its user, password and query, any of which may be a secret. */
export function shownUrl(source: string): string {
  return source.replace(/^(https?:\/\/)(?:[^/@]*@)?([^?#]*).*/is, '$1$2');
}

/** `check` sees the whole file before it takes its name. */
export async function fetchFile(
  url: string,
  path: string,
  check: (file: string) => Promise<void>,
  job: Job,
): Promise<void> {
  let output = new OutputFile(path);
  let version: string | null = null;
  try {
    for (let attempt = 1; ; attempt++) {
      let response: Response | undefined;
      const before = output.size;
      try {
        const resume: Record<string, string> =
          version && before > 0 ? { Range: `bytes=${before}-`, 'If-Range': version } : {};
        response = await fetch(url, {
          headers: { 'Accept-Encoding': 'identity', ...resume },
          signal: job.signal,
        });
        if (!response.ok || !response.body) {
          await response.body?.cancel();
          const Failure = isPassingStatus(response.status) ? Error : InputError;
          throw new Failure(
            `${shownUrl(url)} answered ${response.status} ${response.statusText}. Check the address.`,
          );
        }
        if (!response.headers.get('Content-Range')?.startsWith(`bytes ${before}-`)) {
          output.discard();
          output = new OutputFile(path);
        }
        version = response.headers.has('Content-Encoding')
          ? null
          : (response.headers.get('ETag') ?? response.headers.get('Last-Modified'));
        const total = output.size + Number(response.headers.get('Content-Length') ?? -output.size);
        for await (const block of response.body) {
          output.write(block);
          job.progress({ label: 'Downloading', done: output.size, total, unit: 'bytes' });
        }
        break;
      } catch (error) {
        job.signal.throwIfAborted();
        if (error instanceof InputError) throw error;
        if (response?.status === 206 && output.size > before) attempt = 1;
        if (attempt >= MAX_ATTEMPTS)
          throw new InputError(
            `${shownUrl(url)} failed ${MAX_ATTEMPTS} times (${shownUrl(messageOf(error))}). Check the connection, and run again.`,
          );
        await backOff(attempt, job.signal, response);
      }
    }
    output.close();
    await check(output.temporary);
    output.commit();
  } finally {
    output.discard();
  }
}

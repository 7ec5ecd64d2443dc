/**
 * The requests of one call to @huggingface/hub. They are retried here, and their failures are kept,
 * since its errors leave out the Hub's headers, and some are bare strings.
 */
import { HubApiError } from '@huggingface/hub';
import { InputError } from '../../shared/errors.ts';
import { describeRoute, request, rootCauseOf } from '../system/request.ts';
import { backOff, MAX_ATTEMPTS, shouldRetry } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';
import { readBatchRefusal, readRefusal, type HubRefusal } from './refusal.ts';

type Failure = HubRefusal | InputError;

async function requestWithRetries(url: URL, init: RequestInit, job: Job): Promise<Response> {
  for (let attempt = 1; ; attempt++) {
    let response: Response | undefined;
    try {
      response = await request(url.href, { ...init, signal: job.signal });
      if (!shouldRetry(response, attempt)) return response;
      await response.body?.cancel();
    } catch (error) {
      if (job.signal.aborted || error instanceof InputError) throw error;
      if (attempt === MAX_ATTEMPTS)
        throw new InputError(
          `${url.origin} cannot be reached (${rootCauseOf(error)}). Check ${describeRoute(url)}, and HF_ENDPOINT.`,
        );
    }
    await backOff(attempt, job, response);
  }
}

/**
 * Adds an ETag where a partial answer has none. @huggingface/hub insists on one for a file's first
 * byte, and some mirrors send none. Quiver goes by checksums.
 */
function withEtag(response: Response): Response {
  if (response.status !== 206 || response.headers.has('ETag')) return response;
  const headers = new Headers([...response.headers, ['ETag', '"none"']]);
  return new Response(response.body, { status: response.status, headers });
}

export class HubRequests {
  private readonly controller = new AbortController();
  private readonly job: Job;
  /** The latest refusal of each status. */
  private readonly refusals = new Map<number, HubRefusal>();
  /** Undefined if the latest request went well. */
  private latestFailure: Failure | undefined;

  constructor(job: Job) {
    this.job = { ...job, signal: this.controller.signal };
  }

  /** Ends the requests that are under way or waiting. */
  readonly cancel = () => this.controller.abort();

  readonly fetch: typeof fetch = async (input, init = {}) => {
    const url = new URL(input instanceof Request ? input.url : input);
    const response = await requestWithRetries(url, init, this.job).catch((error: unknown) => {
      if (error instanceof InputError) this.latestFailure = error;
      throw error;
    });
    this.latestFailure = undefined;
    if (response.ok && !url.pathname.endsWith('/info/lfs/objects/batch')) return withEtag(response);
    const body = await response.text();
    const refusal = response.ok ? readBatchRefusal(response, body) : readRefusal(response, body);
    this.latestFailure = refusal;
    if (refusal) this.refusals.set(refusal.status, refusal);
    // @huggingface/hub would lose its own error for such a file, and never finish.
    if (refusal && response.ok) throw new HubApiError(url.href, refusal.status);
    return new Response(body || null, { status: response.status, headers: response.headers });
  };

  /** Returns the failed request behind something that @huggingface/hub threw, if there is one. */
  causeOf(thrown: unknown): Failure | undefined {
    if (thrown instanceof InputError) return thrown;
    if (thrown instanceof HubApiError) return this.refusals.get(thrown.statusCode);
    return this.latestFailure;
  }
}

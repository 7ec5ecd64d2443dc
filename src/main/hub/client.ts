/** One repository on the Hub. Every call to @huggingface/hub goes through `ask` or `read`. */
import { listFiles, type ListFileEntry } from '@huggingface/hub';
import { InputError } from '../../shared/errors.ts';
import { explainError } from '../system/failure.ts';
import { rootCauseOf } from '../system/request.ts';
import { backOff, MAX_ATTEMPTS } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';
import { collect } from '../workers/pool.ts';
import { describeRefusal } from './refusal.ts';
import { HubRequests } from './requests.ts';

type RepoType = 'dataset' | 'model';

/** What each function of @huggingface/hub takes. */
interface HubCallParams {
  repo: { type: RepoType; name: string };
  revision?: string;
  hubUrl: string;
  accessToken: string;
  fetch: typeof fetch;
}

/** The Hub answered with an HTTP error. */
export class RefusedError extends InputError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** An answer was cut off, or made no sense. */
class BrokenAnswerError extends InputError {}

function readEndpoint(): string {
  const endpoint = process.env.HF_ENDPOINT || 'https://huggingface.co';
  try {
    const { protocol, username, password } = new URL(endpoint);
    if (/^https?:$/.test(protocol) && !username && !password) return endpoint.replace(/\/+$/, '');
  } catch {
    // Reported below.
  }
  const shown = endpoint.replace(/^(\w+:\/\/)?.*@/s, '$1…@');
  throw new InputError(`HF_ENDPOINT is ${shown}. Write https://HOST, or unset it.`);
}

export class Hub {
  readonly hubUrl = readEndpoint();
  /** The name with the revision, for messages. */
  readonly place: string;

  constructor(
    readonly name: string,
    private readonly token: string | undefined,
    private readonly job: Job,
    private readonly revision?: string,
    private readonly type: RepoType = 'dataset',
  ) {
    if (!/^\w[\w.-]*\/\w[\w.-]*$/.test(name))
      throw new InputError(`"${name}" is not a repository. Write OWNER/NAME.`);
    if (token && !/^hf_[!-~]+$/.test(token))
      throw new InputError(
        'The token is not a Hugging Face token, which starts with hf_. Copy it again.',
      );
    this.place = revision ? `${name}@${revision}` : name;
  }

  onMainBranch(): Hub {
    return new Hub(this.name, this.token, this.job);
  }

  /** Turns what a call threw into an error for the user. No message carries the token. */
  private errorFor(thrown: unknown, requests: HubRequests, failed: string): InputError {
    const { hubUrl, name, type, token } = this;
    const message = (why: string) => `${failed}. ${token ? why.replaceAll(token, '[token]') : why}`;
    const cause = requests.causeOf(thrown instanceof Error ? explainError(thrown) : thrown);
    if (cause instanceof InputError) return new InputError(message(cause.message));
    if (cause) {
      const why = describeRefusal(cause, { hubUrl, name, type, hasToken: Boolean(token) });
      return new RefusedError(message(why), cause.status);
    }
    return new BrokenAnswerError(
      message(
        `The answer could not be used (${rootCauseOf(thrown)}). Run again, or check the network and HF_ENDPOINT.`,
      ),
    );
  }

  /** Runs `call`. If it fails, the error is `failed` and then the reason, in plain words. */
  async ask<T>(failed: string, call: (params: HubCallParams) => Promise<T>): Promise<T> {
    const { hubUrl, name, revision, token = '', job } = this;
    const requests = new HubRequests(job);
    job.signal.throwIfAborted();
    job.signal.addEventListener('abort', requests.cancel);
    try {
      const repo = { type: this.type, name };
      return await call({ repo, revision, hubUrl, accessToken: token, fetch: requests.fetch });
    } catch (thrown) {
      requests.cancel();
      job.signal.throwIfAborted();
      throw this.errorFor(thrown, requests, failed);
    } finally {
      job.signal.removeEventListener('abort', requests.cancel);
    }
  }

  /** As `ask`, for a call that changes nothing, and so may be repeated after a broken answer. */
  async read<T>(failed: string, call: (params: HubCallParams) => Promise<T>): Promise<T> {
    for (let attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
      try {
        return await this.ask(failed, call);
      } catch (error) {
        if (!(error instanceof BrokenAnswerError)) throw error;
      }
      await backOff(attempt, this.job);
    }
    return this.ask(`${failed} in ${MAX_ATTEMPTS} tries`, call);
  }

  files(): Promise<ListFileEntry[]> {
    return this.read(`${this.place} could not be listed`, async (params) => {
      const entries = await collect(listFiles({ ...params, recursive: true }));
      const files = entries.filter(({ type }) => type === 'file');
      if (files.some(({ path }) => typeof path !== 'string')) throw new Error('a file has no path');
      return files;
    });
  }
}

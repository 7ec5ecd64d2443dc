/** What pushing and fetching share: the endpoint, retries, and failures in plain words. */
import { downloadFile, HubApiError, listFiles, type ListFileEntry } from '@huggingface/hub';
import { InputError, isAbort, messageOf } from '../../shared/errors.ts';
import { errorCode } from '../system/failure.ts';
import { backOff, isPassingStatus, MAX_ATTEMPTS } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';
import { collect } from '../workers/pool.ts';

function patientFetch({ signal }: Job): typeof fetch {
  return async (input, init) => {
    for (let attempt = 1; ; attempt++) {
      let response: Response | undefined;
      try {
        response = await fetch(input, { ...init, signal });
        if (!isPassingStatus(response.status) || attempt === MAX_ATTEMPTS) return response;
        await response.body?.cancel();
      } catch (error) {
        if (isAbort(error) || attempt === MAX_ATTEMPTS) throw error;
      }
      await backOff(attempt, signal, response);
    }
  };
}

export class Hub {
  readonly hubUrl = (process.env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, '');
  readonly params;

  constructor(
    readonly name: string,
    private readonly token: string | undefined,
    job: Job,
    revision?: string,
  ) {
    if (!/^\w[\w.-]*\/\w[\w.-]*$/.test(name))
      throw new InputError(`"${name}" is not a repository. Write OWNER/NAME.`);
    if (token && !/^hf_[!-~]+$/.test(token))
      throw new InputError(
        'The token is not a Hugging Face token, which starts with hf_. Copy it again.',
      );
    const repo = { type: 'dataset', name } as const;
    this.params = {
      repo,
      revision,
      hubUrl: this.hubUrl,
      accessToken: token ?? '',
      fetch: patientFetch(job),
    };
  }

  async files(): Promise<ListFileEntry[]> {
    return (await collect(listFiles({ ...this.params, recursive: true }))).filter(
      ({ type }) => type === 'file',
    );
  }

  async download(path: string): Promise<Blob> {
    const blob = await downloadFile({ ...this.params, path });
    if (!blob)
      throw new InputError(
        `${path} vanished from ${this.name} while it was being read. Try again.`,
      );
    return blob;
  }

  private reasonFor(error: HubApiError): string {
    const login = 'Set HF_TOKEN, or log in with `hf auth login`.';
    const reasons: Record<number, string> = {
      401: this.token
        ? `the token is not valid, or has expired. ${login}`
        : `${this.name} is private or does not exist. ${login}`,
      403: `the token may not do this to ${this.name}. Use a token with access to it, with write access to push; a gated dataset needs its terms accepted.`,
      404: `${this.name} does not exist, or the token may not see it. Check the name.`,
      429: `too many requests, even after ${MAX_ATTEMPTS} tries. Wait a few minutes and run again.`,
    };
    return `The Hub answered ${error.statusCode}: ${reasons[error.statusCode] ?? error.message}`;
  }

  /** Runs `work`, and rewords what the Hub or the network throws. No message carries the token. */
  async explaining<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const isNetwork =
        error instanceof TypeError && (error.cause !== undefined || errorCode(error) !== undefined);
      if (!(error instanceof HubApiError) && !isNetwork) throw error;
      const message =
        error instanceof HubApiError
          ? this.reasonFor(error)
          : `${this.hubUrl} cannot be reached (${messageOf(error.cause ?? error)}). Check the network, and HF_ENDPOINT.`;
      throw new InputError(this.token ? message.replaceAll(this.token, '[token]') : message);
    }
  }
}

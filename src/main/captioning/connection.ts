/** Requests to one endpoint, with their key, their time limit and their retries. */
import { InputError } from '../../shared/errors.ts';
import { shorten } from '../../shared/wording.ts';
import { describeRoute, request, rootCauseOf } from '../system/request.ts';
import { backOff, MAX_ATTEMPTS, shouldRetry } from '../system/retry.ts';
import type { Job } from '../workers/job.ts';
import { reasonIn } from './answer.ts';
import { isOnThisMachine } from './endpoint.ts';

interface RequestBody {
  /** The value of the Content-Type header. */
  type: string;
  body: string | ArrayBuffer;
}

/** The body of a good answer, or why this one request failed. */
export type ServerReply = { body: string } | { failure: string; status?: number };

/** A shorter key is a placeholder, such as "ollama", and may be a word of a caption. */
const SHORTEST_SECRET = 8;
const MAX_ANSWER_BYTES = 8 << 20;
/** A time-out has cost minutes already, so it gets fewer attempts. */
const ATTEMPTS_AFTER_TIMEOUT = 2;
/** These causes say that the server was there, and dropped this request. */
const DROPPED = /ECONNRESET|EPIPE|other side closed|terminated|content-length/i;

async function textOf(response: Response): Promise<string> {
  const blocks: Uint8Array[] = [];
  let size = 0;
  for await (const block of response.body ?? []) {
    blocks.push(block);
    size += block.length;
    if (size > MAX_ANSWER_BYTES) return 'It is too long to be a caption';
  }
  return Buffer.concat(blocks).toString();
}

export class EndpointConnection {
  constructor(
    private readonly endpoint: URL,
    private readonly key: string | undefined,
    private readonly timeoutSeconds: number,
    private readonly job: Job,
  ) {
    if (key && !/^[!-~]+$/.test(key))
      throw new InputError('The key holds a space or a character beyond ASCII. Copy it again.');
  }

  /** Blanks out the key in a text, since some servers repeat the key that they refuse. */
  private withoutKey(text: string): string {
    return this.key && this.key.length >= SHORTEST_SECRET
      ? text.replaceAll(this.key, '[key]')
      : text;
  }

  private async sendOnce(url: URL, upload: RequestBody | undefined, aborter: AbortController) {
    const { job, key } = this;
    const cancel = () => aborter.abort();
    const timer = setTimeout(cancel, this.timeoutSeconds * 1000);
    job.signal.throwIfAborted();
    job.signal.addEventListener('abort', cancel);
    try {
      // The data goes where the user was told: through no redirect, and to this machine by no proxy.
      const response = await (isOnThisMachine(url) ? fetch : request)(url.href, {
        method: upload ? 'POST' : 'GET',
        headers: {
          ...(upload && { 'Content-Type': upload.type }),
          ...(key && { Authorization: `Bearer ${key}` }),
        },
        body: upload?.body,
        redirect: 'manual',
        signal: aborter.signal,
      });
      return { response, body: this.withoutKey(await textOf(response)) };
    } finally {
      clearTimeout(timer);
      job.signal.removeEventListener('abort', cancel);
    }
  }

  /** Returns what to do about a status that every request would get, or undefined for any other. */
  private adviceFor({ status, headers }: Response): string | undefined {
    if (status >= 300 && status < 400) {
      const target = this.withoutKey(headers.get('Location') ?? 'elsewhere');
      return `It points to ${target}. If you trust that, name it as the endpoint.`;
    }
    if (status === 401 || status === 403)
      return this.key ? 'Check the key.' : 'It needs a key. Give one in QUIVER_API_KEY.';
    if (status !== 404 && status !== 405 && status !== 501) return undefined;
    return this.endpoint.pathname === '/'
      ? 'Most servers need /v1 at the end of the endpoint.'
      : "Check the endpoint and the model's name, and that the server takes this kind of media.";
  }

  private replyOf(url: URL, response: Response, body: string): ServerReply {
    if (response.ok) return { body };
    const { status } = response;
    const reason = shorten(reasonIn(body), 300);
    const answered = `answered ${status}${reason && `: ${reason}`}`;
    const advice = this.adviceFor(response);
    if (advice) throw new InputError(`${url.href} ${answered}. ${advice}`);
    return { failure: `the server ${answered}`, status };
  }

  /**
   * Sends a request, and again while it fails in a way that may pass. It throws an InputError where
   * no other request would fare better, such as for a wrong key.
   */
  async send(route: string, upload?: RequestBody): Promise<ServerReply> {
    const url = new URL(route, this.endpoint);
    for (let attempt = 1; ; attempt++) {
      const aborter = new AbortController();
      let retriedResponse: Response | undefined;
      try {
        const { response, body } = await this.sendOnce(url, upload, aborter);
        if (!shouldRetry(response, attempt)) return this.replyOf(url, response, body);
        retriedResponse = response;
      } catch (error) {
        this.job.signal.throwIfAborted();
        if (error instanceof InputError) throw error;
        const cause = rootCauseOf(error);
        const hasTimedOut = aborter.signal.aborted || /(Headers|Body) Timeout/.test(cause);
        if (hasTimedOut && attempt >= ATTEMPTS_AFTER_TIMEOUT)
          return {
            failure: `no answer came within ${this.timeoutSeconds} s; a slow server needs fewer requests at once`,
          };
        if (attempt === MAX_ATTEMPTS && DROPPED.test(cause))
          return { failure: `the connection broke (${cause})` };
        if (attempt === MAX_ATTEMPTS) {
          const whatToCheck = isOnThisMachine(url) ? 'its port' : describeRoute(url);
          throw new InputError(
            `${url.origin} cannot be reached (${cause}). Check that the server is running, and ${whatToCheck}.`,
          );
        }
      }
      await backOff(attempt, this.job, retriedResponse);
    }
  }
}

/**
 * Reads an answer in which the Hub refuses a request, and words its reason and what to do about it.
 */
import { STATUS_CODES } from 'node:http';
import * as z from 'zod';
import { requestedWaitSeconds, describeWait, isTransientStatus } from '../system/retry.ts';
import { tryParse } from '../system/try-parse.ts';

/** An HTTP error from the Hub or its storage. */
export interface HubRefusal {
  /** What answered, which may be the Hub's storage. */
  url: URL;
  status: number;
  /** The Hub's name for it, such as GatedRepo. */
  code?: string | null;
  reasons: string[];
  /** How long it asks Quiver to wait, in seconds. */
  wait?: number;
}

export const LOG_IN = 'Set HF_TOKEN, or log in with `hf auth login`.';
/** Plain text that is longer than this is a page, and not a message. */
const LONGEST_PLAIN_REASON = 500;

const errorBody = z.object({
  error: z.union([z.string(), z.array(z.string())]).optional(),
  errors: z.array(z.object({ message: z.string() })).optional(),
  message: z.string().optional(),
});

const batchBody = z.object({
  objects: z.array(
    z.object({ error: z.object({ code: z.number(), message: z.string() }).optional() }),
  ),
});

/**
 * Returns the reasons in a body. The Hub answers in JSON, its storage in XML or plain text, and a
 * gateway with a web page.
 */
function reasonsIn(text: string): string[] {
  const json = tryParse(errorBody, text);
  if (json) {
    const listed = json.errors?.map(({ message }) => message);
    return [json.error ?? [], listed ?? [], json.message ?? []].flat();
  }
  if (/^\s*</.test(text)) return /<Message>([^<]*)</.exec(text)?.slice(1) ?? [];
  return text.length <= LONGEST_PLAIN_REASON ? [text] : [];
}

export function readRefusal(response: Response, body: string): HubRefusal {
  const { url, status, headers } = response;
  // A header cannot hold every character, so it only stands in for a body that says nothing.
  const stated = reasonsIn(body).filter((reason) => reason.trim());
  return {
    url: new URL(url),
    status,
    code: headers.get('X-Error-Code'),
    reasons: stated.length > 0 ? stated : [headers.get('X-Error-Message') ?? []].flat(),
    wait: requestedWaitSeconds(response),
  };
}

/**
 * Finds a refusal inside a successful answer: Git LFS accepts a batch of uploads as a whole, and
 * refuses single files in its body.
 */
export function readBatchRefusal({ url }: Response, body: string): HubRefusal | undefined {
  const error = tryParse(batchBody, body)?.objects.find((each) => each.error)?.error;
  return error && { url: new URL(url), status: error.code, reasons: [error.message] };
}

/** What was asked for, and whether with a token. */
interface RefusedRequest {
  hubUrl: string;
  name: string;
  type: 'dataset' | 'model';
  hasToken: boolean;
}

function adviceForRateLimit({ wait }: HubRefusal, { hasToken }: RefusedRequest): string {
  const when = wait ? `Run again in ${describeWait(wait)}.` : 'Wait a few minutes and run again.';
  return hasToken ? when : `${when} The limits are higher with a token. ${LOG_IN}`;
}

function adviceFor(refusal: HubRefusal, request: RefusedRequest, isFromHub: boolean): string {
  const { status, code, reasons } = refusal;
  const { hubUrl, name, type, hasToken } = request;
  if (status === 429) return adviceForRateLimit(refusal, request);
  if (isTransientStatus(status)) return 'Try again later.';
  if (!isFromHub) return 'Run again, and check that no firewall or proxy blocks that host.';
  if (code === 'GatedRepo') {
    const token = hasToken ? `Use a token of that account that may read gated ${type}s.` : LOG_IN;
    return `Accept its terms at ${hubUrl}/${type === 'dataset' ? 'datasets/' : ''}${name}. ${token}`;
  }
  if (code === 'RevisionNotFound') return 'Check the revision after the @.';
  if (status === 401 && !hasToken) return `It is private or does not exist. ${LOG_IN}`;
  if (status === 401) return `The token is not valid, or has expired. ${LOG_IN}`;
  if (status === 404) return 'Check the name, and that the token may see it.';
  // The Hub has no code for a quota.
  if (reasons.some((reason) => /storage (limit|quota|space)/i.test(reason)))
    return "Free some of the account's storage, or raise its limit.";
  if (status === 403 && type === 'model') return 'Check that you may fetch it, or name a folder.';
  if (status === 403) return 'Check that the token has access to it, and write access to push.';
  return '';
}

export function describeRefusal(refusal: HubRefusal, request: RefusedRequest): string {
  const { url, status, reasons } = refusal;
  const isFromHub = url.origin === new URL(request.hubUrl).origin;
  const stated = reasons.length > 0 ? [...new Set(reasons)] : [STATUS_CODES[status] ?? 'no reason'];
  const sentences = stated.map((reason) => reason.trim().replace(/(?<![.!?])$/, '.'));
  const advice = adviceFor(refusal, request, isFromHub);
  return `${isFromHub ? 'The Hub' : url.host} answered ${status}: ${sentences.join(' ')} ${advice}`.trimEnd();
}

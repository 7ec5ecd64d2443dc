/** Every request that Quiver makes to a server goes through here. */
import { InputError, messageOf } from '../../shared/errors.ts';
import { errorCode } from './failure.ts';
import { hasProxy, proxyFor } from './proxy.ts';

/** `fetch`, through the proxy that the environment names. */
export async function request(url: string, init: RequestInit): Promise<Response> {
  if (!hasProxy()) return fetch(url, init);
  // As it loads, undici installs its own dispatcher for the global `fetch`, unless there is one.
  // Fetching an empty `data:` address first makes Node install its own.
  await fetch('data:,');
  const { proxiedFetch } = await import('./proxied-fetch.ts');
  try {
    return await proxiedFetch(url, init);
  } catch (error) {
    throw error instanceof Error && error.cause instanceof InputError ? error.cause : error;
  }
}

/**
 * The real reason for a failed request. `fetch` says only "fetch failed" or "terminated", and keeps
 * the reason in a chain of causes.
 */
export function rootCauseOf(error: unknown): string {
  if (error instanceof Error && error.cause) return rootCauseOf(error.cause);
  return messageOf(error).trim() || (errorCode(error) ?? 'no reason given');
}

/** Names what the user should check when `url` cannot be reached: its proxy, or the network. */
export function describeRoute(url: URL): string {
  const proxy = proxyFor(url);
  return proxy ? `the proxy ${proxy.url.host} that ${proxy.variable} names` : 'the network';
}

/** The way out for every request that Quiver makes. */
import { InputError, messageOf } from '../../shared/errors.ts';
import { errorCode } from './failure.ts';
import { hasProxy, proxyFor } from './proxy.ts';

/** `fetch`, through the proxy that the environment names. */
export async function request(url: string, init: RequestInit): Promise<Response> {
  if (!hasProxy()) return fetch(url, init);
  // As it loads, undici gives the global `fetch` a dispatcher, unless that has run and has its own.
  await fetch('data:,');
  const { proxiedFetch } = await import('./proxied-fetch.ts');
  try {
    return await proxiedFetch(url, init);
  } catch (error) {
    throw error instanceof Error && error.cause instanceof InputError ? error.cause : error;
  }
}

/** `fetch` says only "fetch failed" or "terminated", and keeps the reason in a chain of causes. */
export function rootCauseOf(error: unknown): string {
  if (error instanceof Error && error.cause) return rootCauseOf(error.cause);
  return messageOf(error).trim() || (errorCode(error) ?? 'no reason given');
}

/** What to check when `url` cannot be reached. */
export function describeRoute(url: URL): string {
  const proxy = proxyFor(url);
  return proxy ? `the proxy ${proxy.url.host} that ${proxy.variable} names` : 'the network';
}

/** A model's server: its address, and its key. */
import { InputError } from '../../shared/errors.ts';

/** Gives the address that the routes are added to. It never holds a secret, so it may be shown. */
export function parseEndpoint(text: string): URL {
  const example = 'such as http://localhost:11434/v1';
  let url: URL | undefined;
  try {
    url = new URL(text.trim());
  } catch {
    // Reported below.
  }
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new InputError(`The endpoint is no web address. Write one ${example}.`);
  if (url.username || url.password || url.search || url.hash)
    throw new InputError(
      `The endpoint holds a password, a ? or a #. Write only its address, ${example}, and give a key apart from it.`,
    );
  url.pathname = url.pathname.replace(/(\/chat\/completions|\/audio\/transcriptions)?\/*$/, '/');
  return url;
}

export function isOnThisMachine({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\]|0\.0\.0\.0)$/.test(hostname);
}

/** A key for a server, and where it came from. */
export interface ApiKey {
  key: string;
  /** Where it was found, which may be shown. The key itself never is. */
  source: string;
}

/**
 * Finds the key for an endpoint in the environment. OPENAI_API_KEY is often set for other programs,
 * so it goes to no server that it was not meant for.
 */
export function keyInEnvironment(endpoint: URL, env = process.env): ApiKey | undefined {
  const meantFor = env.OPENAI_BASE_URL?.trim() || 'https://api.openai.com';
  const isMeant = `${meantFor}/`.startsWith(`${endpoint.origin}/`) || isOnThisMachine(endpoint);
  const variables = isMeant ? ['QUIVER_API_KEY', 'OPENAI_API_KEY'] : ['QUIVER_API_KEY'];
  for (const variable of variables) {
    const key = env[variable]?.trim();
    if (key) return { key, source: variable };
  }
  return undefined;
}

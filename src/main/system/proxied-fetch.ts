/**
 * A `fetch` that goes through proxies. It is undici's, since the `fetch` of each Node version takes
 * only dispatchers of its own age. undici's EnvHttpProxyAgent is not used: it warns that it is
 * experimental, and takes a domain in NO_PROXY without its subdomains.
 */
import { Agent, fetch as undiciFetch, Pool, ProxyAgent, type Dispatcher } from 'undici';
import { messageOf } from '../../shared/errors.ts';
import { proxyFor } from './proxy.ts';

/**
 * A pool of connections to a proxy, which turns a failure to connect into a plain error. undici
 * would otherwise dial again at once, and for ever, if the proxy hangs up. Any other error ends the
 * request.
 */
class TunnelPool extends Pool {
  override async connect(options: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> {
    try {
      return await super.connect(options);
    } catch (error) {
      throw new Error(messageOf(error));
    }
  }
}

/** Chooses a proxy or none for each origin, and so chooses again after a redirect. */
const dispatcher = new Agent({
  factory(origin, options) {
    const proxy = proxyFor(new URL(origin));
    if (!proxy) return new Pool(origin, options);
    // Many proxies allow a tunnel only for HTTPS.
    return new ProxyAgent({
      uri: proxy.url.href,
      proxyTunnel: false,
      clientFactory: (url, settings) => new TunnelPool(url, settings),
    });
  },
});

export function proxiedFetch(url: string, init: RequestInit): Promise<Response> {
  return undiciFetch(url, { ...init, dispatcher });
}
